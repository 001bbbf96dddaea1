"""A street map in a file, which OSRM prepares once for each truck."""

import os
import sys
from functools import partial
from importlib import metadata, resources
from pathlib import Path
from subprocess import PIPE, STDOUT, Popen

import attrs

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.domain.matrix import Floats
from coldchain_vrp.io.documents import Explain
from coldchain_vrp.io.engines import cache
from coldchain_vrp.io.engines.engine import Engine, Truck
from coldchain_vrp.io.engines.osrm import EmbeddedOsrm
from coldchain_vrp.io.engines.streets import crop, read_streets
from coldchain_vrp.io.files import reading

_OLDEST_PYTHON = (3, 12)
_SUFFIXES = (".pbf", ".osm", ".osm.bz2", ".osm.gz")
_SMALL_COMPONENT = 100
"""A place is moved off a cut-off network with fewer nodes than this, such as a gated yard. OSRM's
own 1,000 is more than a small map has in all, and then no place is moved."""


class StreetMap:
    """It is known by its content, so a copy shares its cache and an update does not."""

    def __init__(self, path: Path, truck: Truck) -> None:
        self.name, self._path, self._truck = str(path), path.absolute(), truck
        version = _engine_version()
        with reading(path):
            self._digest = cache.digest_of(path)
        if not path.name.endswith(_SUFFIXES):
            raise InputError(f"{path}: a map is an OpenStreetMap extract, named .osm.pbf or .osm")
        self.identity = [self._digest, version, _SMALL_COMPONENT, _profile(truck)]

    def engine(self, progress: Explain) -> Engine:
        _engine_version()  # This may have been unpickled where there is no engine.
        try:
            folder = cache.folder(cache.name_of(self.identity), partial(self._prepare, progress))
        except OSError as error:
            raise InputError(f"it could not be prepared: {error}") from None
        return EmbeddedOsrm(folder / "map.osrm")

    def streets(self, low: Floats, high: Floats) -> list[list[Floats]]:
        name = cache.name_of("streets", self._digest)
        if (streets := cache.load(name)) is None:
            _engine_version()
            self._check_unchanged()
            streets = read_streets(self._path)
            cache.save(name, streets)
        return crop(streets, low, high)

    def _prepare(self, progress: Explain, folder: Path) -> None:
        self._check_unchanged()
        progress(f"{self.name}: preparing it for this truck, which is done once")
        (folder / "truck.lua").write_text(_profile(self._truck), "utf-8")
        extract = [str(self._path), "--profile=truck.lua", "--output=map"]
        _run("osrm-extract", [*extract, f"--small-component-size={_SMALL_COMPONENT}"], folder)
        # Contraction would give quicker tables, but takes many minutes on a large grid of streets.
        _run("osrm-partition", ["map.osrm"], folder)
        _run("osrm-customize", ["map.osrm"], folder)

    def _check_unchanged(self) -> None:
        """Another map's roads must not be cached under this one's name."""
        with reading(self.name):
            if cache.digest_of(self._path) != self._digest:
                raise InputError("it has changed since the day was read: read the day again")


def _engine_version() -> str:
    try:
        metadata.version("osmium")
        return metadata.version("osrm-bindings")
    except metadata.PackageNotFoundError:
        install = "pip install 'coldchain-vrp[roads]'"
    if sys.version_info >= _OLDEST_PYTHON:
        raise InputError(f"a street map needs the road engine: {install}")
    raise InputError(
        "a street map needs the road engine, which needs Python 3.12 or later, and this is "
        f"{sys.version_info[0]}.{sys.version_info[1]}. On a newer Python: {install}. On this one, "
        "give --router with your own OSRM or Valhalla server, or solve a day that "
        "`check --map FILE --out day.json` saved elsewhere"
    )


def _profile(truck: Truck) -> str:
    sizes = ", ".join(f"{key} = {value!r}" for key, value in attrs.asdict(truck).items())
    script = (resources.files(__package__) / "truck.lua").read_text("utf-8")
    return f"local truck = {{ {sizes} }}\n{script}"


def _run(tool: str, arguments: list[str], folder: Path) -> None:
    """`python -m osrm` would start the tool as a grandchild, which an interrupt leaves running."""
    import osrm

    home = Path(osrm.__file__).parent
    libraries = home.with_name("osrm_bindings.libs")  # Windows finds them by PATH.
    environment = os.environ | {
        "LUA_PATH": str(home / "share" / "profiles" / "?.lua"),
        "PATH": os.pathsep.join([str(libraries), *os.get_exec_path()]),
    }
    command = [str(home / "bin" / tool), *arguments, "--verbosity=ERROR"]
    with Popen(command, cwd=folder, env=environment, stdout=PIPE, stderr=STDOUT) as process:
        try:
            said, _ = process.communicate()
        finally:  # It must have stopped writing before its folder is removed.
            process.kill()
            process.wait()
    if process.returncode:
        raise InputError(_failure(tool, process.returncode, said.decode(errors="replace")))


def _failure(tool: str, code: int, said: str) -> str:
    if "no edges remaining" in said:
        return "it has no road that the truck can use: give an extract that has its streets"
    if "osmium::" in said or "PBF error" in said or "XML parsing" in said:
        why = said.strip().splitlines()[-1].removeprefix("  what():").strip()
        return f"it is damaged, or is no OpenStreetMap extract ({why}): download it again"
    return (
        f"{tool} failed on it ({' '.join(said.split())[-200:] or f'code {code}'}): check that it "
        "is a whole OpenStreetMap extract, and that there is the memory and disk for it"
    )
