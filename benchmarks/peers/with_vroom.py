"""VROOM, through pyvroom."""

from datetime import timedelta
from pathlib import Path

import vroom

from benchmarks.peers.problem import Routes, Solve, read_homberger

DEFAULT_LEVEL, LARGE_LEVEL, LARGE_CUSTOMERS = 5, 1, 1000
"""Exploration levels. On a large day, the default's 32 first plans alone outlast the time limit,
which does not stop them. Of the levels 0, 1, 2 and 5, level 1 did best on R1_10_1 in 10 s."""


def prepare(path: Path) -> Solve:
    problem, model = read_homberger(path), vroom.Input()
    windows = [vroom.TimeWindow(*window) for window in problem.windows]
    model.set_durations_matrix("car", problem.legs)
    for truck in range(problem.trucks):
        model.add_vehicle(
            vroom.Vehicle(truck, 0, 0, capacity=[problem.capacity], time_window=windows[0])
        )
    for node in range(1, len(windows)):
        model.add_job(
            vroom.Job(
                node,
                location=node,
                default_service=problem.services[node],
                delivery=vroom.Amount([problem.demands[node]]),
                time_windows=[windows[node]],
            )
        )

    level = LARGE_LEVEL if len(windows) > LARGE_CUSTOMERS else DEFAULT_LEVEL

    def solve(seconds: float) -> Routes:
        solution = model.solve(level, nb_threads=1, timeout=timedelta(seconds=seconds))
        visits = solution.routes.query("type == 'job'").groupby("vehicle_id")
        return [{"stops": route["location_index"].tolist()} for _, route in visits]

    return solve
