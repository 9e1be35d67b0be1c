"""Finding the data in a zip: beside its documents, in a folder, or among the extras of a Mac."""

import zipfile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from geobundle._base.errors import InputError
from geobundle._base.names import name_key
from geobundle._inputs.formats.layer_choice import choose_layer

_SPATIAL = (
    ".shp",
    ".gpkg",
    ".geojson",
    ".fgb",
    ".gdb",
    ".kml",
    ".gml",
    ".topojson",
    ".tab",
    ".mif",
)
_TEXT = (".csv", ".tsv", ".psv")
_PERHAPS_DATA = (".json", ".txt", ".dat", "")


class Member(NamedTuple):
    archive: Path
    name: str
    layer: str | None  # that was asked for, and is not the member itself

    @property
    def is_text(self) -> bool:
        return not self.name.lower().endswith((*_SPATIAL, ".json"))

    @property
    def gdal_path(self) -> str:
        return f"/vsizip/{self.archive.resolve().as_posix()}/{self.name}"


def find_member(path: Path, name: str, role: str, layer: str | None) -> Member | None:
    """None for another kind of file, or for a zip of which only GDAL can make sense."""
    if path.suffix.lower() != ".zip" or not path.is_file():
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            members = _datasets(archive.namelist())
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
        raise InputError(f"cannot unpack {name}: {error}") from error
    spatial, text, others = (
        [member for member in members if member.suffix.lower() in extensions]
        for extensions in (_SPATIAL, _TEXT, _PERHAPS_DATA)
    )
    wanted = name_key(layer or role)
    named = [m for m in spatial + text + others if wanted in (name_key(m.stem), name_key(m))]
    if named and len({member.parent for member in named}) == 1:
        return Member(path, str(named[0]), None)
    rivals = spatial or text or (others if others == members else [])  # not just a README
    if len(rivals) < 2:
        return Member(path, str(rivals[0]), layer) if rivals else None
    stems = [member.stem for member in rivals]
    titles = stems if len(set(stems)) == len(stems) else list(map(str, rivals))
    chosen = choose_layer(titles, layer, name, role)
    return Member(path, str(rivals[titles.index(chosen)]), None)


def _datasets(names: list[str]) -> list[PurePosixPath]:
    """A file geodatabase is a folder."""
    paths = (PurePosixPath(name) for name in names if not name.endswith("/"))
    real = (p for p in paths if "__MACOSX" not in p.parts and not p.name.startswith("."))
    return list(dict.fromkeys(p.parent if p.parent.suffix.lower() == ".gdb" else p for p in real))
