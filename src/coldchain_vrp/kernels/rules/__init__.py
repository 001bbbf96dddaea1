"""The compiled side of each rule of `costing.rules`, for the pricer, the search and the labelling.

A rule that a route uses up is a resource, and has the same few functions: `extend` carries it over
a stop, `fits` says whether it is within its limit, and `dominates` compares two partial routes.
"""
