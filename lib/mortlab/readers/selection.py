"""The tables that the user asks for, by population, year and sex."""

import warnings
from collections.abc import Mapping

import pandas as pd

from mortlab.data.bundled import select
from mortlab.readers.options import listed

Wanted = Mapping[str, list[object]]


def selected(frame: pd.DataFrame, name: str, wanted: Wanted) -> pd.DataFrame:
    """The wanted rows. A value that matches none is an error, except within a range of years."""
    wanted = dict(wanted)
    if "location_id" in frame and "population" in wanted:  # matched already, under any of its names
        known = frame.filter(["population", "iso3", "iso2", "location_id"])
        if absent := [p for p in wanted.pop("population") if not known.isin([p]).any(axis=None)]:
            raise ValueError(
                f"{name} has no rows for {absent[0]!r} in this selection; give a name as the UN "
                'spells it, or an ISO code, as in population="SWE"'
            )
    if key := next((key for key in wanted if key not in frame), None):
        raise ValueError(
            f"{name} does not give a {key}, so leave out {key}=, or if a column holds it name "
            f"that with columns=; it gives {', '.join(frame.columns)}"
        )
    if "year" in wanted and (years := _present(frame, "year", wanted)) != wanted["year"]:
        has = listed([str(year) for year in years])
        warnings.warn(f"of the years asked for, {name} has only {has}", stacklevel=3)
        wanted["year"] = years
    return select(frame, name, wanted)


def _present(frame: pd.DataFrame, key: str, wanted: Wanted) -> list[object]:
    """The values to look for: all that are wanted, or of three years or more, those that exist."""
    has = frame[key].unique().tolist()
    present = [value for value in wanted[key] if value in has]
    return present if present and key == "year" and len(wanted[key]) > 2 else wanted[key]


def narrowed(
    frame: pd.DataFrame, other: pd.DataFrame, name: str, wanted: Wanted
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The wanted tables of a file and of its partner, since only those must be in both."""
    pair = [frame, other]
    for key in wanted:
        keyed = [index for index, each in enumerate(pair) if key in each]
        values = _present(pair[keyed[0]], key, wanted) if keyed else []
        titled = set(frame.get(f"titled_{key}", [])) - {None} if keyed == [1] else set()
        if not values or (titled and titled.isdisjoint(values)):
            continue
        if not all(value in pair[index][key].tolist() for index in keyed for value in values):
            continue  # to be refused later, with all that the files have
        if len(keyed) == 1 and len(values) == 1 and pair[keyed[0]][key].nunique() > 1:
            who = name if keyed == [1] else f"the partner of {name}"
            warnings.warn(f"{who} gives no {key}, and is taken to be for {values[0]}", stacklevel=2)
        for index in keyed:
            pair[index] = pair[index][pair[index][key].isin(values)].reset_index(drop=True)
        if keyed == [1] and len(values) == 1:
            pair[0] = pair[0].assign(**{key: pair[1][key].iloc[0]})
    return pair[0], pair[1]
