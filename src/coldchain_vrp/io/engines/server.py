"""Requests to the one address that the user gave, which may hold a key.

They go by `http.client`, which heeds no proxy setting, follows no redirect and logs nothing. No
message quotes more of the address than its host, nor any text from the server, which may echo it.
"""

import base64
import http.client
import json
import re
import socket
import ssl
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

from coldchain_vrp.domain.checks import InputError
from coldchain_vrp.io.documents import Explain
from coldchain_vrp.io.engines.engine import CappedError

TIMEOUT_SECONDS = 30.0
"""The default of `router_timeout`: the most that one request may take."""

PAUSES = (0.5, 2.0)
"""The seconds before each further try."""

_LONGEST_PAUSE = 20.0
"""The most seconds that a server's Retry-After is granted."""

_MOST_BYTES = 50_000_000
_BUSY = (408, 429, 500, 502, 503, 504)
_TOO_LONG = (413, 414, 431)
_HOST = re.compile(r"[\w.:%-]+")
_URL_MARKS = "%/:=&?+,;@!$'()*"


class Answer(NamedTuple):
    status: int
    body: Any
    """Its JSON, or None."""


class _PassingError(InputError):
    """A fault that another try may not meet."""

    pause = 0.0


class BadAnswerError(_PassingError):
    """The server is there, but did not answer this request properly."""


class Server:
    """An address. Its user and password, and its query, go with every request."""

    def __init__(self, url: object, timeout: float) -> None:
        try:
            if not isinstance(url, str):
                raise ValueError
            parts = urlsplit(url.strip())
            self._port, self._host = parts.port, (parts.hostname or "").encode("idna").decode()
            # A password with a / or a # in it leaves the @ further on, and the user as the host.
            is_sound = _HOST.fullmatch(self._host) and "@" not in parts.path + parts.fragment
            if parts.scheme not in ("http", "https") or not is_sound:
                raise ValueError
        except ValueError:
            raise InputError(
                "router must be the address of a server, such as http://localhost:5000"
            ) from None
        self.name = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
        self.path = quote(parts.path.rstrip("/"), _URL_MARKS)
        self._query = quote(parts.query, _URL_MARKS)
        self._is_secure, self._timeout = parts.scheme == "https", timeout
        self._headers = {"User-Agent": "coldchain-vrp", "Content-Type": "application/json"}
        if parts.username is not None:
            login = unquote(f"{parts.username}:{parts.password or ''}").encode()
            self._headers["Authorization"] = f"Basic {base64.b64encode(login).decode()}"

    @property
    def identity(self) -> list[str]:
        """What may decide its answers. The cache keeps only a digest of this."""
        return [self.name, self.path, self._query]

    def ask(self, path: str, progress: Explain, query: str = "", body: object = None) -> Answer:
        """GET, or POST a body, with a few tries."""
        query = "&".join(filter(None, (query, self._query)))
        target = f"{path}?{query}" if query else path
        for pause in PAUSES:
            try:
                return self._ask_once(target, body)
            except _PassingError as error:
                progress(f"{self.name}: no answer yet, so trying again")
                time.sleep(max(pause, error.pause))
        return self._ask_once(target, body)

    def _ask_once(self, target: str, body: object) -> Answer:
        response, data = self._exchange(target, None if body is None else json.dumps(body))
        _check_status(response)
        try:
            return Answer(response.status, json.loads(data))
        except (ValueError, RecursionError):
            return Answer(response.status, None)

    def _exchange(self, target: str, body: str | None) -> tuple[http.client.HTTPResponse, bytes]:
        kind = http.client.HTTPSConnection if self._is_secure else http.client.HTTPConnection
        connection = kind(self._host, self._port or kind.default_port, timeout=self._timeout)
        try:
            with closing(connection):
                connection.connect()
                with _deadline(connection.sock, self._timeout):
                    connection.request("POST" if body else "GET", target, body, self._headers)
                    with connection.getresponse() as response:
                        data = response.read(_MOST_BYTES)
                        if response.length and len(data) < _MOST_BYTES:
                            raise http.client.IncompleteRead(b"")
                        return response, data
        except TimeoutError:
            raise _PassingError(
                f"it gave no answer in {self._timeout:g} s: try later, or raise router_timeout"
            ) from None
        except ssl.SSLError as error:
            raise InputError(
                f"no secure connection could be made ({error.reason}): check its certificate, "
                "and that it speaks https"
            ) from None
        except (http.client.HTTPException, ConnectionResetError):
            raise BadAnswerError(
                "its answer broke off, or is not HTTP: check the port, and see the server's log"
            ) from None
        except OSError as error:
            raise _PassingError(
                f"it cannot be reached ({error.strerror}): check the address, and that the server "
                "is running"
            ) from None


@contextmanager
def _deadline(connection: socket.socket, seconds: float) -> Iterator[None]:
    """A socket's own timeout starts again with each byte, so a trickle would never end."""
    is_late = threading.Event()

    def cut() -> None:
        is_late.set()
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)

    timer = threading.Timer(seconds, cut)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        if is_late.is_set():
            raise TimeoutError


def _check_status(response: http.client.HTTPResponse) -> None:
    status = response.status
    said = f"it answered {_status_text(status)}"
    if status in _BUSY:
        error = BadAnswerError(f"{said} each time: try later, or see the server's log")
        with suppress(ValueError):
            error.pause = min(_LONGEST_PAUSE, int(response.getheader("Retry-After", "")))
        raise error
    if status in _TOO_LONG:
        raise CappedError(said)
    if 300 <= status < 400:
        raise InputError(
            f"{said}, and places are sent to no other address: give the server's own as the router"
        )


def refusal(answer: Answer, code: object = None) -> InputError:
    """The error for an answer that is not OK. `code` is the engine's own, if it is a known one."""
    said = f"it answered {_status_text(answer.status)}" + (
        f", with the code {code}" if code else ""
    )
    if answer.status in (401, 403):
        return InputError(f"{said}: check the key or the password in the address")
    return InputError(f"{said}: check that this is the address of an OSRM or Valhalla server")


def _status_text(status: int) -> str:
    known = {each.value: f" ({each.phrase})" for each in HTTPStatus}
    return f"HTTP {status}{known.get(status, '')}"
