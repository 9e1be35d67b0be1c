"""Builds the zip that QGIS installs: python qgis_plugin/build_zip.py dist/geobundle_qgis.zip"""

from __future__ import annotations

import sys
import zipfile
from pathlib import Path

_PLUGIN = Path(__file__).resolve().parent
_ROOT = _PLUGIN.parent
_FOLDER = "geobundle_qgis"  # not "geobundle", which would hide the library in QGIS's console
_SOURCES = (".css", ".html", ".js", ".py", ".qml", ".svg", ".txt", ".typed")


def build(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}")
    with zipfile.ZipFile(draft, "w") as archive:
        for name, path in sorted(_contents().items()):
            entry = zipfile.ZipInfo(
                f"{_FOLDER}/{name}"
            )  # undated, so equal sources give equal zips
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    draft.replace(target)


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


if __name__ == "__main__":
    build(Path(sys.argv[1]))
