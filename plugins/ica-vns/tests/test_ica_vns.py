import pytest

import coldchain_vrp as cv
from coldchain_vrp.testing import Conformance


class TestIcaVns(Conformance):
    strategy = "ica-vns"
    iterations = 20


def test_it_comes_close_to_the_optimum_of_chongqing():
    result = cv.solve(cv.example("chongqing"), "ica-vns", iterations=100)
    assert result.cost.total < 1.01 * 986.9123
    assert result.details["iterations"] == 100


def test_an_empire_needs_a_colony():
    with pytest.raises(cv.InputError, match="at least 2 x empires"):
        cv.solve(cv.example("chongqing"), "ica-vns", options={"empires": 7})
