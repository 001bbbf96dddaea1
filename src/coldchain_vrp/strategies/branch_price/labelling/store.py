"""What the labelling writes: its labels, its queue and its results."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from coldchain_vrp.domain.matrix import Flags, Ints
from coldchain_vrp.kernels.curves import Curve, Point
from coldchain_vrp.kernels.records import Grid, Record, Records, Word
from coldchain_vrp.strategies.branch_price.labelling.queue import Extension
from coldchain_vrp.strategies.branch_price.labelling.subproblem import Words
from coldchain_vrp.strategies.branch_price.params import STORE

SCALAR_HEURISTIC, CURVE_HEURISTIC, EXACT, ENUMERATE = range(4)
"""The modes of labelling. They differ in when a label is dominated by one with no more load.

SCALAR_HEURISTIC: wholly, if the other's least reduced cost is no higher.
CURVE_HEURISTIC: at the times when the other's reduced cost is no higher.
EXACT: likewise, but only if the other's ng-memory and cut states allow all that its own do.
ENUMERATE: only by one with the same stops and no more true cost, so that no set of stops is lost.
"""


class Label(Record):
    """A backward path: the end of a route, from leaving `place`. Its curve is its true cost."""

    place: int
    """Its first stop."""
    parent: int
    """The label that it extends. Label 0 is the arrival at the end."""
    stops: int
    """How many stops it has."""
    load: float
    """The tonnes that they take."""
    memory: Word
    """Its ng-memory: a bit for each member of the place's ng-set that may not come before."""
    start: int
    """Where its curve begins in `Store.points`."""
    end: int
    """One past where it ends."""
    dual_cost: float
    """What the duals add to its curve, to give its reduced cost."""
    least: float
    """Its least reduced cost at any time."""
    key: Word
    """The hash of its set of stops."""
    next_in_slot: int
    """In enumeration, the next label in its slot of the hash table, or 0."""


class Tally(Record):
    """The rest of a label, which only a day with further rules has."""

    closed_loss: float
    """What its goods lose in an hour with the doors closed, beyond the class's rate by weight."""
    open_loss: float
    """The same in an hour of unloading."""
    haulage: float
    """What it costs to haul a tonne from its place to the end."""
    km: float
    """From its place to the end."""
    start: int
    """Where its curve of the earliest departure begins in `Store.points`: see `departures`."""
    end: int
    """One past where it ends."""


class Fill(Record):
    """How much of one limited measure a label's own stops put aboard."""

    delivered: float
    """On the leg into its place."""
    peak: float
    """On the fullest leg from that one on, with their pickups."""


class BucketEntry(Record):
    """A label's summary, packed close so that most tests of dominance need not read the label."""

    label: int
    """Its index."""
    load: float
    """Its load."""
    memory: Word
    """Its ng-memory, less the customers that could not come before it anyway."""
    first: float
    """The first time on its curve."""
    last: float
    """The last time on its curve."""
    least: float
    """Its least reduced cost, plus the floor on bringing its load from the start."""
    least_so_far: float
    """The lowest `least` of this entry and all before it in the bucket."""


class Candidate(Record):
    """An older label that dominates the new one wherever its curve is low enough."""

    label: int
    """Its index."""
    margin: float
    """How far its curve may lie above the new one's."""


class FoundRoute(Record):
    """A whole route below the threshold."""

    label: int
    """The label at its first stop."""
    cost: float
    """Its true cost."""
    reduced_cost: float
    """Its cost with the duals."""


class Goal(Record):
    """What a labelling looks for."""

    mode: int
    """One of the four modes."""
    threshold: float
    """Only routes whose reduced cost is below this are sought."""
    threshold_ratio: float
    """If above 0, the threshold falls to this share of the least reduced cost found."""
    lead: float
    """The threshold less the least reduced cost of any route, or infinity if that is not known.

    A label that another dominates by this much is in no route below the threshold: the same start
    would make of the other one a route below the least.
    """
    tolerance: float
    """How much dearer a label may be, and still dominate."""


