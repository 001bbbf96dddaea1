"""OR-Tools' routing solver with guided local search, as its guide advises for vehicle routing."""

from pathlib import Path

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.peers.problem import Problem, Routes, Solve, read_homberger

FIRST_PLAN = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
METAHEURISTIC = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH


def prepare(path: Path) -> Solve:
    problem = read_homberger(path)
    nodes = pywrapcp.RoutingIndexManager(len(problem.legs), problem.trucks, 0)
    model = _model(problem, nodes)
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = FIRST_PLAN
    parameters.local_search_metaheuristic = METAHEURISTIC

    def solve(seconds: float) -> Routes:
        parameters.time_limit.FromMilliseconds(round(1000 * seconds))
        if (solution := model.SolveWithParameters(parameters)) is None:
            return None
        routes = []
        for truck in range(problem.trucks):
            index, stops = model.Start(truck), []
            while not model.IsEnd(index := solution.Value(model.NextVar(index))):
                stops.append(nodes.IndexToNode(index))
            routes.append({"stops": stops})
        return [route for route in routes if route["stops"]]

    return solve


def _model(problem: Problem, nodes: pywrapcp.RoutingIndexManager) -> pywrapcp.RoutingModel:
    """From matrices, since callbacks into Python would slow the search."""
    model = pywrapcp.RoutingModel(nodes)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(problem.legs))
    loads = model.RegisterUnaryTransitVector(problem.demands)
    model.AddDimension(loads, 0, problem.capacity, True, "load")
    durations = np.add(problem.legs, np.array(problem.services)[:, None]).tolist()
    horizon = problem.windows[0][1]
    model.AddDimension(model.RegisterTransitMatrix(durations), horizon, horizon, False, "time")
    clock = model.GetDimensionOrDie("time")
    for node, window in enumerate(problem.windows[1:], 1):
        clock.CumulVar(nodes.NodeToIndex(node)).SetRange(*window)
    return model
