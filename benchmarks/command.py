"""Running `coldchain-vrp` as a user would."""

import json
import os
import subprocess
import sys
import time


def seconds_of(*words: object, code: int = 0, **environment: str) -> float:
    """From start to exit."""
    return _run(words, code, environment)[1]


def overhead_of(*words: object, **environment: str) -> float:
    """The same, less the seconds that the command's result reports."""
    output, seconds = _run((*words, "--json"), 0, environment)
    return seconds - json.loads(output)["seconds"]


def _run(words: tuple[object, ...], code: int, environment: dict[str, str]) -> tuple[str, float]:
    line = [sys.executable, "-m", "coldchain_vrp", *map(str, words)]
    began = time.perf_counter()
    done = subprocess.run(line, capture_output=True, text=True, env=os.environ | environment)
    if done.returncode != code:
        raise RuntimeError(f"{words} exited with {done.returncode}: {done.stderr}")
    return done.stdout, time.perf_counter() - began
