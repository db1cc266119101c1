"""The example cases that `ssoa new` copies."""
