"""Other solvers. Each has a module `with_NAME`, whose `prepare` gives a `Solve`."""
