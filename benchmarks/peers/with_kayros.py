"""KAYROS with its defaults, on the exact arrival time function of each arc."""

from itertools import permutations
from pathlib import Path

import kayros
import numpy as np
from mamut_routing_lib.td.artifacts import InstanceATFs, LoadedTDInstance
from mamut_routing_lib.td.models import BenchmarkInstanceTDVRPTW
from mamut_routing_lib.td.pwlf import NDCPWLF

import coldchain_vrp as cv
from benchmarks.peers.problem import SEED, Routes, Solve


def prepare(path: Path) -> Solve:
    instance = cv.read(path)
    model, ids = _model(instance), instance.network.ids

    def solve(seconds: float) -> Routes:
        try:
            solution = kayros.solve(model, time_limit=seconds, seed=SEED)
        except kayros.InfeasibleError:
            return None
        return [{"stops": [ids[place] for place in route]} for route in solution.routes]

    return solve


def _model(instance: cv.Instance) -> LoadedTDInstance:
    network, truck = instance.network, instance.vehicles[0]
    horizon, arcs = (float(network.open[0]), network.horizon), {}
    for i, j in permutations(range(len(network.ids)), 2):
        if np.isfinite(network.km[i, j]):
            changes = network.profiles[network.road_class[i, j]].starts
            bends = np.concatenate([horizon, changes, network.departure(i, j, changes)])
            times = np.unique(bends.clip(*horizon))
            arrivals = np.maximum.accumulate(network.arrival(i, j, times))
            arcs[i, j] = NDCPWLF(times.tolist(), arrivals.tolist())
    common = {
        "instance_name": instance.name,
        "benchmark_name": "Dabia2013",
        "horizon": horizon,
        "num_customers": len(instance.customers),
    }
    model = BenchmarkInstanceTDVRPTW.model_construct(
        **common,
        num_vehicles=truck.count,
        vehicle_capacity=round(truck.capacity),
        demands=[round(demand) for demand in network.demand],
        service_times=network.service.tolist(),
        time_windows=list(zip(network.open.tolist(), network.close.tolist(), strict=True)),
    )
    return LoadedTDInstance(model, InstanceATFs(**common, arcs=arcs), Path(), None)
