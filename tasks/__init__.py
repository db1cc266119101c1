"""One file a stage: what it reads, what it writes, and how it sums itself up."""
