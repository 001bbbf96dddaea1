"""The search beside its references and its peers. See docs/benchmarks.md."""
