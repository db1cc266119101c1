"""What is kept in the output folder: the cache of stage results, and the DuckDB warehouse of every run."""