class Sizes(Record):
    """How much of the store is in use."""

    labels: int
    """Labels kept. The one being made, the new label, has this index."""
    inherited: int
    """How many of them an earlier labelling left. Apart from label 0, they only dominate."""
    expanded: int
    """Labels whose extensions have been queued."""
    points: int
    """Points in the curves of the labels kept."""
    queued: int
    """Extensions in the queue."""
    routes: int
    """Routes found, including any that later ones have overwritten."""


class Progress(Record):
    """How far a labelling has got."""

    work: float
    """Its work so far."""
    least: float
    """The least reduced cost of a route found."""
    done: bool
    """Whether it has run to its end."""
    full: bool
    """Whether it has stopped for lack of room."""


class Buckets(NamedTuple):
    """The labels at each place, for dominance in pricing."""

    entries: Grid[BucketEntry]
    """A row for each place, oldest first."""
    sizes: Ints
    """How much of each row is in use."""


class StopSets(NamedTuple):
    """The labels by their sets of stops, for dominance in enumeration."""

    slots: NDArray[np.int32]
    """A hash table with chaining: the newest label in each slot, or 0."""
    marks: Ints
    """For each place, the stamp of the last set that was marked and holds it."""


class Scratch(NamedTuple):
    """Room for the work on the new label."""

    candidates: Records[Candidate]
    """The older labels that may dominate it."""
    level: Curve
    """A constant curve, to compare its own with."""


class Found(NamedTuple):
    """The results."""

    routes: Records[FoundRoute]
    """The routes below the threshold."""
    used_arcs: Flags
    """By destination and origin: whether an extension over it passed the completion bounds."""


class Store(NamedTuple):
    """The working memory of one labelling."""

    goal: Goal
    """Set before it begins."""
    sizes: Sizes
    """Of the arrays below."""
    progress: Progress
    """Read between calls of the kernel."""
    labels: Records[Label]
    """In the order in which they were kept."""
    tallies: Records[Tally]
    """One for each label."""
    fills: Grid[Fill]
    """By label, and by the class's limit."""
    points: Records[Point]
    """The curves of all labels, one after another."""
    cut_states: Words
    """For each label, the subset-row cuts of which it remembers an odd number of members."""
    queue: Records[Extension]
    """The extensions still to be made."""
    buckets: Buckets
    """Filled in every mode but enumeration."""
    stop_sets: StopSets
    """Used in enumeration."""
    scratch: Scratch
    """Overwritten for each new label."""
    found: Found
    """Read once it ends."""


def new_store(labels: int, places: int, limits: int) -> Store:
    """Room for this many labels. Memory that is never written to is not taken."""
    bucket = min(labels, STORE.min_bucket + STORE.bucket_skew * labels // places)
    slots = min(labels, 2**places) | 1
    return Store(
        goal=Goal.new(),
        sizes=Sizes.new(),
        progress=Progress.new(),
        labels=Label.array(labels),
        tallies=Tally.array(labels),
        fills=Fill.grid(labels, limits),
        points=Point.array(STORE.points * labels),
        cut_states=np.empty((labels, 1), np.uint64),
        queue=Extension.array(STORE.queued * labels + places),
        buckets=Buckets(BucketEntry.grid(places, bucket), np.zeros(places, np.int64)),
        stop_sets=StopSets(np.empty(slots, np.int32), np.empty(places, np.int64)),
        scratch=Scratch(Candidate.array(bucket), Point.array(2)),
        found=Found(FoundRoute.array(labels), np.zeros((places, places), bool)),
    )


def reset(store: Store, mode: int) -> None:
    """Make the store ready for a labelling in this mode. `used_arcs` is kept.

    Enumeration inherits the labels and buckets of the exact labelling that must come before it.
    """
    sizes = store.sizes
    labels, points = (sizes["labels"], sizes["points"]) if mode == ENUMERATE else (0, 0)
    for record in (sizes, store.progress):
        for field in record.dtype.names or ():
            record[field] = 0
    sizes["labels"], sizes["inherited"], sizes["points"] = labels, labels, points
    store.goal["mode"], store.progress["least"] = mode, np.inf
    store.cut_states[0], store.stop_sets.marks[:] = 0, -1
    if mode == ENUMERATE:
        store.stop_sets.slots[:] = 0
    else:
        store.buckets.sizes[:] = 0
