"""Checks that no output takes the place of an input or of another output."""

from collections.abc import Iterable
from pathlib import Path

from geobundle._base.archives import archive_member
from geobundle._base.errors import OutputError
from geobundle._inputs.formats.sources import file_and_layer


def check_distinct(outputs: list[Path]) -> None:
    places = [path.resolve() for path in outputs]
    for number, path in enumerate(outputs):
        if places[number] in places[:number]:
            raise OutputError(f"{path} is named as an output twice")


def check_not_input(path: Path, inputs: Iterable[str]) -> None:
    files = [Path(file_and_layer(name)[0]).expanduser() for name in inputs]
    files += [member.archive for file in files if (member := archive_member(file))]
    if path.exists() and any(file.exists() and file.samefile(path) for file in files):
        raise OutputError(f"cannot write {path}: it is one of the inputs")


def names(paths: list[Path]) -> str:
    return ", ".join(map(str, paths))
