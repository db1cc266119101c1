"""Questions about what has happened: why an award was made, what changed between runs, how plans would have done."""
