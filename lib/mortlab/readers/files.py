"""From a file, however it was compressed or encoded, to bytes and text, within size limits."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from mortlab.data import limits
from mortlab.data.limits import limited, refuse_size
from mortlab.readers import code_pages

#: The most for a table that is read whole, which is every kind but the UN's.
MAX_TABLE_BYTES = 128 * 2**20
_NOT_TEXT = "is not text; give a CSV, a text file or a workbook"


@contextmanager
def intact(name: str) -> Iterator[None]:
    """Turn the many ways in which unpacking fails into one message."""
    try:
        yield
    except (EOFError, OSError, zlib.error, lzma.LZMAError, zipfile.BadZipFile) as error:
        if isinstance(error, OSError) and error.errno:  # the disk's fault, and not gzip's or bz2's
            raise
        raise ValueError(f"{name} is cut off or damaged; download or save it again") from None
    except NotImplementedError as error:
        raise ValueError(f"{name} cannot be unpacked ({error}); unpack it first") from None


def unpacked(stream: IO[bytes], name: str) -> io.BufferedReader:
    """The content of a text file, which is gzipped or not whatever its name says."""
    raw = limited(stream, name)
    zipped = raw.peek(2)[:2] == b"\x1f\x8b"
    return limited(gzip.GzipFile(fileobj=raw) if zipped else raw, name, lines=True)


def open_archive(stream: IO[bytes], name: str) -> zipfile.ZipFile:
    """A zip archive whose entries are within the limit. They cannot exceed their stated sizes."""
    archive = zipfile.ZipFile(stream)
    refuse_size(name, sum(entry.file_size for entry in archive.infolist()), limits.MAX_BYTES)
    if any(entry.flag_bits & 1 for entry in archive.infolist()):
        raise ValueError(f"{name} is protected by a password; unpack it first")
    if any(entry.header_offset < 0 for entry in archive.infolist()):
        raise zipfile.BadZipFile
    return archive


def read_text(content: IO[bytes], name: str, encoding: str | None = None) -> str:
    """The text of a file, unless it is empty or of a kind that holds no table to read."""
    data = content.read(MAX_TABLE_BYTES + 1)
    refuse_size(name, len(data), MAX_TABLE_BYTES)
    if data.startswith(b"%PDF"):
        raise ValueError(f"{name} is a PDF, not text; download the table as a workbook or CSV")
    try:
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding or code_pages.detect(data))
    except (UnicodeDecodeError, LookupError) as error:
        if b"\0\0\0\0" in data[:2000]:
            raise ValueError(f"{name} {_NOT_TEXT}") from None
        found = code_pages.detect(data)
        if found.startswith(("utf-16", "utf-32")) and encoding in (None, found):
            raise ValueError(f"{name} is cut off or damaged; download or save it again") from None
        calls = code_pages.others_to_try(data) or f'encoding="{found}"'
        raise ValueError(f"{name} cannot be decoded ({error}); give {calls}") from None
    # UTF-8 that a spreadsheet has opened as Western, and saved again.
    if "Ã" in text or "â€" in text:
        with suppress(UnicodeError):
            text = text.encode(code_pages.WESTERN).decode()
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise ValueError(f"{name} is empty; download or save it again")
    if "\0" in text:
        raise ValueError(f"{name} {_NOT_TEXT}")
    _refuse_other_formats(text, name)
    return text


def _refuse_other_formats(text: str, name: str) -> None:
    start = text.lstrip()[:2000].lower()
    if "<xtbml" in start:
        return
    if re.match(r"<(!doctype|html|head|body|\?xml|meta|script|title|div|table|!--)", start):
        if len(re.findall(r"<(?:tr|row)\b", text, re.I)) > 10:
            raise ValueError(
                f"{name} is a table in a web page or in XML; open it in a spreadsheet and save it "
                "as .xlsx"
            )
        if start.startswith("<?xml") and "<html" not in start:
            raise ValueError(f"{name} is XML, but not XTbML; download the table as CSV")
        raise ValueError(
            f"{name} is a web page, perhaps a login or error page; log in and save the data again"
        )
    if re.match(r'\[?\s*\{\s*"', start):
        raise ValueError(f"{name} is JSON, which is not read; download the table as CSV")
    if start.startswith("{\\rtf"):
        raise ValueError(f"{name} is in rich text format; save it as plain text")
    if re.match(r"(charset|axis-version)=", start):
        raise ValueError(f"{name} is a PC-Axis file, which is not read; download the table as CSV")
