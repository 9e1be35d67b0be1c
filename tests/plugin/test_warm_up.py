"""Set-up compiles every kernel, so that no first map waits for one."""

import subprocess
import sys

import pytest

_UNCOMPILED = """
import importlib, pathlib, re
import geobundle
from geobundle._bridge.warm_up import warm_up

warm_up()
package = pathlib.Path(geobundle.__file__).parent
for path in package.rglob("*.py"):
    for name in re.findall(r"@kernel\\ndef (\\w+)", path.read_text(encoding="utf-8")):
        parts = path.relative_to(package.parent).with_suffix("").parts
        if not getattr(importlib.import_module(".".join(parts)), name).signatures:
            print("uncompiled", name)
"""


@pytest.mark.slow
def test_warm_up_runs_every_kernel_that_the_plugin_can_reach(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", _UNCOMPILED], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    left = [line.split()[1] for line in done.stdout.splitlines() if line.startswith("uncompiled")]
    assert left == ["_sort_edges"]  # only for Settings(ordering="simple")
