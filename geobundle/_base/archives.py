"""GDAL's names for a file inside an archive on this machine."""

import os
import re
from pathlib import Path
from typing import NamedTuple

_PREFIX = re.compile(r"[/\\]vsi(zip|tar|gzip)[/\\]|(zip|tar|gzip)(?:\+file)?://")
_REMOTE = re.compile(r"(^|[/{])vsi(curl|s3|gs|az|adls|oss|swift|(web)?hdfs)|\w\w://")


class PackedFile(NamedTuple):
    archive: Path  # exists
    gdal_name: str


def archive_member(source: str | os.PathLike[str]) -> PackedFile | None:
    """For ``/vsizip/a.zip/b.tif``, ``zip://a.zip!b.tif``, ``a.zip/b.tif`` and ``a.zip``, and
    likewise for tar and gzip with a prefix. None unless the archive is a local file."""
    name = os.fsdecode(source)
    prefix = _PREFIX.match(name)
    kind, rest = (prefix[1] or prefix[2], name[prefix.end() :]) if prefix else ("zip", name)
    rest = re.sub(r"^\{(.*?)\}", r"\1", rest)
    rest = re.sub(r"(?i)(\.(?:zip|tar|tgz|gz))!/?", r"\1/", rest)
    # As a Path, /vsizip//data/a.zip has lost its second slash.
    for spelling in (rest, f"/{rest}") if prefix and not isinstance(source, str) else (rest,):
        path = Path(os.path.expanduser(spelling)).absolute()  # noqa: PTH111 (Path's can raise)
        archive = next(filter(os.path.isfile, (path, *path.parents)), None)
        if archive is not None and (prefix or archive.suffix.lower() == ".zip"):
            if kind == "gzip":
                return PackedFile(archive, f"/vsigzip/{archive}")
            inside = path.relative_to(archive).parts
            return PackedFile(archive, "/".join([f"/vsi{kind}/{{{archive}}}", *inside]))
    return None


def is_remote(name: str) -> bool:
    return bool(_REMOTE.search(_PREFIX.sub("", name, count=1)))
