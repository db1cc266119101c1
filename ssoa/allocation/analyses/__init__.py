"""Further solves that answer one question about a plan."""
