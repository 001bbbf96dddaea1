"""Lower bounds for a day of any size, with any rule.

`fleet` holds what both bounds know of the trucks. `legs` is the bound that comes at once.
`lagrangian` tightens it, over the relaxed routes of `graph`, which the kernels in `paths` price.
"""
