"""Deaths from one file with exposures from another."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

from mortlab._checks import KEYS
from mortlab.readers import mismatches, schedules
from mortlab.readers.errors import TableError
from mortlab.readers.options import Options, listed
from mortlab.readers.rates import address, leaving_out

#: How HMD names the file that holds each count, and the one that holds the other.
NAMES = {"deaths": ("Deaths", "Exposures"), "exposure": ("Exposures", "Deaths")}


def is_own_table(frame: pd.DataFrame) -> bool:
    """Whether a frame comes unchecked from `tidy`, and not from one of HMD's files."""
    return "source" in frame


def held_in(frame: pd.DataFrame, name: str) -> str:
    """Which of the two counts a frame without rates holds."""
    for count in NAMES:
        if count in frame:
            return count
    raise ValueError(
        f"{name} holds {frame.columns[-1]}, not age-specific mortality; "
        "choose a file of death rates, deaths or life tables, or read this one with read_hmd"
    )


def partner_name(name: str, held: str) -> str:
    return name.replace(*NAMES[held])


def paired(frame: pd.DataFrame, other: pd.DataFrame, name: str, options: Options) -> pd.DataFrame:
    """Join deaths and exposures, whichever comes first."""
    lacking = "exposure" if held_in(frame, name) == "deaths" else "deaths"
    if "population_size" in other:
        fault = f"the partner of {name} has HMD's populations on 1 January, not person-years"
        raise ValueError(f"{fault}; download its Exposures, and give those as exposure=")
    if lacking not in other or ("mx" in other and not is_own_table(other)):
        raise TableError(
            f"{name} and its partner must hold deaths and exposure, one each; give those as "
            "read_mortality(deaths_file, exposure=exposure_file), or a file of rates alone",
            headings_of(frame, other),
        )
    if is_own_table(frame) and is_own_table(other):
        _warn_if_titles_differ(frame, other, name)
    if is_own_table(frame):
        return schedules.complete(_joined(frame, other, lacking, name, options), name, options)

    keys = list(frame.columns[:-1])
    same = set(keys) <= set(other) and len(frame) == len(other)
    if not same or len(pair := frame.merge(other[[*keys, lacking]], on=keys)) != len(frame):
        if is_own_table(other):
            fault = f"{name} is one of HMD's files, and its partner is laid out otherwise"
            remedy = f"give {options.naming(age='Age')} to read it as any other table"
            raise TableError(f"{fault}; {remedy}", headings_of(frame, other))
        raise ValueError(
            f"{name} and its partner differ in population, years or ages; "
            "download both from the same release"
        )
    pair = pair[[*keys, "deaths", "exposure"]]
    return pair.assign(mx=pair["deaths"] / pair["exposure"].where(pair["exposure"] > 0))


def _warn_if_titles_differ(frame: pd.DataFrame, other: pd.DataFrame, name: str) -> None:
    """A tidy table takes no sex or year from its title, but two titles should still agree."""
    for key in ("sex", "year"):
        ours, theirs = (set(each[f"titled_{key}"].dropna()) for each in (frame, other))
        if ours and theirs and not ours & theirs and key not in frame:
            warnings.warn(
                f"the title of {name} says {min(ours)}, and its partner's {min(theirs)}; "
                "is that the right file of exposures?",
                stacklevel=2,
            )


def _joined(
    frame: pd.DataFrame, other: pd.DataFrame, lacking: str, name: str, options: Options
) -> pd.DataFrame:
    """Each row of `frame` with its own count from `other`, which may cover more years."""
    keys = [key for key in (*KEYS, "age") if key in frame and key in other]
    for key in KEYS:
        for one, two in ((frame, other), (other, frame)):
            if key in one and key not in two and (one[key].nunique() > 1 or "last" in key):
                fault = f"only one of {name} and its partner is by {key}"
                remedy = (
                    "give both the same layout, adding up if need be"
                    + mismatches.choice_of_table(one, key, options)
                )
                raise TableError(f"{fault}; {remedy}", headings_of(frame, other))
    theirs = other[[*keys, "width", lacking]].rename(columns={"width": "their_width"})
    if lacking == "exposure" and is_own_table(other):  # so that a refusal can name a cell of it
        cell = other[["exposure_row", "exposure_place"]].assign(exposure_sheet=other["sheet"])
        theirs = theirs.join(cell)
    if (twice := theirs.duplicated(keys, keep=False)).any():
        narrowest = other.fillna({"width": 1}).groupby(keys)["width"].transform("min")
        wider = twice & (other["width"] > narrowest)
        fault = f"the partner of {name} gives an age twice; remove its subtotals"
        if is_own_table(other) and wider.any():
            partner, first = replace(options, half="exposure"), other[wider].iloc[0]
            fault = (
                f"the partner of {name} gives an age twice, as in row {first['age_row']}; remove "
                f"its subtotals with {leaving_out(other, wider, partner)}, or correct the age with "
                f"{partner.editing({address(first, 'age'): 'VALUE'})}"
            )
        raise TableError(fault, headings_of(frame, other))
    ours = frame.drop(columns=[lacking, "exposure_row", "exposure_place"], errors="ignore")
    pair = ours.merge(theirs, on=keys, how="left", indicator=True)
    stated = pair["width"].notna() & pair["their_width"].notna()
    unmatched = (pair["_merge"] != "both") | (stated & (pair["width"] != pair["their_width"]))
    # A bare age would silently take in those after it that only the partner lists.
    tables = theirs if keys == ["age"] else theirs.merge(frame[keys[:-1]].drop_duplicates())
    oldest = frame.nlargest(1, "age").iloc[0]
    end = oldest["age"] if np.isfinite(oldest["width"]) else np.inf
    if unmatched.any() or tables["age"].between(frame["age"].min(), end).sum() != len(frame):
        start = f"{name} and its partner differ in population, years or ages"
        raise TableError(
            f"{start}: {mismatches.explain(frame, other, keys, unmatched, options)}",
            headings_of(frame, other),
        )
    if pair["deaths"].equals(pair["exposure"]):
        fault = f"{name} and its partner have the same numbers; give a file of exposures"
        raise TableError(f"{fault} as exposure=", headings_of(frame, other))
    pair[f"{lacking}_scaled"] = bool(np.any(other.get(f"{lacking}_scaled", False)))
    if lacking == "exposure" and is_own_table(other):
        pair["in_thousands"] = other["in_thousands"].iloc[0]
    return pair.drop(columns=["_merge", "their_width"])


def headings_of(*frames: pd.DataFrame) -> str:
    """A file's own headings, or else the names under which they were read; and its partner's."""
    shown = [f["headings"].iloc[0] if is_own_table(f) else listed(list(f.columns)) for f in frames]
    return "; its partner's are: ".join(shown)
