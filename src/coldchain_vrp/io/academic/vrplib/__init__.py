"""VRPLIB files, after TSPLIB 95, with the sections that PyVRP and LKH-3 add.

Read here, since the vrplib package drops the node numbers, so that a missing or misplaced row
shifts the others in silence, and it knows only two of the matrix layouts.

A further set needs its line in `day.CONVENTIONS`, and one for each new section in `nodes.COLUMNS`
or `fleet.FIGURES`.
"""
