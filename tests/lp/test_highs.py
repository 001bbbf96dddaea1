"""The adapter for highspy."""

import math

import highspy
import numpy as np
import pytest

from coldchain_vrp.lp.highs import Ending, Program, Rows, Solver

TRIANGLE = Rows.of([[1, 1, 0], [0, 1, 1], [1, 0, 1]], lower=1)


def cover(integer):
    return Solver(Program.of(1, TRIANGLE, upper=1, integer=integer))


def test_an_lp_gives_duals_and_can_be_changed(capfd):
    solver = cover(integer=False)
    outcome = solver.solve(should_stop=lambda: False)
    assert outcome.bound == pytest.approx(1.5)
    assert outcome.duals == pytest.approx([0.5] * 3)
    solver.add_columns([1.2], [[1], [1], [1]])
    assert solver.solve().objective == pytest.approx(1.2)
    solver.set_costs([3], 9)
    solver.add_rows(Rows.of([[1, 1, 1, 0]], lower=3))
    assert solver.solve().objective == pytest.approx(3)
    solver.delete_rows([3])
    solver.delete_columns([3])
    assert solver.solve().objective == pytest.approx(1.5)
    solver.set_row_bounds([2, 0], 0, math.inf)
    assert solver.solve().objective == pytest.approx(1)
    assert capfd.readouterr() == ("", "")


def test_an_infeasible_lp_gives_a_ray_signed_as_duals():
    solver = cover(integer=False)
    solver.set_bounds([1, 0], 0, 0.25)
    assert solver.solve().ending == Ending.INFEASIBLE
    assert solver.ray()[0] > 0


@pytest.mark.parametrize("cutoff", [1.0, 1.7, 2.5])
def test_a_bound_under_a_cutoff_is_true(cutoff):
    assert cover(integer=True).solve(cutoff=cutoff).bound == pytest.approx(min(cutoff, 2))


@pytest.mark.parametrize("integer", [False, True])
def test_a_solve_that_is_stopped_claims_nothing(integer):
    matrix = np.random.default_rng(0).random((40, 60))
    solver = Solver(Program.of(1, Rows.of(matrix, lower=5), integer=integer))
    answers = iter([False])
    outcome = solver.solve(should_stop=lambda: next(answers, True))
    assert outcome.ending == Ending.STOPPED
    assert outcome.bound <= solver.solve(gap=0.5).objective < math.inf


def test_an_error_in_a_callback_is_raised():
    with pytest.raises(ZeroDivisionError):
        cover(integer=True).solve(on_solution=lambda values: 1 / 0)


def test_a_misspelt_option_is_refused():
    with pytest.raises(ValueError, match="presolv"):
        cover(integer=False).configure(presolv="off")


def test_rows_without_columns_can_be_infeasible():
    nothing = Program.of(0, Rows.of(np.empty((1, 0)), lower=1))
    assert Solver(nothing).solve().ending == Ending.INFEASIBLE


def test_it_works_after_highs_ran_with_other_threads():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.minimize(other.addVariable())
    assert cover(integer=True).solve().objective == pytest.approx(2)


def test_a_basis_starts_another_solver_at_the_optimum():
    first, second = cover(integer=False), cover(integer=False)
    first.solve()
    assert first.basis().tolist() == [True] * 3 + [False] * 3
    second.start_from(first.basis())
    assert second.solve().objective == pytest.approx(1.5)


def test_a_tentative_solve_gives_no_false_bound_and_leaves_no_limit():
    solver = cover(integer=False)
    solver.solve()
    solver.set_bounds([0], 1, 1)
    with solver.tentatively(iterations=0):
        assert solver.solve().bound == -math.inf
    assert solver.solve().objective == pytest.approx(2)
