"""Each file format as a grid of cells that remembers its lines. Nothing here knows what a table means."""
