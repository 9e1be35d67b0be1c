"""Stored kernels are never stale, and a damaged or unwritable store only costs time."""

import importlib
import sys

import numba
import pytest
from numba.core import compiler, cpu

from geobundle._core import jit
from geobundle._core.kernels import cache, signatures

DOUBLING = """
from geobundle._core.jit import kernel
from factors import OFFSET, Pair, scaled

@kernel
def double(x):
    return scaled(x) + OFFSET + Pair(0, 1).zero
"""
FACTORS = """
from typing import NamedTuple
from geobundle._core.jit import helper

OFFSET = 0
FACTOR = 2

class Pair(NamedTuple):
    zero: int; one: int

@helper
def scaled(x):
    return FACTOR * x
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Returns a function that gives the kernel as a new process would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)
    cache._say_once.cache_clear()

    def load(factors=FACTORS):
        for name, source in {"factors": factors, "doubling": DOUBLING}.items():
            (tmp_path / f"{name}.py").write_text(source)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module("doubling").double

    yield load
    for name in ("factors", "doubling"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("FACTOR * x", "FACTOR + x", 7),
        ("FACTOR = 2", "FACTOR = 3", 15),
        ("OFFSET = 0", "OFFSET = 1", 11),
        ("zero: int; one: int", "one: int; zero: int", 11),
    ],
)
def test_a_change_in_another_file_is_compiled(load, old, new, expected):
    assert load()(5) == 10
    assert load(FACTORS.replace(old, new))(5) == expected


def test_a_change_that_no_kernel_uses_is_not(load):
    load()(1)
    assert (later := load(f"UNUSED = 1\n{FACTORS}"))(2) == 4
    assert later.stats.cache_hits


@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_cut_file_is_made_again(load, tmp_path, kept):
    load()(1)
    (file,) = tmp_path.rglob("*.kernel")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert load()(2) == 4
    assert (mended := load())(3) == 6
    assert mended.stats.cache_hits


def test_a_full_disk(load, monkeypatch, capsys):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", disk_full)
    assert load()(2) == 4
    assert "No space left" in capsys.readouterr().err


def test_a_read_only_install_and_home_promise_no_reuse(load, tmp_path, monkeypatch, capsys):
    (file := tmp_path / "file").touch()  # in a folder's place, it stops even root
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(cache, "SHIPPED", file / "compiled")
    monkeypatch.setenv("XDG_CACHE_HOME", str(file))
    assert load()(2) == 4
    said = capsys.readouterr().err
    assert "NUMBA_CACHE_DIR" in said
    assert "reuse" not in said


def test_without_private_options(load, monkeypatch):
    for name in ("_nrt", "no_cfunc_wrapper"):
        assert jit._is_option(name)
        for base in cpu.CPUTargetOptions.__mro__:
            if name in vars(base):
                monkeypatch.delattr(base, name)
    assert load()(2) == 4


@pytest.mark.parametrize("hook", ["_reduce", "_rebuild"])
def test_without_private_hooks(load, monkeypatch, hook):
    monkeypatch.delattr(compiler.CompileResult, hook)
    assert [load()(2), load()(3)] == [4, 6]


def test_the_listed_signatures_can_be_read():
    lines = signatures.listed()
    assert lines
    assert [signatures.as_line(*signatures.from_line(line)) for line in lines] == lines
