"""The loop that both Benders strategies share: an LP phase, then a tree or integer masters."""

import math
from typing import TYPE_CHECKING

import numpy as np

from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.formulation.arcs import LOADS
from coldchain_vrp.formulation.arrays import Arrays
from coldchain_vrp.formulation.branch_and_cut import NO_HEURISTICS, branch, other_than
from coldchain_vrp.formulation.capacity_cuts import capacity_cuts
from coldchain_vrp.formulation.handover_cuts import cap_cuts, zone_cuts
from coldchain_vrp.formulation.relaxation import Relaxation
from coldchain_vrp.lp.program import Ending, Rows
from coldchain_vrp.solving.run import Run
from coldchain_vrp.strategies.benders.cutter import Answer, Cutter
from coldchain_vrp.strategies.benders.load_grid import LoadGrid, steps_for
from coldchain_vrp.strategies.benders.log import Log
from coldchain_vrp.strategies.benders.params import LP_PHASE, MASTER, TOLERANCES, TREE
from coldchain_vrp.strategies.benders.rules import to_rule
from coldchain_vrp.strategies.benders.sequences import sequence_cuts, slow_path_cuts
from coldchain_vrp.strategies.benders.split import BINARIES, ROUTES, Split
from coldchain_vrp.strategies.benders.tree import Tree
from coldchain_vrp.strategies.proof import Proof

if TYPE_CHECKING:
    from coldchain_vrp.strategies.benders.strategy import Benders

_FAILED = "HiGHS failed on a master problem, so the proof is not finished"


def decompose(instance: Instance, run: Run, options: "Benders", cost: float) -> None:
    """Build the model, split it, and solve it."""
    log = Log(run)
    try:
        with log.timing("root"):
            proof = Proof(instance, run, options, cost)
            if run.best is None and len(instance.customers) >= LP_PHASE.many_customers:
                # Savings alone give a first plan, long before a large day's LP is solved.
                proof.repair(np.zeros(proof.data["is_arc"].shape))
            if run.should_stop():
                return
            whole = proof.build()
            if options.root_cuts:
                whole = proof.tighten(whole, share=LP_PHASE.root_share, fixing=options.cutoff)
        if not run.should_stop():
            with log.timing("master"):
                Loop(whole, proof, options, log).run()
    finally:
        log.record()


