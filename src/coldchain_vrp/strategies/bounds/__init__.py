"""Lower bounds for a day of any size, with any rule.

`stages` is the way in. `legs` is the bound that comes at once. `lagrangian` tightens it: `ascent`
seeks prizes for the relaxed trips of `graph`, which the kernels in `paths` price. Both bounds take
the vehicle classes from `fleet`, and their mix from `trucks`.
"""
