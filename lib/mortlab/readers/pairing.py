"""Deaths from one file with exposures from another."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd

from mortlab._checks import KEYS
from mortlab.readers import schedules
from mortlab.readers.errors import TableError
from mortlab.readers.options import Options, as_code, listed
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


def only_wanted(frame: pd.DataFrame, wanted: Mapping[str, list[object]]) -> pd.DataFrame:
    """The tables that the user asks for, since only those must be in both files."""
    for key, values in wanted.items():
        if key in frame and frame[key].isin(values).any():
            frame = frame[frame[key].isin(values)].reset_index(drop=True)
    return frame


def paired(frame: pd.DataFrame, other: pd.DataFrame, name: str, options: Options) -> pd.DataFrame:
    """Join deaths and exposures, whichever comes first."""
    lacking = "exposure" if held_in(frame, name) == "deaths" else "deaths"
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
                remedy = "give both the same layout, adding up if need be" + _choice(
                    one, key, options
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
            partner, first = replace(options, is_partner=True), other[wider].iloc[0]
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
            f"{start}: {_mismatch(frame, other, keys, unmatched, options)}",
            headings_of(frame, other),
        )
    if pair["deaths"].equals(pair["exposure"]):
        fault = f"{name} and its partner have the same numbers; give a file of exposures"
        raise TableError(f"{fault} as exposure=", headings_of(frame, other))
    pair[f"{lacking}_scaled"] = bool(np.any(other.get(f"{lacking}_scaled", False)))
    if lacking == "exposure" and is_own_table(other):
        pair["in_thousands"] = other["in_thousands"].iloc[0]
    return pair.drop(columns=["_merge", "their_width"])


def _choice(frame: pd.DataFrame, key: str, options: Options) -> str:
    """The advice to keep one of a file's tables, the total if it has one."""
    if key not in ("population", "sex", "year"):
        return ""
    labels = frame[key].drop_duplicates().tolist()
    totals = [label for label in labels if "all" in options.words.meanings(str(label))]
    each, call = listed(list(map(str, labels))), f"{key}={as_code([*totals, *labels][0])}"
    return f", or say which of {each} the other is for, as in {call}"


def _mismatch(
    frame: pd.DataFrame,
    other: pd.DataFrame,
    keys: list[str],
    unmatched: "pd.Series[bool]",
    options: Options,
) -> str:
    """Say what one file has that the other lacks, and how to read what they share."""
    files = [("its partner", other, replace(options, is_partner=True)), ("it", frame, options)]
    first = frame[unmatched].head(1).to_dict("records")
    fault = "its partner has ages that it lacks"
    if first:
        fault = "its partner lacks " + ", ".join(f"{key} {_shown(first[0][key])}" for key in keys)
    elif extra := set(other["age"]) - set(frame["age"]):
        fault = f"its partner has age {min(extra):g}, which it lacks"
    if len(set(frame["age"]) ^ set(other["age"])) > 6:
        return f"{fault}; their ages are grouped otherwise, so add up one file's into the other's"

    if "year" in keys and np.ptp(frame["year"]) > np.ptp(other["year"]):
        files.reverse()  # a mistyped year tends to lie apart from the others
    calls = []
    for (who, own, its_options), (_, rest, _) in permutations(files):
        if is_own_table(own):
            calls += _mends(who, own, rest, keys, its_options)
    tables = frame.groupby(keys[:-1]).ngroup() if keys[:-1] else pd.Series(0, frame.index)
    broken = tables.isin(tables[unmatched])
    if broken.any() and not broken.all():
        calls.append(f"leave out such tables with {leaving_out(frame, broken, options)}")
    return f"{fault}; {'; or '.join([*calls, 'download both with the same ages and years'])}"


def _mends(
    who: str, own: pd.DataFrame, rest: pd.DataFrame, keys: list[str], options: Options
) -> list[str]:
    """The edits that would fit one file to the other, if the fault is in this one."""
    for key in keys[:-1]:
        ours, theirs = set(own[key]) - set(rest[key]), set(rest[key]) - set(own[key])
        if theirs and own["spare_heading"].iloc[0]:
            return [own["spare_heading"].iloc[0]]
        # The edit replaces every cell with that text, so no count may equal it.
        is_safe = not own.filter(["deaths", "exposure"]).isin(ours).any(axis=None)
        if key != "sex" and len(ours) == len(theirs) == 1 and is_safe:
            old, new = _shown(ours.pop()), _shown(theirs.pop())
            return [f"if {who} has {key} {old} for {new}, give {options.editing({old: new})}"]

    labels = [*keys, "width"] if own["width"].hasnans == rest["width"].hasnans else keys
    spare, lacking = _absent(own, rest, labels), _absent(rest, own, labels)
    if keys[:-1]:  # whole tables that only one file has are another matter
        spare, lacking = (
            rows.drop(_absent(rows, far, keys[:-1]).index)
            for rows, far in ((spare, rest), (lacking, own))
        )
    if len(spare) and len(lacking):
        edit = options.editing({address(spare.iloc[0], "age"): "VALUE"})
        return [f"if {who} has a wrong age in row {spare['age_row'].iloc[0]}, give {edit}"]
    if len(spare):
        row = spare["age_row"].iloc[0]
        edit = leaving_out(own, pd.Series(own.index.isin(spare.index), own.index), options)
        is_at_end = not spare["age"].between(own["age"].min(), own["age"].max(), "neither").any()
        return [f"if {who} has too many ages, from row {row}, give {edit}"] * is_at_end
    if lacking.empty or not own["row"].equals(own["age_row"]):
        return []
    lost = lacking.iloc[0]
    table = own[(own[keys[:-1]] == lost[keys[:-1]]).all(axis=1)]
    earlier = table["row"][table["age"] < lost["age"]]
    row = earlier.max() if len(earlier) else table["row"].min() - 1
    return [
        f"if {who} has lost what follows row {row}, {options.adding(table['sheet'].iloc[0], row)}"
    ]


def _absent(rows: pd.DataFrame, others: pd.DataFrame, labels: list[str]) -> pd.DataFrame:
    """The rows whose labels none of the others has."""
    found = rows[labels].merge(others[labels].drop_duplicates(), how="left", indicator=True)
    return rows[(found["_merge"] != "both").to_numpy()]


def headings_of(*frames: pd.DataFrame) -> str:
    """A file's own headings, or else the names under which they were read; and its partner's."""
    shown = [f["headings"].iloc[0] if is_own_table(f) else listed(list(f.columns)) for f in frames]
    return "; its partner's are: ".join(shown)


def _shown(label: object) -> str:
    return f"{label:g}" if isinstance(label, float) else str(label)
