"""Set partitioning: a cheaper plan made of routes that the workers have seen."""
