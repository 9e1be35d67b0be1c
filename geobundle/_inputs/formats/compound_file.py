"""The container of an .xls file, a small file system of chained sectors (MS-CFB)."""

import struct
from collections.abc import Sequence

SIGNATURE = bytes.fromhex("d0cf11e0a1b11ae1")
_LAST_SECTOR = 0xFFFFFFFA  # higher numbers end a chain
_SMALL_SECTOR, _SMALL_STREAM = 64, 4096
_ENTRY = 128


def workbook_stream(data: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, _, small_table, _, more = struct.unpack_from("<6I", data, 48)
    listed, sectors = _numbers(data[76:512]), data[size:]
    while more <= _LAST_SECTOR:
        *numbers, more = _numbers(sectors[more * size : (more + 1) * size])
        listed += numbers
        if len(listed) * size > len(data) + size * size:
            raise ValueError("its sectors form a loop")
    table = _numbers(b"".join(sectors[at * size : (at + 1) * size] for at in listed))

    entries = _chain(sectors, size, table, directory)
    streams = {}
    for at in range(0, len(entries), _ENTRY):
        title = entries[at : at + 64].decode("utf-16-le", "replace").partition("\0")[0]
        streams[title] = struct.unpack_from("<2I", entries, at + 116)
    if "EncryptedPackage" in streams:
        raise ValueError("it is protected by a password")
    if not (found := streams.get("Workbook") or streams.get("Book")):
        raise ValueError("it has no sheets")
    first, length = found
    if length >= _SMALL_STREAM:
        return _chain(sectors, size, table, first)[:length]
    small_sectors = _chain(sectors, size, table, struct.unpack_from("<I", entries, 116)[0])
    table = _numbers(_chain(sectors, size, table, small_table))
    return _chain(small_sectors, _SMALL_SECTOR, table, first)[:length]


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))


def _chain(sectors: bytes, size: int, following: Sequence[int], at: int) -> bytes:
    parts: list[bytes] = []
    while at <= _LAST_SECTOR:
        if len(parts) * size > len(sectors):
            raise ValueError("its sectors form a loop")
        parts.append(sectors[at * size : (at + 1) * size])
        at = following[at]
    return b"".join(parts)
