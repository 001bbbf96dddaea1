"""The kernel cache, tried on a tiny kernel. Each import of it stands for a new process."""

import importlib
import random
import sys

import platformdirs
import pytest

from coldchain_vrp.kernels import cache, jit

KERNEL = """
from coldchain_vrp.kernels.jit import kernel
from tiny.deeper.callee import scaled

@kernel
def answer(x):
    return scaled(x) + 1
"""
CALLEE = """
import far_constants
from coldchain_vrp.kernels.jit import inline
from far_constants import FACTOR

@inline
def scaled(x):
    return FACTOR * x + far_constants.OFFSET
"""


def flip_some_bytes(data):
    middle = len(data) // 3
    return data[:middle] + bytes(byte ^ 0xFF for byte in data[middle:][:40]) + data[middle + 40 :]


DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: random.Random(0).randbytes(len(data)),
    "flipped": flip_some_bytes,
}


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    (tmp_path / "tiny" / "deeper").mkdir(parents=True)
    (tmp_path / "tiny" / "main.py").write_text(KERNEL)
    (tmp_path / "tiny" / "deeper" / "callee.py").write_text(CALLEE)
    (tmp_path / "far_constants.py").write_text("FACTOR, OFFSET = 2, 0")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit, "_caches", {})
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(platformdirs, "user_cache_dir", lambda name: str(tmp_path / "user"))


def call():
    """The kernel's answer for 10, and whether it had to be compiled."""
    cache._digest_of_sources.cache_clear()
    try:
        answer = importlib.import_module("tiny.main").answer
        return answer(10), "loaded" if answer.stats.cache_hits else "compiled"
    finally:
        for name in [name for name in sys.modules if name.startswith(("tiny", "far_constants"))]:
            del sys.modules[name]


def damage(folder, suffix, how):
    (file,) = folder.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[how](file.read_bytes()))


def make_read_only(monkeypatch, folder):
    """By a mock, since root writes whatever the modes say."""

    def guarded(write, where):
        def checked(*args, **keywords):
            if str(where(*args, **keywords)).startswith(str(folder)):
                raise PermissionError("read-only file system")
            return write(*args, **keywords)

        return checked

    trial, saving = cache.tempfile.TemporaryFile, cache._SealedFiles._open_for_write
    monkeypatch.setattr(cache.tempfile, "TemporaryFile", guarded(trial, lambda dir: dir))
    monkeypatch.setattr(cache._SealedFiles, "_open_for_write", guarded(saving, lambda _, p: p))


def test_a_kernel_is_compiled_once(tmp_path):
    assert [call(), call()] == [(21, "compiled"), (21, "loaded")]
    assert jit.kept_in() == {"tiny.main.answer": tmp_path / "chosen"}


@pytest.mark.parametrize("how", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_replaced(suffix, how, tmp_path):
    call()
    damage(tmp_path, suffix, how)
    assert [call(), call()] == [(21, "compiled"), (21, "loaded")]


def test_a_read_only_cache_is_read(tmp_path, monkeypatch):
    call()
    make_read_only(monkeypatch, tmp_path)
    assert call() == (21, "loaded")


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_damage_in_a_read_only_cache_is_made_good_in_the_next(suffix, tmp_path, monkeypatch):
    call()
    damage(tmp_path, suffix, "empty")
    make_read_only(monkeypatch, tmp_path / "chosen")
    assert [call(), call()] == [(21, "compiled"), (21, "loaded")]
    assert jit.kept_in() == {"tiny.main.answer": tmp_path / "user"}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_with_damage_and_nowhere_to_write_each_process_compiles(suffix, tmp_path, monkeypatch):
    call()
    damage(tmp_path, suffix, "empty")
    make_read_only(monkeypatch, tmp_path)
    assert [call(), call()] == [(21, "compiled"), (21, "compiled")]
    assert jit.kept_in() == {"tiny.main.answer": None}


@pytest.mark.parametrize(
    ("file", "text", "answer"),
    [
        ("far_constants.py", "FACTOR, OFFSET = 3, 0", 31),
        ("far_constants.py", "FACTOR, OFFSET = 2, 5", 26),
        ("tiny/deeper/callee.py", CALLEE.replace("* x", "* x * x"), 201),
    ],
    ids=["an imported constant", "a module's constant", "a callee in a subfolder"],
)
def test_a_change_elsewhere_is_not_missed(file, text, answer, tmp_path):
    call()
    (tmp_path / file).write_text(text)
    assert call() == (answer, "compiled")
