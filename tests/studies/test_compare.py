import pytest

import coldchain_vrp as cv
from tests.studies.helpers import Exact, OneRoute, Serial, tiny


class Small(OneRoute):
    max_customers = 3


def test_each_strategy_meets_each_instance():
    days = {"three": tiny(3), "four": tiny(4)}
    study = cv.compare(days, [Exact, Small], options={"backwards": "true"}, executor=Serial())
    assert study.status.values.tolist() == [["optimal", "feasible"], ["optimal", "unknown"]]
    three = study.sel(instance="three")
    best, backwards = cv.solve(tiny(3), Exact).cost, cv.evaluate(tiny(3), [["3", "2", "1"]]).cost
    assert three.total.values.tolist() == [best.total, backwards.total]
    assert three.excess.values == pytest.approx([0, backwards.total / best.total - 1])
    assert three.lower_bound[0] == best.total
    assert "at most 3 customers" in study.result[1, 1].item().reasons[0]


def test_one_strategy_can_be_compared_under_two_names():
    named = {"on": OneRoute(), "back": OneRoute(backwards=True)}
    study = cv.compare([tiny()], named, executor=Serial())
    first = {r.strategy: r.plan.routes[0].ids[0] for r in study.result.values.ravel()}
    assert first == {"on": "1", "back": "4"}


@pytest.mark.parametrize(
    ("instances", "strategies", "options", "message"),
    [
        ([], [Exact], {}, "no instance"),
        ([tiny()], [], {}, "no strategy to"),
        (["day.json"], [Exact], {}, "needs an Instance"),
        ([tiny(3), tiny(4)], [Exact], {}, "'chongqing' is given twice"),
        ([tiny()], ["serch"], {}, "Did you mean 'search'"),
        ([tiny()], [Exact, OneRoute], {"backward": 1}, "Did you mean 'backwards'"),
    ],
)
def test_a_bad_comparison_is_refused(instances, strategies, options, message):
    with pytest.raises(cv.InputError, match=message):
        cv.compare(instances, strategies, options=options, executor=Serial())
