"""Quotation marks as people type them, rewritten as RFC 4180 has them.

Arrow lets one stray quote swallow the rows after it, so it is given only regular text. There, a
byte is inside a quoted field if an odd number of quotes lead up to it.
"""

import re
from typing import NamedTuple

import numpy as np

_QUOTE = ord('"')
_QUOTED = rb'"(?:[^"]++|"")*+"'


class Regular(NamedTuple):
    data: bytes  # up to the first field that is not closed
    rest: bytes  # from that field on
    is_broken: bool  # no more text could close that field
    quoted: np.ndarray | None  # for each byte of the data, unless it has no quotes


def regular(data: bytes, separator: bytes) -> Regular:
    """``data`` starts with a row and ends with a line. Lines keep their numbers."""
    if separator == b" ":
        data = re.sub(rb"(?<![^ \r\n])(?:(%b)| +)" % _QUOTED, rb"\1", data)
    if b'"' not in data:
        return Regular(data, b"", False, None)
    quoted = _quoted(data)
    if not quoted[-1] and _quotes_only_at_edges(data, quoted, separator):
        return Regular(data, b"", False, quoted)
    data, rest = _rewritten(data, separator)
    return Regular(data, rest, re.match(rb" *" + _QUOTED, rest) is not None, _quoted(data))


def split_fields(row: bytes, separator: bytes) -> list[bytes]:
    """Of one regular row."""
    if b'"' not in row:
        return row.split(separator)
    fields = re.findall(rb"(%b|[^%b]*)." % (_QUOTED, re.escape(separator)), row + separator, re.S)
    return [f[1:-1].replace(b'""', b'"') if f.startswith(b'"') else f for f in fields]


def bytes_among(data: bytes, among: bytes) -> np.ndarray:
    return np.frombuffer(data.translate(bytes(byte in among for byte in range(256))), dtype=bool)


def after_odd_count(marks: np.ndarray) -> np.ndarray:
    """``logical_xor.accumulate``, 64 marks at a time."""
    packed = np.packbits(marks, bitorder="little")
    words = np.append(packed, np.zeros(-len(packed) % 8, np.uint8)).view("<u8")
    for shift in (1, 2, 4, 8, 16, 32):
        words ^= words << shift
    words[1:] ^= -np.bitwise_xor.accumulate(words >> 63)[:-1]
    return np.unpackbits(words.view(np.uint8), count=len(marks), bitorder="little").view(bool)


def _quoted(data: bytes) -> np.ndarray:
    return after_odd_count(np.frombuffer(data, np.uint8) == _QUOTE)


def _quotes_only_at_edges(data: bytes, quoted: np.ndarray, separator: bytes) -> bool:
    codes = np.frombuffer(data, np.uint8)
    is_quote = codes == _QUOTE
    bare = ~(quoted | is_quote)
    for edge in b"\r\n" + separator:
        bare &= codes != edge
    return not ((bare[:-1] & is_quote[1:]).any() or (is_quote[:-1] & bare[1:]).any())


def _rewritten(data: bytes, separator: bytes) -> tuple[bytes, bytes]:
    """Spaces round a quoted field go, and a bare field with a quote in it is quoted."""
    edge = re.escape(separator) + rb"\r\n"
    padding = b"" if separator == b" " else b" *+"
    field = rb'(?<![^%b])%b(?:(%b)%b(?=[%b])|([^"%b]++"[^%b]*+)|")'
    done, position = bytearray(), 0
    for match in re.finditer(field % (edge, padding, _QUOTED, padding, edge, edge, edge), data):
        done += data[position : match.start()]
        if not match.lastindex:
            return bytes(done), data[match.start() :]
        done += match[1] or b'"%b"' % match[2].replace(b'"', b'""')
        position = match.end()
    return bytes(done) + data[position:], b""
