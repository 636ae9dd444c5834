"""Which encoding a text file has."""

import codecs
import re
from collections.abc import Callable

WESTERN = "cp1252"
_OTHER_SCRIPTS = {"cp1251": "Cyrillic", "cp1253": "Greek", "cp932": "Japanese", "cp949": "Korean"}
_OTHER_SCRIPTS |= {"gbk": "Chinese", "cp950": "traditional Chinese", "cp1255": "Hebrew"}
_OTHER_LATIN = {"cp1250": "Central Europe", "cp1257": "the Baltic", "cp1254": "Turkish"}
_OTHER_LATIN |= {"mac_roman": "an old Mac", "cp850": "DOS"}
_TOP = 20_000  # bytes


def detect(data: bytes) -> str:
    """By the byte-order mark, else UTF-8, else Windows' Western code page."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for half, encoding in ((data[1:200:2], "utf-16-le"), (data[:200:2], "utf-16-be")):
        if half.count(0) > 0.8 * len(half):
            return encoding
    return "utf-8" if _decodes(data, "utf-8") else WESTERN


def choose(data: bytes, given: str | None, is_known: Callable[[str], bool]) -> str:
    """The user's encoding, unless the file says it is UTF-8; else that which gives known words."""
    found = detect(data)
    if given and not (found == "utf-8" and data.startswith(codecs.BOM_UTF8)):
        return given
    if found != WESTERN:
        return found

    def known_words(page: str) -> int:
        words = set(re.findall(r"[^\W\d_]+", data[:_TOP].decode(page, "replace")))
        # A short word may be known by chance, and so may one with a sign stuck to its end.
        telling = [word for word in words if len(word.encode()) > 3 and not word[:-1].isascii()]
        return sum(map(is_known, telling))

    pages = ["cp932"] if _is_in_another_script(data) else ["cp932", "mac_roman", "cp850"]
    return max([WESTERN, *(page for page in pages if _decodes(data, page))], key=known_words)


def _is_in_another_script(data: bytes) -> bool:
    """No Western word has four accents in a row, though a ruled line repeats one sign."""
    return any(len(set(run)) > 2 for run in re.findall(rb"[\x80-\xff]{4,}", data[:_TOP]))


def others_to_try(data: bytes) -> str:
    """The calls to offer for a text that does not look Western; none if it does."""
    text = data[:_TOP].decode(WESTERN, "replace")
    pages = {}
    if _is_in_another_script(data):
        pages = _OTHER_SCRIPTS
    elif re.search(r"[A-Za-z][£¥³¹¾ðýþŠŽ„][a-zæ]|[£¥¯„][a-z]{2}\w* ?[;,\t]", text):
        pages = _OTHER_LATIN
    calls = [f'encoding="{page}" for {pages[page]}' for page in pages if _decodes(data, page)]
    if not calls and not _decodes(data, WESTERN):
        calls = [
            f'encoding="{p}" for {use}' for p, use in _OTHER_LATIN.items() if _decodes(data, p)
        ]
    return ", or ".join(calls)


def _decodes(data: bytes, page: str) -> bool:
    try:
        data.decode(page)
    except UnicodeDecodeError:
        return False
    return True
