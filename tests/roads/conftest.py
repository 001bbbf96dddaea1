"""The town's map, and real and mock servers, each on a port of its own on 127.0.0.1."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest

from coldchain_vrp.io.engines import server
from tests.roads import town
from tests.roads.mock import MockOsrm


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("COLDCHAIN_VRP_ROAD_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(server, "PAUSES", (0, 0))
    return tmp_path / "cache"


@pytest.fixture
def start_mock():
    running = []

    def start():
        mock = MockOsrm()
        running.append((mock, thread := threading.Thread(target=mock.serve_forever, args=[0.01])))
        thread.start()
        return mock

    yield start
    for mock, thread in running:
        mock.stop()
        thread.join()


@pytest.fixture
def mock(start_mock):
    return start_mock()


@pytest.fixture(scope="session")
def town_map(tmp_path_factory):
    _home_of("osrm")
    town.write_map(path := tmp_path_factory.mktemp("town") / "town.osm.pbf")
    return path


@pytest.fixture(scope="session")
def osrm_url(town_map, tmp_path_factory):
    """With its own profile for cars, and its default caps."""
    home, folder, port = _home_of("osrm"), tmp_path_factory.mktemp("osrm"), _free_port()
    profile = home / "share" / "profiles" / "car.lua"
    small = "--small-component-size=100"
    _run(folder, home / "bin" / "osrm-extract", town_map, "-p", profile, "-o", "town", small)
    _run(folder, home / "bin" / "osrm-contract", "town.osrm")
    address = ["--ip", "127.0.0.1", "--port", str(port)]
    with _serving(folder, port, home / "bin" / "osrm-routed", "town.osrm", *address) as url:
        yield url


@pytest.fixture(scope="session")
def valhalla_url(town_map, tmp_path_factory):
    """With its default caps. Its inner sockets are files in its own folder."""
    home, folder, port = _home_of("valhalla"), tmp_path_factory.mktemp("valhalla"), _free_port()
    import valhalla

    config = valhalla.get_config(tile_extract="", tile_dir=folder)
    config = json.loads(json.dumps(config).replace("ipc:///tmp/", "ipc://"))
    config["httpd"]["service"]["listen"] = f"tcp://127.0.0.1:{port}"
    del config["statsd"]
    (folder / "config.json").write_text(json.dumps(config))
    _run(folder, home / "bin" / "valhalla_build_tiles", "-c", "config.json", "-j", "1", town_map)
    with _serving(folder, port, home / "bin" / "valhalla_service", "config.json", "1") as url:
        yield url


def _home_of(package):
    if (found := find_spec(package)) is not None:
        return Path(found.origin).parent
    why = (
        f"{package} is not installed. The road engines need Python 3.12 or later (this is "
        f"{sys.version.split()[0]}), and come with the extra `suite`"
    )
    if os.environ.get("COLDCHAIN_VRP_NEED_ENGINES"):
        pytest.fail(why)
    pytest.skip(why)


def _run(folder, *command):
    subprocess.run(command, cwd=folder, check=True, capture_output=True)


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def _serving(folder, port, *command):
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + 60
            while not _is_listening(port):
                assert process.poll() is None, "the server has ended"
                assert time.monotonic() < deadline, "the server does not listen"
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
