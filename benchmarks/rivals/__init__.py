"""What we are measured against. Nothing here imports ssoa, so the rivals also check our answers."""
