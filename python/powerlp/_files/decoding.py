"""Turns the bytes of a file into UTF-8 with Unix line ends."""

from __future__ import annotations

import codecs
import re
import unicodedata

from powerlp._files.errors import ReadError

# The UTF-32 marks come first, because one starts with a UTF-16 mark.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# With no mark, a file starts in ASCII, and the places of its zero bytes give the encoding away.
_ZERO_PATTERNS = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
# CPLEX starts its files with such a comment.
_DECLARATION = re.compile(rb"[\\*] ?ENCODING=([\w-]{1,40})")
# What pasting from a web page or a word processor leaves behind.
_ODD_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u2060\ufeff]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_DOS_END_OF_FILE = b"\x1a"


def as_utf8(
    content: bytearray, encoding: str | None, name: str, warnings: list[tuple[int, str]]
) -> bytes | bytearray:
    encoding = encoding or _marked_encoding(content)
    text: bytes | bytearray = content
    if encoding is not None or not content.isascii():
        decoded = _decode(content, encoding, name) if encoding else _guess(content, name, warnings)
        plain = _INVISIBLE.sub("", _ODD_SPACES.sub(" ", decoded))
        # An accent may be typed in two ways, which must not make two names.
        text = unicodedata.normalize("NFC", plain).encode(errors="replace")
    text = _with_unix_line_ends(text)
    if text.endswith(_DOS_END_OF_FILE):
        text = text.rstrip(_DOS_END_OF_FILE)
    if (zero := text.find(0)) >= 0:
        raise ReadError(name, _line_at(text, zero), "a zero byte: this is not a text file")
    return text


def _marked_encoding(content: bytearray) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    return _ZERO_PATTERNS.get(tuple(byte == 0 for byte in content[:4]))  # type: ignore[arg-type]


def _decode(content: bytearray, encoding: str, name: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        before = content[: error.start].decode(encoding, errors="replace").encode(errors="replace")
        cause = f"the text is not valid {encoding} ({error.reason}); name its encoding in encoding="
        raise ReadError(name, _line_at(before, len(before)), cause) from None
    except UnicodeError as error:
        raise ReadError(name, None, f"the text is not valid {encoding} ({error})") from None


def _guess(content: bytearray, name: str, warnings: list[tuple[int, str]]) -> str:
    """Valid UTF-8 outweighs a declaration, which an editor leaves in place when it converts."""
    try:
        return content.decode()
    except UnicodeDecodeError as error:
        line = _line_at(content, error.start)
    if declared := _DECLARATION.match(content):
        encoding = declared[1].decode()
        try:
            return _decode(content, encoding, name)
        except LookupError:
            raise ReadError(name, 1, f"the declared encoding {encoding!r} is unknown") from None
    advice = "if names look wrong, name its encoding in encoding="
    warnings.append((line, f"bytes that are not UTF-8 are read as cp1252; {advice}"))
    # Byte by byte, because a file that two editors have saved may hold both encodings.
    return _UNDECODED.sub(_as_cp1252, content.decode(errors="surrogateescape"))


def _as_cp1252(escaped: re.Match[str]) -> str:
    byte = escaped[0].encode(errors="surrogateescape")
    return byte.decode("cp1252", errors="ignore") or byte.decode("latin-1")


def _with_unix_line_ends(text: bytes | bytearray) -> bytes | bytearray:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _line_at(text: bytes | bytearray, place: int) -> int:
    return _with_unix_line_ends(text[:place]).count(b"\n") + 1
