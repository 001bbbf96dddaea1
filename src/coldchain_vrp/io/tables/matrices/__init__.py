"""A table of distances or durations."""
