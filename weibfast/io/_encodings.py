"""Finding how a text file's bytes stand for characters."""

import codecs
import re

from .._support.column_names import DIRECTION, SPEED, words
from ._errors import ReadError, quoted

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp932", "gb18030", "euc_jp", "big5", "cp949", "cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp874")
# Files that go by the first name are written with the second, which adds characters.
SUPERSETS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030", "euc_kr": "cp949"}
LATIN_PAGES = ("cp1250", "cp850", "mac_roman")
# Bytes that are not UTF-8 arrive as lone surrogates.
WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def marked_encoding(head: bytes, given: str | None) -> str | None:
    """The one that the caller or the first bytes state. None for UTF-8 and for code pages."""
    if given:
        try:
            "".encode(given)
            b"1234".decode(given, "ignore")
        except (LookupError, ValueError):
            raise ReadError(f"the encoding {quoted(given)} is not known; try utf-8, cp1252 or cp932") from None
        return SUPERSETS.get(codecs.lookup(given).name, given)
    if marked := next((name for mark, name in MARKS if head.startswith(mark)), None):
        return marked
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    if len(re.findall(rb"[\0-\x08\x0e-\x19]", head)) > max(len(head) / 20, 1):
        raise ReadError("it is not text, JSON, Parquet, xlsx, or an archive of those; save it as CSV")
    return None


def _wind_words(sample: bytes, encoding: str) -> int:
    """How many cells speak of the wind when read so; -1 if they cannot be."""
    try:
        cells = re.split(r"[,;\t\n]", sample.decode(encoding))
    except UnicodeError:
        return -1
    return sum(bool(SPEED.search(text) or DIRECTION.search(text)) for text in map(words, cells[:500]))


def code_page(data: bytes) -> str | None:
    """Of text that is neither UTF-8 nor Western. Detectors err on a few words, so known names are asked first."""
    if data.isascii():
        return None
    sample = b"\n".join([line for line in data.splitlines()[:-1] or [data] if not line.isascii()][:200])
    broken = len(re.findall("[\udc80-\udcff]", sample.decode("utf-8", "surrogateescape")))
    if broken <= len(re.findall(rb"[\x80-\xff]", sample)) / 4:
        return None
    scores = {name: _wind_words(sample, name) for name in ("cp1252", *CODE_PAGES, *LATIN_PAGES)}
    if scores[best := max(scores, key=scores.__getitem__)] > max(scores["cp1252"], 0):
        return best if best in LATIN_PAGES or re.search(rb"[\x80-\xff].?[\x80-\xff]", sample) else None
    if not re.search(rb"[\x80-\xff]{4}|([\x81-\x9f].){3}", sample):  # Western words have no such runs
        return None
    from charset_normalizer import from_bytes

    found = from_bytes(sample, cp_isolation=list(CODE_PAGES)).best()
    return found.encoding if found else None


def as_western(block: bytes) -> bytes:
    """UTF-8 stays as it is, and other bytes are read as Windows-1252."""
    return block.decode("utf-8", "surrogateescape").translate(WESTERN).encode()
