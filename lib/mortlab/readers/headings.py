"""Each column of a block with all the headings that stand over it."""

import re
from dataclasses import dataclass
from functools import cached_property

from mortlab.readers import cells
from mortlab.readers.grids import column_name
from mortlab.readers.labels import Label, read_label, sex_of_m
from mortlab.readers.layout import Block
from mortlab.readers.options import listed
from mortlab.readers.vocabulary import Vocabulary


@dataclass(frozen=True, eq=False)
class Column:
    """A column's place, its headings from the top down, and its cells."""

    place: int
    own: list[str]  # as written in this column
    stack: list[str]  # with those that reach over it from a neighbour
    labels: list[Label]  # what each of the stack says
    texts: list[str]

    @property
    def heading(self) -> str:
        return " ".join(text for text in self.stack if text)

    @property
    def role(self) -> str | None:
        """What its lowest heading says that it is, if it is a column of labels."""
        own = [label for label, text in zip(self.labels, self.own, strict=True) if text]
        if not own or any(label.measure for label in own):  # under ex, "year" is a unit
            return None
        return own[-1].role

    @cached_property
    def distinct(self) -> list[str]:
        return [text for text in dict.fromkeys(self.texts) if text]

    @cached_property
    def numeric(self) -> bool:
        """Whether it holds numbers, or only marks for missing ones."""
        sample = [text for text in self.distinct[:40] if not cells.is_missing(text)]
        if not sample:
            return bool(self.distinct)
        return sum(map(cells.is_number, sample)) > len(sample) / 2

    def answers_to(self, name: str) -> bool:
        """Whether `name` is one of its headings, all of them, or its letter, as in "column C"."""
        names = [*self.stack, self.heading, column_name(self.place)]
        return cells.tidy(name).casefold() in [each.casefold() for each in names if each]


def name_of(column: Column, columns: list[Column]) -> str:
    """A name for ``columns=`` that picks out this column alone."""
    if column.heading and sum(each.answers_to(column.heading) for each in columns) == 1:
        return column.heading
    return column_name(column.place)


def shown_headings(block: Block, columns: list[Column]) -> str:
    """The headings for a message, and any line above them that was taken for a title."""
    headings = [column.heading[:70] for column in columns if column.heading]
    shown = ", ".join(headings[:14]) + (", ..." if len(headings) > 14 else "") or "not headed"
    above = block.unread_headings.cells
    return f"{shown}; above them stand: {listed(above)}" if above else shown


def read_columns(block: Block, words: Vocabulary) -> list[Column]:
    """The block's columns. A merged or centred heading is given to each column under it."""
    width = max(len(row.cells) for row in [*block.header, *block.body])
    own = [[row.at(place) for place in range(width)] for row in block.header]
    spread = [_spread(own, level, words) for level in range(len(own))]
    meant = [_spelled_out(row) for row in spread]
    columns = []
    for place in range(width):
        stack = [row[place] for row in spread]
        labels = [read_label(row[place], words) for row in meant]
        texts = [row.at(place) for row in block.body]
        columns.append(Column(place, [row[place] for row in own], stack, labels, texts))
    return columns


def _spelled_out(row: list[str]) -> list[str]:
    """M may be a sex or the death rate, and actuaries write x for men's ages and y for women's."""
    if "qy" in row:
        row = [re.sub(r"^([qle])x$", r"male \1x", text) for text in row]
        row = [re.sub(r"^([qle])y$", r"female \1x", text) for text in row]
    stems = [text[:-1] for text in row if text.endswith("f") and f"{text[:-1]}m" in row]
    for stem in stems if len(stems) > 1 else [stem for stem in stems if stem.endswith("_")]:
        sexes = {f"{stem}f": f"{stem} female", f"{stem}m": f"{stem} male"}  # Df and Dm
        row = [sexes.get(text, text) for text in row]
    return [(sex_of_m(row) or "m") if text.lower() == "m" else text for text in row]


def _spread(rows: list[list[str]], level: int, words: Vocabulary) -> list[str]:
    row, above, below = rows[level], rows[:level], rows[level + 1 :]
    reaching = [
        place for place, text in enumerate(row) if text and not read_label(text, words).role
    ]
    spread = list(row)
    for lower in below:
        groups = _repeats(lower, words)
        inside = [[place for place in reaching if place in group] for group in groups]
        if len(groups) > 1 and all(len(places) == 1 for places in inside):
            for group, (source,) in zip(groups, inside, strict=True):
                for place in group:
                    spread[place] = row[place] or row[source]
            return spread

    carried = ""
    for place, text in enumerate(row):
        if text or any(upper[place] for upper in above):
            carried = text if place in reaching else ""
        elif any(lower[place] for lower in below):
            spread[place] = carried
    return spread


def _repeats(row: list[str], words: Vocabulary) -> list[range]:
    """The row cut wherever its headings start again, as in lx qx ex | lx qx ex."""
    starts, seen = [0], set[str]()
    for place, text in enumerate(row):
        label = read_label(text, words)
        meaning = text if label.measure in (None, "other", "error") else label.measure
        if text and meaning in seen:
            starts.append(place)
            seen.clear()
        seen.add(meaning)
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(row)], strict=True)]