class Loop:
    """Solves and cuts the master in turn. Its cuts and fixed columns are kept with its LP, `lp`."""

    def __init__(self, whole: Arrays, proof: Proof, options: "Benders", log: Log) -> None:
        self._proof, self._options, self._log = proof, options, log
        self._has_tree = options.tree and options.cutoff
        # A tree never branches on zones, so it leaves them to the subproblem.
        names = (ROUTES if self._has_tree else BINARIES) + (LOADS if options.master_load else ())
        self._split = Split(whole, names, proof, separate=options.block_cuts)
        self._cutter = Cutter(self._split, to_rule(options.rule), proof)
        self._centre: tuple[float, Floats | None] = (math.inf, None)
        self._probed_at = math.inf
        self._master = self._split.master
        if options.floors:
            self._master = self._master.with_rows(self._split.floor())
        steps = steps_for(whole) if options.load_grid and options.master_load else 0
        self._grid = LoadGrid(self._master, steps) if steps else None
        if self._grid is not None:
            self._master = self._grid.arrays
        self._rest = 0  # Rounds of cuts until the tree asks the subproblem again.
        self.lp = Relaxation(self._master, proof)

    def run(self) -> None:
        if self._options.lp_phase:
            self._lp_phase()
        if self._has_tree:
            self._search_tree()
        else:
            self._solve_masters()

    def _search_tree(self) -> None:
        proof = self._proof
        self._narrow()
        tree = Tree(self.lp, proof, self._node_cuts)
        if not tree.search(lambda bound: self._log.node(bound * proof.unit)):
            proof.run.warn(_FAILED)

    def _solve_masters(self) -> None:
        proof = self._proof
        gap = MASTER.first_gap if self._options.loose_gaps else 0.0
        while not proof.should_stop():
            self._narrow()
            if proof.should_stop() or not self._integer_round(max(gap, proof.gap)):
                return
            gap = gap / MASTER.gap_divisor if gap > MASTER.last_gap else 0.0

    def _narrow(self) -> None:
        """After a better plan, rule out what cannot beat it, and cut again on what is left."""
        if self._options.cutoff and self._proof.cutoff < self._probed_at:
            self._rule_out()
            self._cutter.core.narrow(self.lp.zero)
            if self._options.lp_phase:
                self._lp_phase()

    def _lp_phase(self) -> None:
        """Cut at LP solutions, which are cheap, until the master's LP is as strong as the whole."""
        proof, log, lp = self._proof, self._log, self.lp
        end = proof.remaining * (1 - LP_PHASE.share) if proof.remaining < math.inf else 0.0
        bounds: list[float] = []
        tails_off = (TREE if self._has_tree else LP_PHASE).tailing_off.applies_to
        while not proof.should_stop() and proof.remaining > end and not tails_off(bounds):
            if (values := lp.solve()) is None:
                break
            bounds.append(lp.last.bound)
            cuts = self._fractional_cuts(values)
            log.round("lp", lp.last.bound * proof.unit)
            if not len(cuts):
                break
            if self._options.drop_slack:
                log.dropped += lp.drop_slack(LP_PHASE.idle_rounds)
            lp.add(cuts)
        if self._options.drop_slack:
            log.dropped += lp.drop_slack(LP_PHASE.final_idle_rounds)
        if lp.last.values is not None:
            proof.repair(self._master.read("x", lp.last.values))

    def _rule_out(self) -> None:
        """Fix the arcs and zones that cannot beat the cutoff."""
        proof, lp = self._proof, self.lp
        self._probed_at = proof.cutoff
        names, params = (("x",), TREE) if self._has_tree else (("x", "y"), LP_PHASE)
        for name in names if self._options.probing else (None,):
            if proof.should_stop() or lp.solve() is None:
                return
            lp.fix()
            if name is not None:
                lp.probe(name, params.probing_share * proof.remaining)

    def _fractional_cuts(self, values: Floats) -> Rows:
        """The cuts at an LP solution. `centre` is the cheapest feasible point so far."""
        point, centre = self._split.point(values), self._centre[1]
        cuts = self._combinatorial(values, whole=False)
        if self._options.stabilise and centre is not None:
            cuts += self._ask((point + centre) / 2, is_master=False).cuts
        if len(broken := self._broken(cuts, values)) and centre is not None:
            return broken
        return Rows.stack([broken, self._broken(self._ask(point).cuts, values)])

    def _node_cuts(self, values: Floats, is_whole: bool) -> Rows:
        """The cuts at a node of the tree. Whole routes are priced, and then forbidden."""
        cuts = self._combinatorial(values, is_whole)
        self._rest -= 1
        if is_whole or self._rest < 0:
            answer = self._ask(self._split.point(values))
            cuts += answer.cuts
            bound = self._master.program.cost @ values
            if answer.cost - bound < TREE.least_shortfall * (self._proof.cutoff - bound):
                self._rest = TREE.rest
        if not is_whole:
            return self._broken(cuts, values)
        self._proof.offer(self._master, values)
        return Rows.stack([self._broken(cuts, values), self._priced(values)])

    def _integer_round(self, gap: float) -> bool:
        """Solve the master, and cut off its solutions. Returns whether to go on."""
        proof, options = self._proof, self._options
        found: list[Floats] = []
        master = self._master.with_rows(self.lp.cuts).with_zeros(self.lp.zero)
        outcome = branch(
            master, proof, gap, found=found, use_cutoff=options.cutoff, **NO_HEURISTICS
        )
        for values in found if options.all_solutions else found[-1:]:
            if not proof.should_stop():
                must_move = values is found[-1] and gap <= proof.gap
                self._cut_off(np.where(master.program.integer, values.round(), values), must_move)
        bound = outcome.bound * proof.unit
        self._log.round("integer", bound if math.isfinite(bound) else None)
        if outcome.ending in (Ending.FAILED, Ending.UNBOUNDED):
            proof.run.warn(_FAILED)
        return outcome.ending == Ending.OPTIMAL

    def _cut_off(self, values: Floats, must_move: bool) -> None:
        """Cut at an integer solution. With `must_move`, the next master may not give it again."""
        cuts = self._combinatorial(values, whole=True) + self._ask(self._split.point(values)).cuts
        rows = self._broken(cuts, values)
        # Forbidding the routes also ends a stall, where no other cut is broken.
        stalled = must_move and not (rows.slack(values) < -TOLERANCES.sure_violation).any()
        if self._options.cutoff or stalled:
            rows = Rows.stack([rows, self._priced(values)])
        self.lp.add(rows)

    def _priced(self, values: Floats) -> Rows:
        """Forbid routes that were offered: at their best departures they cannot beat the cutoff."""
        self._proof.rule_out()
        return self._broken([("priced", other_than(self._master, values))], values)

    def _combinatorial(self, values: Floats, whole: bool) -> list[tuple[str, Rows]]:
        if not self._options.combinatorial_cuts:
            return []
        families = [("capacity", capacity_cuts)]
        if "y" in self._master.columns:
            families.append(("zone_sequence", zone_cuts))
            if "max_aboard" in self._master.data:
                families.append(("zone_sequence", cap_cuts))
            if whole:
                families.append(("zone_sequence", sequence_cuts))
        if whole:
            families.append(("slow_path", slow_path_cuts))
        cuts = [(kind, family(self._master, values)) for kind, family in families]
        if self._grid is not None and not whole:
            cuts.append(("two_cycle", self._grid.cuts(values)))
        return cuts

    def _ask(self, point: Floats, is_master: bool = True) -> Answer:
        with self._log.timing("subproblem"):
            answer = self._cutter.at(point)
        self._log.fallbacks = self._cutter.fallbacks
        if is_master and answer.cost < math.inf:
            self._cutter.core.move_towards(point)
        if answer.cost < self._centre[0]:
            self._centre = (answer.cost, point)
        return answer

    def _broken(self, cuts: list[tuple[str, Rows]], values: Floats) -> Rows:
        """The cuts that these values break, which are counted in the log."""
        kept = [self._master.rows([], 0.0)]
        for kind, found in cuts:
            # The subproblem's cuts lack the grid's columns, which come last.
            rows = found.widened(np.arange(found.matrix.shape[1]), self._master.size)
            kept.append(rows.take(rows.slack(values) < -TOLERANCES.violation))
            self._log.cuts[kind] += len(kept[-1])
        return Rows.stack(kept)
