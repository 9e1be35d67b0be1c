"""Builds the zip that QGIS installs: python qgis_plugin/build_zip.py dist/geobundle_qgis.zip"""

from __future__ import annotations

import argparse
import re
import zipfile
from pathlib import Path
from typing import Mapping, Sequence

_PLUGIN = Path(__file__).resolve().parent
_ROOT = _PLUGIN.parent
_FOLDER = "geobundle_qgis"  # not "geobundle", which would hide the library in QGIS's console
_SOURCES = (".css", ".html", ".js", ".py", ".qml", ".svg", ".ttf", ".txt", ".typed", ".xz")
_URL = r"https?://[^\s/]+\S*"
# What the plugin repository asks of whoever publishes the zip, and the form of each.
_PUBLISHER = {"email": r"[^\s@]+@[^\s@]+", "homepage": _URL, "repository": _URL, "tracker": _URL}


def build(
    target: Path, publisher: Mapping[str, str] | None = None, wheels: Sequence[Path] = ()
) -> None:
    contents = {name: path.read_bytes() for name, path in _contents().items()}
    for wheel in wheels:
        _check_wheel(wheel, contents)
        contents[f"wheels/{wheel.name}"] = wheel.read_bytes()
    contents["metadata.txt"] = _filled_in(
        contents["metadata.txt"].decode(), publisher or {}
    ).encode()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}")
    with zipfile.ZipFile(draft, "w") as archive:
        for name, content in sorted(contents.items()):
            # Undated, so that equal sources give equal zips.
            entry = zipfile.ZipInfo(f"{_FOLDER}/{name}")
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    draft.replace(target)


def _check_wheel(wheel: Path, contents: Mapping[str, bytes]) -> None:
    """A plugin can talk only to the library that it was built with."""
    if not zipfile.is_zipfile(wheel):
        raise ValueError(f"--wheel: {wheel} is not a wheel")
    with zipfile.ZipFile(wheel) as archive:
        held = {f"library/{name}": archive.read(name) for name in archive.namelist()}
    for name, source in contents.items():
        # A wheel may come from a checkout on Windows, which has other ends of lines.
        is_same = held.get(name, b"").splitlines() == source.splitlines()
        if name.startswith("library/geobundle/") and not is_same:
            raise ValueError(f"--wheel: {wheel} has another {name[8:]}. Run make wheel again")


def _filled_in(metadata: str, publisher: Mapping[str, str]) -> str:
    lines = metadata.splitlines()
    for key, value in publisher.items():
        if not re.fullmatch(_PUBLISHER[key], value):
            kind = "an email address" if key == "email" else "a URL that starts with https://"
            raise ValueError(f"--{key} must be {kind}, not {value!r}")
        # The repository reads the file with configparser, for which % is special.
        lines[lines.index(f"{key}=")] += value.replace("%", "%%")
    return "\n".join(lines) + "\n"


def _contents() -> dict[str, Path]:
    contents = {path.relative_to(_PLUGIN).as_posix(): path for path in _sources(_PLUGIN)}
    del contents[Path(__file__).name]
    contents["LICENSE"] = _ROOT / "LICENSE"
    beside = [_ROOT / name for name in ("pyproject.toml", "README.md", "LICENSE")]
    for path in (*beside, *_sources(_ROOT / "geobundle")):
        contents[f"library/{path.relative_to(_ROOT).as_posix()}"] = path
    return contents


def _sources(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.suffix in _SOURCES]


def main() -> None:
    parser = argparse.ArgumentParser(description="Builds the zip that QGIS installs.")
    parser.add_argument("target", type=Path)
    help_text = "from make wheel: set-up compiles nothing on a computer that one of them fits"
    parser.add_argument("--wheel", type=Path, nargs="+", default=[], help=help_text)
    for key in _PUBLISHER:
        parser.add_argument(f"--{key}", default=argparse.SUPPRESS, help="for the plugin repository")
    publisher = vars(parser.parse_args())
    try:
        build(publisher.pop("target"), wheels=publisher.pop("wheel"), publisher=publisher)
    except ValueError as error:
        parser.error(str(error))
    missing = [f"--{key}" for key in _PUBLISHER if key not in publisher]
    if missing:
        print(f"QGIS can install this zip. To publish it, also give {', '.join(missing)}.")


if __name__ == "__main__":
    main()
