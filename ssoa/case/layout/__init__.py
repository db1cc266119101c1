"""Where a table is in its grid: which row is the header, and which cells belong to which column."""
