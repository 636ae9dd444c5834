"""How the user's arguments are shared between a file of deaths and one of exposures."""

from dataclasses import replace

import pandas as pd

from mortlab.readers import cells, pairing, selection
from mortlab.readers.errors import TableError
from mortlab.readers.grids import TOP, Grid
from mortlab.readers.options import Options


def options_for(count: str, options: Options) -> Options:
    """The options for the file that holds "deaths" or "exposure"."""
    lacking = "deaths" if count == "exposure" else "exposure"
    return replace(
        options,
        columns={role: names for role, names in options.columns.items() if role != lacking},
        all_columns=options.columns,
        measure=options.measure if count == "deaths" else None,
        half=count,
    )


def with_own_columns(options: Options, grids: list[Grid]) -> Options:
    """One of two files is read with those names in ``columns=`` that are its own."""
    if not (options.half and options.columns):
        return options
    texts = {text.casefold() for grid in grids for row in grid.rows[:TOP] for text in row.cells}
    columns = {}
    for role, names in options.columns.items():
        if own := [name for name in names if role == options.half or _is_among(name, texts)]:
            columns[role] = own
    return replace(options, columns=columns)


def _is_among(name: str, texts: set[str]) -> bool:
    """Whether a name is a column's letter, one of the texts, or one of them over another."""
    words = cells.tidy(name).casefold().split()
    starts = {" ".join(words[:count]) for count in range(1, len(words) + 1)}
    ends = {" ".join(words[count:]) for count in range(len(words))}
    return words[:1] == ["column"] or bool(texts & starts and texts & ends)


def paired(
    frame: pd.DataFrame, other: pd.DataFrame, name: str, options: Options, wanted: selection.Wanted
) -> pd.DataFrame:
    """The wanted tables of the two files, with their rates."""
    absent = {heading for names in options.columns.values() for heading in names}
    for each in filter(pairing.is_own_table, (frame, other)):
        absent -= each["named"].iloc[0]
    if absent:
        fault = f"neither {name} nor its partner has a column {min(absent)!r}"
        headings = pairing.headings_of(frame, other)
        raise TableError(f"{fault}; name one that they have, or leave that out", headings)
    frame, other = selection.narrowed(frame, other, name, wanted)
    return pairing.paired(frame, other, name, options)
