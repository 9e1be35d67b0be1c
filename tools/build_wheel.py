"""Builds a wheel that ships its kernels compiled: python -m tools.build_wheel FOLDER

It holds for this platform, this minor version of Python and this version of numba, which it pins.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_FOR_THIS_PLATFORM = """
from setuptools import Distribution, setup

class Compiled(Distribution):
    def has_ext_modules(self):
        return True

setup(distclass=Compiled)
"""


def build(target: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch)
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / "geobundle", source / "geobundle", ignore=ignore)
        for name in ("README.md", "LICENSE"):
            shutil.copy(ROOT / name, source)
        project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
        above, start, below = project.partition("\ndependencies = [")
        pinned = f'{above}{start}"numba=={version("numba")}",{below}'
        (source / "pyproject.toml").write_text(pinned, encoding="utf-8")
        (source / "setup.py").write_text(_FOR_THIS_PLATFORM)
        _add_kernels(source)
        pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--no-build-isolation"]
        subprocess.run([*pip, "--wheel-dir", target, source], check=True)


def _add_kernels(source: Path) -> None:
    os.environ |= {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}  # before numba loads
    from geobundle._core.kernels import cache, signatures
    from tools.list_signatures import signatures_in_use

    shipped = source / cache.SHIPPED.relative_to(ROOT)
    shipped.mkdir()
    for kernel, arguments in map(signatures.from_line, signatures_in_use()):
        shutil.copy(kernel._cache.files(arguments)[0], shipped)


if __name__ == "__main__":
    build(Path(sys.argv[1]))
