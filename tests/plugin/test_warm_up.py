"""Set-up compiles every kernel, so that no first map waits for one."""

import subprocess
import sys

import pytest

_LIST_KERNELS = """
import importlib, pathlib, re
import geobundle
from geobundle._bridge.warm_up import warm_up

warm_up()
package = pathlib.Path(geobundle.__file__).parent
for path in package.rglob("*.py"):
    for name in re.findall(r"@kernel\\ndef (\\w+)", path.read_text(encoding="utf-8")):
        parts = path.relative_to(package.parent).with_suffix("").parts
        kernel = getattr(importlib.import_module(".".join(parts)), name)
        print(name, "compiled", bool(kernel.signatures))
"""


@pytest.mark.slow
def test_warm_up_runs_every_kernel(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", _LIST_KERNELS], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "compiled True" in done.stdout
    assert [line for line in done.stdout.splitlines() if "compiled False" in line] == []
