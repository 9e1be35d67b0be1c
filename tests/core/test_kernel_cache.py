"""A damaged or unwritable cache, or a numba without its private hooks, only costs time."""

import importlib.util
import sys

import numba
import pytest
from numba.core import caching, cpu

from geobundle._cli import startup
from geobundle._core import jit, kernel_cache

SOURCE = "from geobundle._core.jit import kernel\n@kernel\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Returns a function that gives the kernel as a new process would find it."""
    (path := tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def load():
        spec = importlib.util.spec_from_file_location("doubling", path)
        monkeypatch.setitem(
            sys.modules, "doubling", module := importlib.util.module_from_spec(spec)
        )
        spec.loader.exec_module(module)
        return module.double

    return load


@pytest.mark.parametrize("extension", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_cut_file_is_made_again(load, tmp_path, extension, kept):
    load()(1)
    (file,) = tmp_path.rglob(f"*.{extension}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    assert load()(2) == 4
    assert (mended := load())(3) == 6
    assert mended.stats.cache_hits


def test_a_cache_that_cannot_be_written(load, monkeypatch, capsys):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    kernel_cache._say_once.cache_clear()
    monkeypatch.setattr(caching.IndexDataCacheFile, "save", disk_full)
    assert load()(2) == 4
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_without_private_options(load, monkeypatch):
    for name in ("_nrt", "no_cfunc_wrapper"):
        assert jit._is_option(name)
        for base in cpu.CPUTargetOptions.__mro__:
            if name in vars(base):
                monkeypatch.delattr(base, name)
    assert load()(2) == 4


def test_without_private_hooks(load, monkeypatch):
    with monkeypatch.context() as release:
        release.delattr(caching, "Cache")
        startup._load_kernels_without_the_compiler()
    kernel_cache.make_forgiving(object())
    assert load()(2) == 4
