"""A stand-in for an OSRM server, whose roads go east or west and then north or south."""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from coldchain_vrp.domain.network import great_circle_km

METRES_A_SECOND = 10


class MockOsrm(ThreadingHTTPServer):
    """`fault(handler)` may answer in its place, and returns whether it has."""

    daemon_threads = False

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.cap, self.fault = 100, lambda handler: False
        self.paths, self.logins, self.stopping = [], set(), threading.Event()

    def asked(self, service):
        return sum(f"/{service}/" in path for path in self.paths)

    def stop(self):
        self.stopping.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        self.server.logins.add(self.headers["Authorization"])
        self.body = json.loads(self.rfile.read(int(self.headers["Content-Length"] or 0)) or "{}")
        with suppress(ConnectionError):
            if not self.server.fault(self):
                answer = self.usual()
                self.send(200 if answer["code"] == "Ok" else 400, answer)

    def do_POST(self):
        self.do_GET()

    def usual(self):
        parts = urlsplit(self.path)
        if "/v1/" not in parts.path:
            return {"code": "InvalidUrl"}
        *_, service, _, _, places = parts.path.split("/")
        points = [[*map(float, point.split(","))] for point in places.split(";")]
        if service == "route":
            return {"code": "Ok", "routes": [{"geometry": {"coordinates": _road(*points)}}]}
        query = dict(parse_qsl(parts.query))
        sources, targets = (
            [points[int(i)] for i in query[key].split(";")] for key in ("sources", "destinations")
        )
        if len(sources) * len(targets) > self.server.cap**2:
            return {"code": "TooBig"}
        metres = [[_metres(source, target) for target in targets] for source in sources]
        return {
            "code": "Ok",
            "distances": metres,
            "durations": [[cell / METRES_A_SECOND for cell in row] for row in metres],
            "destinations": [{"location": point, "distance": 0} for point in targets],
        }

    def send(self, status, body, **headers):
        data = (body if isinstance(body, str) else json.dumps(body)).encode()
        self.send_response(status)
        for name, value in ({"Content-Length": len(data)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(data)
        return True

    def log_message(self, *_):
        pass


def _road(origin, destination):
    return [origin, [destination[0], origin[1]], destination]


def _metres(origin, destination):
    road = _road(origin, destination)
    return 1000 * float(great_circle_km(road[:-1], road[1:]).sum())
