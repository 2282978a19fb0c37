"""Bytes to text, in the encodings that spreadsheets and editors save."""

import codecs
import re

from ....shop.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    ("\ufeff".encode("gb18030"), "GB18030"),
)
_SAMPLE = 1 << 18
_ACCENT_OR_CHINESE = re.compile("[À-ÿ\u4e00-\u9fff]")
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]+")
_WESTERN_PAIR = re.compile(r"[a-zA-Z][ß-ÿ]{2}|[ß-ÿ]{2}[a-z]|[A-Z][À-ß]{2}[A-Z]|[ÄÖÜ]ß[a-z]|[\xa0–—€°„“”«»]{2}")


def decode(data: bytes, where: str, encoding: str | None = None) -> str:
    """The text, without a byte-order mark. `encoding` is the user's, and overrules what the bytes look like."""
    name = encoding or encoding_of(data)
    try:
        text = data.decode(name)
    except LookupError:
        raise InputError(f'--encoding: "{name}" is not an encoding. Try utf-8, windows-1252 or gb18030.') from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{where}, line {line}: this is not {name} text. Save the file as UTF-8, or name its --encoding."
        ) from None
    except ValueError:
        raise InputError(f'--encoding: "{name}" cannot read {where}.') from None
    # Some old programs pad a file with zeros, or end it with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x00\x1a")


def encoding_of(data: bytes) -> str:
    """The encoding that the bytes are marked with, or else the one that they look like."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # Digits, separators and line ends all have a zero byte in UTF-16, and always on the same side.
    sample = data[:_SAMPLE].rstrip(b"\x00")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) * 10 > len(sample):
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    if _is(data, "UTF-8"):
        return "UTF-8"
    # The code pages would accept damaged UTF-8, and garble every accent in it.
    salvaged = data.decode("UTF-8", "replace")
    if len(_ACCENT_OR_CHINESE.findall(salvaged)) > salvaged.count("\ufffd"):
        return "UTF-8"
    if _is(data, "GB18030") and not (_is(data, "Windows-1252") and _looks_western(data)):
        return "GB18030"
    return "Windows-1252"


def _is(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _looks_western(data: bytes) -> bool:
    """Accents stand alone or in pairs within a word; Chinese read as Windows-1252 gives runs of odd signs.

    Statistical detectors need more prose than a table has: often a single header is all that is not ASCII.
    """
    text = data.decode("Windows-1252")
    votes = 0
    for run in _BEYOND_ASCII.finditer(text):
        start, end = run.span()
        western = end - start == 1 or (end - start == 2 and _WESTERN_PAIR.search(text, max(start - 1, 0), end + 1))
        votes += 1 if western else start - end
        if abs(votes) > _SAMPLE:
            break
    return votes > 0
