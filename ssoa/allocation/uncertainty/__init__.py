"""Plans under uncertain demand and supplier disruptions.

The model's side is `part` (the second stage) and `cutting` (its solver). The checker's side is `playout`, which shares
only `futures` with them, and which `simulation` also runs on fresh draws.
"""
