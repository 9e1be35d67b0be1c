"""What came in the zip."""

import configparser
import hashlib
from pathlib import Path

_PLUGIN = Path(__file__).resolve().parents[1]
LIBRARY_SOURCE = _PLUGIN / "library"
WHEELS = _PLUGIN / "wheels"  # of the same library, compiled for some kinds of computer


def plugin_version() -> str:
    metadata = configparser.ConfigParser()
    metadata.read(_PLUGIN / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def icon_path(name: str) -> str:
    return str(_PLUGIN / "icons" / f"{name}.svg")


def library_digest() -> str:
    """Tells two builds apart even if they have one version number."""
    digest = hashlib.sha256()
    for path in sorted(LIBRARY_SOURCE.rglob("*")):
        if path.suffix in (".css", ".js", ".py", ".toml", ".xz"):
            digest.update(path.read_bytes())
    return digest.hexdigest()
