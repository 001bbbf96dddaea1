"""One run of one solver, in this process. Its routes are printed as a line of JSON."""

import json
import resource
import sys
import time
from importlib import import_module
from itertools import permutations
from pathlib import Path
from typing import Any

import numpy as np

import coldchain_vrp as cv
from benchmarks.common import ROOT
from benchmarks.search.days import load

_PLUGINS = {"pyvrp-plugin": ("pyvrp", "PyVrp"), "ica-vns": ("ica-vns", "IcaVns")}


def strategy(instance: cv.Instance, job: dict[str, Any]) -> dict[str, Any]:
    chosen = job["solver"]
    if chosen in _PLUGINS:
        folder, name = _PLUGINS[chosen]
        sys.path.insert(0, str(ROOT / "plugins" / folder / "src"))
        chosen = getattr(import_module(f"coldchain_vrp_{folder.replace('-', '_')}"), name)
    result = cv.solve(
        instance, chosen, time_limit=job["seconds"], seed=job["seed"], threads=job["threads"]
    )
    if result.error:
        sys.exit(f"{job['solver']} failed on {job['day']}: {result.error}")
    return {
        "routes": result.plan and cv.result_to_dict(result)["routes"],
        "status": result.status,
        "seconds": result.seconds,
        "first_plan": next((p.seconds for p in result.history if p.cost is not None), None),
        "iterations": result.details.get("iterations"),
    }


def pyvrp(instance: cv.Instance, job: dict[str, Any]) -> dict[str, Any]:
    """PyVRP with its defaults, on a static day in the whole numbers of its own benchmarks."""
    import pyvrp

    network, truck, size = instance.network, instance.vehicles[0], len(instance.customers)
    timed = instance.depot.close is not None
    scale = 10 if timed else 1

    def whole(values: Any) -> Any:
        return np.round(scale * np.asarray(values)).astype(np.int64)

    def window(place: int) -> dict[str, int]:
        ends = {"tw_early": network.open[place], "tw_late": network.close[place]}
        return {key: int(whole(end)) for key, end in ends.items() if timed}

    km = whole(network.km)
    np.fill_diagonal(km, 0)
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(p.x or 0, p.y or 0) for p in instance.places],
        clients=[
            pyvrp.Client(
                place,
                delivery=[whole(network.demand[place])],
                service_duration=whole(network.service[place]),
                **window(place),
            )
            for place in range(1, size + 1)
        ],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[
            pyvrp.VehicleType(truck.count or size, [whole(truck.capacity)], **window(0))
        ],
        distance_matrices=[km],
        duration_matrices=[km if timed else np.zeros_like(km)],
    )
    began = time.perf_counter()
    result = pyvrp.solve(
        data, lambda _: time.perf_counter() - began >= job["seconds"], job["seed"], False
    )
    routes = [[visit.idx + 1 for visit in r if visit.is_client()] for r in result.best.routes()]
    return _answer(instance, routes, began, result.num_iterations)


def kayros(instance: cv.Instance, job: dict[str, Any]) -> dict[str, Any]:
    """KAYROS with its defaults, on the exact arrival time function of each arc."""
    import kayros
    from mamut_routing_lib.td.artifacts import InstanceATFs, LoadedTDInstance
    from mamut_routing_lib.td.models import BenchmarkInstanceTDVRPTW
    from mamut_routing_lib.td.pwlf import NDCPWLF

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
    loaded = LoadedTDInstance(model, InstanceATFs(**common, arcs=arcs), Path(), None)
    began = time.perf_counter()
    try:
        solution = kayros.solve(loaded, time_limit=job["seconds"], seed=job["seed"])
    except kayros.InfeasibleError:
        return _answer(instance, None, began, None)
    return _answer(instance, solution.routes, began, solution.iterations)


def _answer(
    instance: cv.Instance, routes: list[list[int]] | None, began: float, iterations: int | None
) -> dict[str, Any]:
    return {
        "routes": routes and [[instance.network.ids[place] for place in r] for r in routes],
        "seconds": time.perf_counter() - began,
        "first_plan": None,
        "iterations": iterations,
    }


def _peak_megabytes() -> float:
    # On Linux, the figure of getrusage starts at the parent's.
    if (status := Path("/proc/self/status")).exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def main(data: str, text: str) -> None:
    job = json.loads(text)
    solver = {"pyvrp": pyvrp, "kayros": kayros}.get(job["solver"], strategy)
    answer = solver(load(Path(data), job["day"]), job)
    print(json.dumps(answer | {"megabytes": _peak_megabytes()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
