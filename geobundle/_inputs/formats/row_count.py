"""Refusing a file that is too long before the time and memory go into reading it."""

import os
from importlib import import_module
from pathlib import Path
from typing import Any

from geobundle._base.limits import Limit
from geobundle._inputs.formats.layer_choice import choose_layer
from geobundle._inputs.formats.sources import PARQUET, file_and_layer, is_delimited
from geobundle._inputs.formats.unpacking import PACKED

_BLOCK = 2**22
_SPARE_LINES = 100  # for a header, titles and footnotes


def refuse_long_flows(source: Any, layer: str | None, limit: Limit) -> None:
    """What cannot be counted quickly passes, and is left to the reader."""
    if not isinstance(source, str | os.PathLike):
        return
    name, suffixed = file_and_layer(source)
    path = Path(name).expanduser()
    try:
        count = _count_rows(path, layer or suffixed or None, limit.most)
    except Exception:  # the reader explains a bad file better
        return
    if count is None:
        raise limit.refusal(f"more than that in {path.name}")
    limit.check(count)


def _count_rows(path: Path, layer: str | None, most: int) -> int | None:
    """None where counting stopped early, and 0 where it is not worth while."""
    extension = path.suffix.lower()
    if extension in PARQUET:
        import pyarrow.dataset

        return int(pyarrow.dataset.dataset(path).count_rows())
    if not path.is_file() or (extension not in PACKED and path.stat().st_size <= most):
        return 0
    if is_delimited(path):
        return None if _has_more_lines(path, most + _SPARE_LINES) else 0
    if extension in (".gpkg", ".shp", ".fgb"):
        import pyogrio

        layer = choose_layer(list(pyogrio.list_layers(path)[:, 0]), layer, path.name, "flows")
        return int(pyogrio.read_info(path, layer=layer)["features"])
    return 0


def _has_more_lines(path: Path, most: int) -> bool:
    """Line ends inside quotes do not count."""
    packer = PACKED.get(path.suffix.lower())
    lines, quoted = 0, 0
    with import_module(packer).open(path) if packer else path.open("rb") as stream:
        while lines <= most and (block := stream.read(_BLOCK)):
            pieces = block.split(b'"')
            lines += b"".join(pieces[quoted::2]).count(b"\n")
            quoted = (quoted + len(pieces) - 1) % 2
    return lines > most
