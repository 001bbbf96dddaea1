"""`solve`, the run, the strategy protocol and the registry."""
