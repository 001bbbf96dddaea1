"""VRPLIB files, after TSPLIB 95, with the sections that PyVRP and LKH-3 add.

Read here, since the vrplib package drops the node numbers, so that a missing or misplaced row
shifts the others in silence, and it knows only two of the matrix layouts.

`TYPE` chooses the conventions that the set's published costs assume. For EUC_2D, legs are:

- CVRP, ACVRP, DCVRP, VRP, VRPTW, CVRPTW and OVRP: cut to 0.1 where there are windows, as in
  Solomon's files, and otherwise rounded to whole numbers. OVRP neither pays nor times the leg home.
- HFVRP: not rounded. Fixed and unit costs are divided by 100.
- SDVRPTW and MDVRPTW: rounded to 0.001. Each vehicle starts and ends at its own depot.
- PCVRPTW: cut to 0.1. A prize is a `skip_cost`, so every customer is optional, even at 0.
- MTVRPTWR: cut to 0.1. Reloads take no time, and have no limit unless one is given.
- VRPSPD, VRPSPDTW, VRPMPD, VRPMPDTW and MVRPB: rounded to whole numbers. A row of
  PICKUP_AND_DELIVERY_SECTION is the node, an unused figure, the window, the service time, the
  pickup and the demand.

LKH's EXACT_2D is rounded to 0.001, and a SCALE of s makes any rounding one to 1/s. Explicit weights
stay as given. Costs are in the file's own units, where a `.sol` file may state a scaled integer. A
header that only tells of the file, such as AUTHOR, becomes a note.

A further set needs its line in `day.CONVENTIONS`, and one for each new section in `nodes.COLUMNS`
or `fleet.FIGURES`.
"""
