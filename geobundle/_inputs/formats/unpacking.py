"""The bytes of a file in blocks of whole lines, and the bounds on what packed files swell to."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import IO

from geobundle._base.errors import InputError
from geobundle._base.limits import LINE_BYTES, SWELLING, TEXT_BYTES
from geobundle._inputs.formats.archives import Member

PACKED = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
BLOCK_BYTES = 4 << 20
_HARMLESS_BYTES = 32_000_000


class Blocks:
    """``done`` is the share read so far. A file that is ``held`` in memory has a bounded size."""

    def __init__(self, source: Path | Member, name: str, *, held: bool) -> None:
        self._source, self._name, self._held = source, name, held
        self._path = source.archive if isinstance(source, Member) else source
        self._is_packed = isinstance(source, Member) or source.suffix.lower() in PACKED
        self.done = 0.0

    def __iter__(self) -> Iterator[bytes]:
        rest, total = b"", 0
        with self._reading(), self._path.open("rb") as file, self._unpacked(file) as stream:
            size = max(self._path.stat().st_size, 1)
            while block := stream.read(BLOCK_BYTES):
                total += len(block)
                if self._held:
                    check_unpacked(total, size if self._is_packed else total, self._name)
                self.done = file.tell() / size if file.seekable() else 0.0
                block = rest + block
                end = max(block.rfind(b"\n"), block.rfind(b"\r")) + 1
                rest = block[end:]
                LINE_BYTES.check_in(len(rest), self._name)
                if end:
                    yield block[:end]
            yield rest

    def _unpacked(self, file: IO[bytes]) -> IO[bytes]:
        if isinstance(self._source, Member):
            return zipfile.ZipFile(file).open(self._source.name)
        packer = PACKED.get(self._path.suffix.lower())
        return import_module(packer).open(file) if packer else file

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (MemoryError, InputError):
            raise
        except Exception as error:  # each packer has errors of its own
            reason = getattr(error, "strerror", None) or error
            verb = "unpack" if self._is_packed else "read"
            raise InputError(f"cannot {verb} {self._name}: {reason}") from error


def check_unpacked(size: int, packed_size: int, name: str) -> None:
    TEXT_BYTES.check_in(size, name)
    check_swelling(size, packed_size, name)


def check_swelling(size: int, packed_size: int, name: str) -> None:
    if size > _HARMLESS_BYTES:
        SWELLING.check_in(size // max(packed_size, 1), name)


def check_zip(archive: zipfile.ZipFile, name: str) -> None:
    members = archive.infolist()
    check_unpacked(sum(m.file_size for m in members), sum(m.compress_size for m in members), name)
