"""Saved runs, format 1: a folder of JSON files, each named by a digest of what its run was given.

A file holds `format`, its `key`, the `version` that wrote it, and a `result` in the result format.
"""

import hashlib
import inspect
import io
import json
import pickle
import secrets
import warnings
from importlib.metadata import version
from pathlib import Path
from typing import Any

import attrs
import platformdirs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.instance import Instance
from coldchain_vrp.domain.plan import Trip
from coldchain_vrp.domain.result import Result
from coldchain_vrp.io.documents import read_document, to_json, to_table
from coldchain_vrp.io.files import AnyPath, check_writable, naming, write_atomically
from coldchain_vrp.io.instance_json import instance_to_dict
from coldchain_vrp.io.result_json import result_from_dict, result_to_dict
from coldchain_vrp.solving.registry import OURS
from coldchain_vrp.solving.strategy import Strategy, options_of
from coldchain_vrp.studies.jobs import Job

FORMAT = 1


def default_folder() -> Path:
    """Where the commands save runs. Each release has its own, so that an upgrade solves afresh."""
    return Path(platformdirs.user_cache_dir(OURS), "runs", version(OURS))


class Store:
    """A folder of saved runs. Several studies may share it, even at the same time."""

    def __init__(self, folder: AnyPath) -> None:
        self._folder, self._version = Path(folder), version(OURS)
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(
                f"{folder}: runs cannot be saved here ({error.strerror}): choose another folder"
            ) from None
        check_writable(self._path("0"))

    def save(self, key: str, result: Result) -> None:
        saved = {"format": FORMAT, "key": key, "version": self._version}
        write_atomically(self._path(key), to_json(saved | {"result": result_to_dict(result)}))

    def load(self, key: str, job: Job) -> Result | None:
        """The saved result, or None. A damaged file is passed over with a warning."""
        if not (path := self._path(key)).exists():
            return None
        try:
            saved = read_document(path)
            with naming(path):
                if saved.get("format", FORMAT) != FORMAT:
                    raise InputError(f"its format is {saved['format']!r}, and not {FORMAT}")
                if saved.get("key") != key:
                    raise InputError("it holds another run")
                result = result_from_dict(to_table(saved.get("result"), "result"))
        except InputError as error:
            warnings.warn(f"a saved run is passed over, and solved again: {error}", stacklevel=1)
            return None
        if saved.get("version") != self._version:
            note = f"this run was saved by version {saved.get('version')} of {OURS}"
            result = attrs.evolve(result, warnings=(*result.warnings, note))
        return job.adopt(result)

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.json"


def key_of(job: Job) -> str:
    """A digest of the instance, the strategy and its options, the limits and the start.

    Defaults are left out of it, so that a field added in a later release changes no key.
    """
    given = {
        "instance": instance_to_dict(job.instance),
        "name": job.name,
        "strategy": _identity(job.strategy),
        "limits": {k: v for k, v in attrs.asdict(job.limits).items() if v is not None},
        "start": job.start and [_stated(job.instance, trip) for trip in job.start],
    }
    text = json.dumps(given, sort_keys=True, default=_pickled)
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _stated(instance: Instance, trip: Trip) -> list[object]:
    """A plan states the want of a break at each stop, which says nothing on a day with none."""
    has_breaks = any(vehicle.breaks for vehicle in instance.vehicles) or any(trip.breaks.values())
    choices = [dict(trip.windows), dict(trip.breaks) if has_breaks else {}]
    return [trip.stops, trip.vehicle, *(choices if any(choices) else ())]


def _identity(strategy: Strategy) -> dict[str, Any]:
    """One of ours is known by its changed options; any other by its state and its source too."""
    kind: Any = type(strategy)
    options = options_of(strategy)
    if kind.__module__.startswith("coldchain_vrp.strategies."):
        usual = options_of(kind())
        return {name: option.default for name, option in options.items() if option != usual[name]}
    state = {name: option.default for name, option in options.items()}
    state |= {k: v for k, v in getattr(strategy, "__dict__", {}).items() if k != "features"}
    if hasattr(kind, "__slots__") and not options:
        state["slots"] = strategy
    state = {name: _pickled(value) for name, value in state.items()}
    return {"class": _code(kind), "state": state}


class _Pickler(pickle.Pickler):
    """Pickle knows a function only by its name, and would miss a change to its body."""

    def persistent_id(self, value: object) -> str | None:
        return _code(value) if inspect.isfunction(value) else None


def _pickled(value: object) -> str:
    data = io.BytesIO()
    try:
        _Pickler(data, protocol=5).dump(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        return _unknowable()
    return hashlib.sha256(data.getvalue()).hexdigest()


def _code(thing: Any) -> str:
    """The name of a class or function, and the source of its module."""
    if "<" in thing.__qualname__:  # A lambda or a closure, whose name says too little.
        return _unknowable()
    try:
        return f"{thing.__qualname__}\n{inspect.getsource(inspect.getmodule(thing) or thing)}"
    except (OSError, TypeError):
        return _unknowable()


def _unknowable() -> str:
    """What cannot be compared with last time's counts as changed."""
    return secrets.token_hex()
