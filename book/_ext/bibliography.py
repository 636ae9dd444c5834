"""The bibliography, gathered from the chapters' further reading."""

import re
from pathlib import Path

import nbformat

CHAPTERS = Path(__file__).resolve().parents[1] / "chapters"


def works() -> list[str]:
    """Markdown: each work once, in its fullest entry, with links to the chapters that list it."""
    entries: dict[str, list[tuple[str, str]]] = {}
    for path in sorted(CHAPTERS.glob("*.ipynb")):
        cells = nbformat.read(path, as_version=4).cells
        reading = cells[-1].source.partition("## Further reading")[2]
        for entry, work in re.findall(r"^- ((.+? \(\d{4}\)).*)", reading, re.MULTILINE):
            entries.setdefault(work, []).append((entry, f"[](../chapters/{path.name})"))
    lines = []
    for _, found in sorted(entries.items()):
        texts, links = zip(*found, strict=True)
        lines.append(f"- {max(texts, key=len)} In {' and '.join(links)}.")
    return lines
