"""Set partitioning: a cheaper plan made of routes that the chains have seen."""
