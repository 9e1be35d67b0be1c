"""As much of the .xls format as it takes to measure a file (MS-CFB and MS-XLS)."""

import struct
from collections.abc import Iterator, Sequence

SIGNATURE = bytes.fromhex("d0cf11e0a1b11ae1")
_LAST_SECTOR = 0xFFFFFFFA  # higher numbers end a chain
_SMALL_SECTOR, _SMALL_STREAM = 64, 4096
_ENTRY = 128
_CONTINUE = 0x003C


def workbook_stream(data: bytes) -> bytes:
    """The file is a small file system of chained sectors."""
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


def records(stream: bytes) -> Iterator[tuple[int, list[bytes]]]:
    """The kind of each, and its data with that of the records that continue it."""
    position, kind, parts = 0, 0, [b""]
    while position + 4 <= len(stream):
        following, size = struct.unpack_from("<2H", stream, position)
        if following != _CONTINUE:
            yield kind, parts
            kind, parts = following, []
        parts.append(stream[position + 4 : position + 4 + size])
        position += 4 + size
    yield kind, parts


def text_lengths(parts: list[bytes]) -> list[int]:
    """In the table of shared texts. A text that runs into the next part restates its width."""
    lengths, letters, extra = [], 0, 0  # the last two are what is left of the current text
    for part in parts:
        at, flags = (1, part[0]) if letters and part else (0, 0)
        while True:
            width = 1 + (flags & 1)
            taken = min(letters, (len(part) - at) // width)
            at, letters = at + taken * width, letters - taken
            taken = 0 if letters else min(extra, len(part) - at)
            at, extra = at + taken, extra - taken
            if letters or extra or at + 3 > len(part):
                break
            letters, flags = struct.unpack_from("<HB", part, at)
            lengths.append(letters)
            at += 3
            for flag, size, unit in (8, 2, 4), (4, 4, 1):  # runs of styles, and phonetics
                if flags & flag:
                    extra += unit * int.from_bytes(part[at : at + size], "little")
                    at += size
    return lengths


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
