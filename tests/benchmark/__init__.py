"""The benchmark: python -m tests.benchmark. The method is in docs/performance.md."""
