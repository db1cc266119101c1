"""Seeded benchmarks. Each module runs as `python -m benchmarks.<name>`."""
