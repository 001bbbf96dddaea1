"""The files of the public benchmarks, each read into the keys of format 1."""
