"""VROOM, through pyvroom."""

from datetime import timedelta
from pathlib import Path

import vroom

from benchmarks.peers.problem import Routes, Solve, read_homberger

EXPLORATION_LEVEL = 5
"""Its default, and its highest."""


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

    def solve(seconds: float) -> Routes:
        solution = model.solve(EXPLORATION_LEVEL, nb_threads=1, timeout=timedelta(seconds=seconds))
        visits = solution.routes.query("type == 'job'").groupby("vehicle_id")
        return [{"stops": route["location_index"].tolist()} for _, route in visits]

    return solve
