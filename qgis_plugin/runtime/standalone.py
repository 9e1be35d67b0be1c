"""A Python of the plugin's own, for a computer that has none that will do.

uv knows the address and the hash of each build, and how to install it. It stays offline, and QGIS
does the downloading, with the user's proxy and certificates.
"""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from ..errors import Failure
from . import child, uv
from .network import Connection, host_of
from .progress import Step

VERSION = "3.13"
PUBLISHER = "releases.astral.sh"
# The user's other settings for uv are meant for their own Pythons, and may forbid this one.
_MIRROR_VARIABLES = ("UV_PYTHON_INSTALL_MIRROR", "UV_PYTHON_DOWNLOADS_JSON_URL")


def pythons_in(folder: Path) -> list[Path]:
    """Those that earlier set-ups downloaded."""
    programs = ("python.exe", "bin/python3")
    return [path for name in programs for path in sorted(folder.glob(f"cpython-3.*.*/{name}"))]


def download(folder: Path, workshop: Path, network: Connection, step: Step) -> list[Path]:
    """Installs it in ``folder``. ``workshop`` is left with files that are of no more use."""
    feedback, wheel = step.feedback, uv.wheel_for_this_computer()
    source = host_of(os.environ.get("UV_PYTHON_INSTALL_MIRROR") or PUBLISHER)
    feedback.pushInfo(
        f"No Python on this computer will do, so set-up will download the installer uv "
        f"{uv.VERSION} ({wheel.megabytes} MB) from {host_of(uv.index_url())}, and a standalone "
        f"Python {VERSION} from {source}. That Python is kept in {folder}, for geobundle alone."
    )
    feedback.setProgressText("Downloading uv")
    program = uv.download(wheel, workshop, network, step.part(0, 0.4))

    def ask(*arguments: object) -> str:
        command = [program, "--offline", "--no-config", "--no-cache", "python", *arguments]
        unset = [n for n in os.environ if n.startswith("UV_") and n not in _MIRROR_VARIABLES]
        variables = {**dict.fromkeys(unset), "UV_PYTHON_INSTALL_DIR": str(folder), "NO_COLOR": "1"}
        ended = child.run(command, feedback, folder=workshop, variables=variables)
        if ended.status:
            said = " ".join(line.strip() for line in ended.lines[-6:]) or ended.last_line
            raise Failure(f"Python {VERSION} could not be installed. uv said: {said}")
        return ended.last_line

    request = f"cpython-{VERSION}-{wheel.system}"
    build = _newest(ask("list", request, "--only-downloads", "--output-format=json"))
    feedback.setProgressText(f"Downloading Python {build['version']}")
    # A mirror has a folder for each release, and the archives in that.
    release, name = unquote(urlsplit(build["url"]).path).split("/")[-2:]
    archive = workshop / "mirror" / release / name
    archive.parent.mkdir(parents=True)
    archive.write_bytes(network.fetch(build["url"], step.part(0.4, 1)))
    mirror, before = archive.parents[1].as_uri(), pythons_in(folder)
    try:
        ask("install", build["key"], "--reinstall", "--no-bin", "--no-registry", "--mirror", mirror)
    except Failure:
        # uv's last step is a link that we do not use, and that OneDrive blocks.
        if set(pythons_in(folder)) <= set(before):
            raise
        feedback.pushInfo("Python is in place, although uv ended with an error.")
    return pythons_in(folder)


def _newest(listing: str) -> dict[str, Any]:
    try:
        return json.loads(listing)[0]
    except (ValueError, LookupError):
        raise Failure(f"uv knows of no Python {VERSION} for this computer: {listing}") from None
