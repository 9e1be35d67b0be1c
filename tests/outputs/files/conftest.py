import os
import shutil
import subprocess

import pytest


@pytest.fixture(scope="session")
def system_python(tmp_path_factory):
    """Returns a function that runs the system's Python, if that has the module named."""
    home = str(tmp_path_factory.mktemp("home"))
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "PROJ", "GDAL"))}
    environment = {**kept, "QT_QPA_PLATFORM": "offscreen", "HOME": home, "XDG_RUNTIME_DIR": home}
    python = shutil.which("python3", path=os.defpath)

    def run(*arguments, text=None):
        return subprocess.run(
            [python, *arguments], input=text, env=environment, capture_output=True, text=True
        )

    def needing(module, package):
        if python is None or run("-c", f"import {module}").returncode:
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up(f"the system's python3 has no {module}; install {package}")
        return run

    return needing
