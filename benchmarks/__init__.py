"""The measurements behind docs/benchmarks. `python -m benchmarks --help` says how to run them."""
