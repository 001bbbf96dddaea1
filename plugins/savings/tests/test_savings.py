import coldchain_vrp as cv
from coldchain_vrp.testing import Conformance


class TestSavings(Conformance):
    strategy = "savings"


def test_it_fits_chongqing_into_its_three_trucks():
    result = cv.solve(cv.example("chongqing"), "savings")
    assert len(result.plan.routes) == 3
    assert result.cost.total < 1.1 * 986.9123
