"""The MILP: instance, to xarray dataset, to linopy model, to routes."""
