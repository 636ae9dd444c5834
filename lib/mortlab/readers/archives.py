"""Which of a zip's entries to read."""

import re
import zipfile
from pathlib import PurePosixPath

from mortlab.readers import pairing
from mortlab.readers.options import Options, as_code, listed
from mortlab.readers.vocabulary import Vocabulary

_TABLE_FILE = r"(^|/)[^./][^/]*\.((txt|csv|tsv)(\.gz)?|xlsx?|ods|xml)$"
# What is read from one of HMD's archives unless `member` says otherwise: the first that it has.
_USUAL_MEMBERS = ("Deaths_1x1", "Mx_1x1", "[fmb]ltper_1x1")


def tables_in(archive: zipfile.ZipFile) -> list[str]:
    return [entry for entry in archive.namelist() if re.search(_TABLE_FILE, entry, re.I)]


def choose(entries: list[str], members: list[str], half: str | None) -> list[str]:
    """The `members`, or else the only entry, or else the usual ones of HMD's; or none."""

    def matching(pattern: str) -> list[str]:
        return [e for e in entries if re.search(rf"(^|[/._]){pattern}(\.\w+)*$", e)]

    if members:
        found = [matching(re.escape(member)) for member in members]
        return [entry for each in found for entry in each] if all(found) else []
    if len(entries) == 1:
        return entries
    if half and (counts := matching(f"{pairing.NAMES[half][0]}_1x1")):
        return counts
    deaths, *others = map(matching, _USUAL_MEMBERS)
    if deaths and all(pairing.partner_name(entry, "deaths") in entries for entry in deaths):
        return deaths
    return next(filter(None, others), deaths)


def named_as_counts(entries: list[str], words: Vocabulary) -> list[str]:
    """The one entry that is named for deaths and the one for exposures, if there are such."""

    def named(*meanings: str) -> list[str]:
        stems = {entry: PurePosixPath(entry).stem for entry in entries}
        return [e for e in entries if any(words.mentions(each, stems[e]) for each in meanings)]

    deaths, exposure = named("deaths"), named("exposure", "people")
    return deaths + exposure if len(deaths) == len(exposure) == 1 and deaths != exposure else []


def as_counts(holds: dict[str, set[str]], options: Options) -> list[str]:
    """Two entries as deaths and exposures, given what each holds if it is read alone; or none."""
    entries = list(holds)
    first, second = holds.values()
    if "mx" in first | second:
        return []
    if "exposure" in first or ("deaths" in second and "deaths" not in first):
        return entries[::-1]
    are_both_named = {"deaths", "exposure"} <= set(options.columns)
    is_told = "deaths" in first or "exposure" in second or are_both_named
    return named_as_counts(entries, options.words) or (entries if is_told else [])


def no_choice(archive: zipfile.ZipFile, name: str, words: Vocabulary) -> ValueError:
    """The error for a zip of which nothing says what to read."""
    if not (entries := tables_in(archive)):
        has = listed(archive.namelist())
        return ValueError(f"{name} has no tables; it has {has}. Download a CSV or workbook")
    largest = max(entries, key=lambda entry: archive.getinfo(entry).file_size)
    call = f"The largest is member={as_code(PurePosixPath(largest).name)}"
    if pair := named_as_counts(entries, words):
        call = f"For deaths with their exposures give member={as_code(pair)}"
    some = listed(sorted(PurePosixPath(entry).name for entry in entries), 12)
    return ValueError(f"{name}: choose a table with member=; it has {some}. {call}")


def pair_for(entry: str, held: str, entries: list[str], words: Vocabulary) -> str:
    """What to say of an entry that holds only one of the two counts."""
    others = [other for other in entries if other != entry]
    pair = [entry, others[0] if len(others) == 1 else "VALUE"]
    pair = named_as_counts(entries, words) or (pair if held == "deaths" else pair[::-1])
    return (
        f"{entry} holds only {held}; name the deaths and then the exposures, as in "
        f"member={as_code(pair)}, out of {listed(entries)}"
    )
