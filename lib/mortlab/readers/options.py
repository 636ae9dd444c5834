"""What the user has told the reader about a file."""

import json
from collections.abc import Mapping, Set
from dataclasses import dataclass, field

from mortlab.readers.cells import tidy
from mortlab.readers.vocabulary import Vocabulary

MEASURES = ("mx", "qx", "lx", "deaths", "exposure", "ex")
#: The measures from which rates can be had. Each is used in preference to those after it.
SOURCES = ("deaths", "mx", "qx", "lx")
KEY_ROLES = ("sex", "year", "cohort", "population", "indicator")
ROLES = ("age", *MEASURES, *KEY_ROLES, "value")
#: What starts a key of ``edit=`` that is meant for the file of exposures.
PARTNER = "exposure: "


@dataclass(frozen=True)
class Options:
    """The arguments of `read_mortality` that say how to read, checked."""

    words: Vocabulary
    columns: Mapping[str, list[str]]
    measure: str | None = None
    per: float | None = None
    decimal: str | None = None
    encoding: str | None = None
    edits: Mapping[str, str] = field(default_factory=dict)
    added_words: Mapping[str, str] = field(default_factory=dict)
    #: "deaths" or "exposure", if the other half of the counts comes from another file.
    half: str | None = None
    all_columns: Mapping[str, list[str]] = field(default_factory=dict)  # those of both files

    @property
    def is_partner(self) -> bool:
        """Whether the file is the one given as ``exposure=``."""
        return self.half == "exposure"

    def role_of(self, heading: str) -> str | None:
        """The role for which ``columns=`` names this heading or indicator."""
        for role, names in self.columns.items():
            if heading.casefold() in [tidy(name).casefold() for name in names]:
                return role
        return None

    def editing(self, changes: Mapping[str, str]) -> str:
        """The ``edit=`` argument that adds these changes to those already given."""
        start = PARTNER if self.is_partner else ""
        added = {start + target: text for target, text in changes.items()}
        return f"edit={as_code({**self.edits, **added})}"

    def adding(self, sheet: str, row: int) -> str:
        """The advice to type in the rows that are missing after this one."""
        target = after_row(sheet, row)
        form = "with the cells for VALUE, parted by semicolons, and a bar between rows"
        return f"give {self.editing({target: 'VALUE'})}, {form}"

    def wording(self, meanings: Mapping[str, str]) -> str:
        """The ``words=`` argument that adds these meanings to those already given."""
        return f"words={as_code({**self.added_words, **meanings})}"

    def naming(self, **headings: str | list[str]) -> str:
        """The ``columns=`` argument that adds these headings to those already named."""
        given = {role: [each] if isinstance(each, str) else each for role, each in headings.items()}
        taken = {name for names in given.values() for name in names}  # a heading has one role
        named = {}
        for role, names in (self.all_columns or self.columns).items():
            replaced = self.columns.get(role, []) if role in given else []  # in this file only
            named[role] = [name for name in names if name not in taken and name not in replaced]
        for role, names in given.items():
            named[role] = named.get(role, []) + names
        named = {role: names for role, names in named.items() if names}
        short = {role: each[0] if len(each) == 1 else each for role, each in named.items()}
        return f"columns={as_code(short)}"


def after_row(sheet: str, row: int) -> str:
    """The place of new rows after this one, as ``edit=`` takes it."""
    return f"sheet {sheet}, after row {row}" if sheet else f"after row {row}"


def gives_rates(measures: Set[str | None]) -> bool:
    return bool(measures & {"mx", "qx", "lx"}) or {"deaths", "exposure"} <= measures


def as_code(value: object) -> str:
    """A text, list or mapping as it is typed in Python."""
    return json.dumps(value, ensure_ascii=False)


def listed(texts: list[str], most: int = 14) -> str:
    """The first few distinct texts, for a message."""
    shown = [text[:70] for text in dict.fromkeys(texts) if text]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")
