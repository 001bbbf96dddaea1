import importlib
import json
import shutil
import sys
import threading

import attrs
import pytest

import coldchain_vrp as cv
from tests.studies.helpers import OneRoute, Serial, tiny
from tests.support import DATA


def sweep(folder, instance=None, capacities=(2, 3, 4), strategy=OneRoute, **more):
    """The study, and how many runs it had to make."""
    serial, vary = Serial(), {"capacity": capacities}
    study = cv.sweep(
        instance or tiny(), vary, strategy=strategy, executor=serial, runs=folder, **more
    )
    return study, serial.count


def test_saved_runs_are_reused_unless_fresh_ones_are_asked_for(tmp_path):
    first, _ = sweep(tmp_path)
    again, made = sweep(tmp_path, capacities=(2, 3, 4, 5))
    assert (made, again.attrs["reused"]) == (1, 3)
    assert list(again.result.values[:3]) == list(first.result.values)
    assert again.result[0].item().instance == first.result[0].item().instance
    assert sweep(tmp_path, fresh=True)[1] == 3


@pytest.mark.parametrize(
    "change",
    [
        {"instance": cv.override(tiny(), {"customers.2.demand": 0.1 + 1e-12})},
        {"instance": cv.override(tiny(), {"vehicles.0.emissions.drag": 0.6})},
        {"instance": attrs.evolve(tiny(), distances=tiny().network.km * 2)},
        {"options": {"backwards": True}},
        {"start": [["4", "1", "2", "3"]]},
        {"seed": 1},
        {"gap": 0.5},
        {"iterations": 5},
        {"time_limit": 3},
    ],
)
def test_a_changed_input_is_never_answered_from_saved_runs(tmp_path, change):
    sweep(tmp_path)
    assert sweep(tmp_path, **change)[1] == 3


class Plain:
    features = cv.ALL_FEATURES

    def __init__(self, order):
        self.order = order

    def solve(self, instance, run):
        run.offer([list(self.order)])


def test_the_state_of_a_plain_strategy_counts_as_input(tmp_path):
    made = [sweep(tmp_path, strategy=Plain(order))[1] for order in ("1234", "4321", "1234")]
    assert made == [3, 3, 0]


def test_the_body_of_a_function_among_the_options_counts_as_input(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    made = []
    for body in ("1", "1", "22"):
        (tmp_path / "my_rule.py").write_text(f"def rule():\n    return {body}\n")
        strategy = Plain("1234")
        strategy.rule = importlib.import_module("my_rule").rule
        made.append(sweep(tmp_path / "runs", strategy=strategy)[1])
        del sys.modules["my_rule"]
    assert made == [3, 0, 3]


def test_an_interrupted_study_keeps_its_runs_and_resumes(tmp_path):
    stop = threading.Event()

    class Impatient(Serial):
        def submit(self, *args):
            if self.count == 1:
                stop.set()
            return super().submit(*args)

    vary = {"capacity": (2, 3, 4)}
    cut = cv.sweep(tiny(), vary, strategy=OneRoute, executor=Impatient(), runs=tmp_path, stop=stop)
    assert cut.attrs["interrupted"]
    assert list(cut.status.values) == ["feasible", "feasible", "unknown"]
    whole, made = sweep(tmp_path)
    assert made == 1
    assert (whole.status == "feasible").all()


def test_a_failed_run_is_reported_and_tried_again(tmp_path):
    study, _ = sweep(tmp_path, options={"fault": "raise"})
    assert "out of ideas" in study.result.sel(capacity=3).item().error
    assert sweep(tmp_path, options={"fault": "raise"})[1] == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:100],
        lambda text: "",
        lambda text: json.dumps(json.loads(text) | {"format": 2}),
        lambda text: json.dumps(json.loads(text) | {"key": "another"}),
        lambda text: json.dumps(json.loads(text) | {"result": {}}),
    ],
)
def test_a_damaged_run_is_solved_again(tmp_path, damage):
    first, _ = sweep(tmp_path)
    path = next(tmp_path.iterdir())
    path.write_text(damage(path.read_text()))
    with pytest.warns(UserWarning, match="passed over"):
        again, made = sweep(tmp_path)
    assert made == 1
    assert again.total.equals(first.total)


def test_a_file_is_no_folder_for_runs(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(cv.InputError, match="cannot be saved here"):
        sweep(tmp_path / "file")


def test_runs_saved_in_format_1_still_open(tmp_path):
    """Never write this fixture again: it stands for the folders that users have."""
    shutil.copytree(DATA / "runs-format-1", tmp_path / "runs")
    study, made = sweep(tmp_path / "runs", capacities=(0.1, 2), strategy="search", iterations=100)
    assert made == 0
    assert list(study.status.values) == ["infeasible", "feasible"]
    saved = study.result[1].item()
    assert saved.cost.total == pytest.approx(cv.evaluate(saved.instance, saved.plan).cost.total)
