"""From the bytes of a text file to its text."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain

from geobundle._base.errors import InputError
from geobundle._base.limits import LINE_BYTES

_MARKED = (  # UTF-32's mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALPHABET_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874"]
_EAST_ASIAN_PAGES = ["cp932", "gbk", "cp949", "cp950"]
_LATIN_PAGES = ["cp1250", "cp1254", "cp1257", "mac_roman", "cp850"]
_SAMPLE = 200_000
_WESTERN = "Windows-1252"
_MIXED = "UTF-8 with stray Windows-1252 letters"
# Bytes that are signs in Windows-1252, and letters in the other Latin code pages.
_SIGN_IN_A_WORD = rb"[A-Za-z][\x80-\x84\x86-\x89\x8d-\x90\x9d\xa1-\xac\xaf-\xb3\xb9\xbc-\xbf][a-z]"


def decode(data: bytes, name: str, guesses: list[str], encoding: str | None = None) -> str:
    """An encoding that is neither named nor marked in the file is told of in ``guesses``."""
    return "".join(_decode_blocks(iter([data]), name, guesses, encoding))


def decode_lines(
    blocks: Iterator[bytes], name: str, guesses: list[str], encoding: str | None
) -> Iterator[str]:
    """The same for a file in blocks, as pieces of whole lines without invisible marks."""
    rest = ""
    for text in _decode_blocks(blocks, name, guesses, encoding):
        text = rest + text
        # A line feed may yet follow the last carriage returns.
        open_end = len(text) - text.endswith("\r") - text.endswith("\r\r")
        end = max(text.rfind("\n"), text.rfind("\r", 0, open_end)) + 1
        rest = text[end:]
        LINE_BYTES.check_in(len(rest), name)
        if end:
            yield _clean(text[:end])
    if rest := _clean(rest).rstrip("\x1a"):
        yield rest + "\n"


def _clean(text: str) -> str:
    text = unicodedata.normalize("NFC", text).replace("\0", "").replace("\ufeff", "")
    # Python's csv module ends lines so on Windows, unless it is told not to.
    return text.replace("\r\r\n", "\r\n") if "\r" in text else text


def _decode_blocks(
    blocks: Iterator[bytes], name: str, guesses: list[str], encoding: str | None
) -> Iterator[str]:
    """The blocks end at a line's end, unless they are UTF-16 or UTF-32."""
    first = next(blocks, b"")
    if encoding := known_encoding(encoding) or _wide_encoding(first):
        try:
            yield from codecs.iterdecode(chain([first], blocks), encoding)
        except UnicodeError as error:
            reason = getattr(error, "reason", error)
            raise InputError(f"{name} is not valid {encoding.upper()}: {reason}") from error
        return
    first = first.removeprefix(codecs.BOM_UTF8)
    head = first[:4096]
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > max(3, len(head) // 25):
        raise InputError(f"{name} is not a text table; give it the extension of its real format")
    encoding, sound = "utf-8", 0  # about how many letters beyond ASCII were valid UTF-8
    for data in chain([first], blocks):
        try:
            text = _decoded(data, encoding)
        except UnicodeDecodeError as error:
            if encoding != "utf-8":
                raise InputError(f"{name} mixes encodings; save it as UTF-8") from error
            encoding = _guess(data, sound)
            text = _decoded(data, encoding)
            guesses.append(_guess_note(text, name, encoding))
        sound += len(data) - len(text)
        yield text


def known_encoding(encoding: str | None) -> str | None:
    try:
        if encoding is not None:
            "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"there is no encoding {encoding!r}; use a name such as 'utf-8', 'cp1252' or 'gbk'"
        ) from None
    return encoding


def _guess_note(text: str, name: str, description: str) -> str:
    first = re.search(r"[^\x00-\x7f]", text)
    near = text[max(first.start() - 15, 0) : first.end() + 30] if first else ""
    example = re.search(r"[^,;\t\r\n\"]{0,15}[^\x00-\x7f][^,;\t\r\n\"]{0,15}", near)
    return (
        f"{name} is not UTF-8 and was read as {description}; if "
        f"{example[0] if example else ''!r} looks wrong, save the file as UTF-8"
    )


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKED:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) <= len(low) / 20:
            return encoding
    return None


def _guess(data: bytes, sound: int) -> str:
    escaped = data.decode("utf-8", "surrogateescape")
    stray = len(data) - len(escaped.encode("utf-8", "ignore"))
    if sound + len(escaped) - len(escaped.encode("ascii", "ignore")) >= 3 * stray:
        return _MIXED

    # Detectors are misled by the ids and numbers that make up most of a table.
    fields = [f for f in re.split(rb'[,;\t\r\n"]', data) if not f.isascii()]
    sample = b" ".join(dict.fromkeys(fields))[:_SAMPLE].rpartition(b" ")[0] + b" " + fields[-1]
    in_runs = sum(map(len, re.findall(rb"[\x80-\xff]{3,}|(?:[\x81-\x9f][@-\xfc]){2,}", sample)))
    latin = in_runs < len(re.findall(rb"[\x80-\xff]", sample)) / 2
    odd_in_a_word = re.search(_SIGN_IN_A_WORD, sample)
    if not latin or odd_in_a_word:
        from charset_normalizer import from_bytes

        for match in from_bytes(
            sample, cp_isolation=_LATIN_PAGES if latin else _other_pages(sample)
        ):
            try:
                data.decode(match.encoding)
            except UnicodeDecodeError:
                continue
            return match.encoding
    return _WESTERN


def _other_pages(sample: bytes) -> list[str]:
    """Pairs of Cyrillic or Greek letters are valid East Asian characters too, but rare ones."""
    leads = re.findall(rb"(?s)([\x81-\xff]).", sample)
    rare = sum(lead >= b"\xd8" for lead in leads)
    return _ALPHABET_PAGES + (_EAST_ASIAN_PAGES if 2 * rare <= len(leads) else [])


def _decoded(data: bytes, encoding: str) -> str:
    if encoding == _MIXED:
        escaped = data.decode("utf-8", "surrogateescape")
        return re.sub("[\udc80-\udcff]", lambda m: _western(bytes([ord(m[0]) & 0xFF])), escaped)
    return _western(data) if encoding == _WESTERN else data.decode(encoding)


def _western(data: bytes) -> str:
    """Windows-1252, with its five unassigned bytes kept as Windows keeps them."""
    text = data.decode("cp1252", "surrogateescape")
    for byte in b"\x81\x8d\x8f\x90\x9d":
        text = text.replace(chr(0xDC00 + byte), chr(byte))
    return text
