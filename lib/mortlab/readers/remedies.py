"""What to call, when a word for a sex is unknown or nothing says what the numbers are."""

import difflib
from collections import Counter
from itertools import permutations

import numpy as np

from mortlab.readers import cells
from mortlab.readers.labels import PERCENTILE, read_label
from mortlab.readers.options import Options
from mortlab.readers.vocabulary import spaced


def sex_like(word: str, options: Options) -> str | None:
    """The sex of which this word may be a misspelling."""
    known = {each: sex for sex in ("female", "male") for each in options.words.phrases[sex]}
    close = difflib.get_close_matches(spaced(word), known, 1, cutoff=0.72)
    return known[close[0]] if close and len(word) > 3 else None


def if_sexes(columns: dict[str, list[str]], options: Options, is_known: bool = False) -> str:
    """The call for columns whose headings differ in one unknown word, as the sexes' would.

    It gives their measure too, unless that `is_known`.
    """
    words = {heading: spaced(heading).split() for heading in columns}
    counts = Counter(word for own in words.values() for word in set(own))
    telling = {word for word, count in counts.items() if count < len(words) and word.isalpha()}
    firsts: dict[str, str] = {}
    for heading, own in words.items():
        unknown = [word for word in own if word in telling and not options.words.meanings(word)]
        if len(unknown) != 1 or PERCENTILE.search(heading) or len(set(columns[heading])) < 5:
            return ""
        firsts.setdefault(unknown[0], heading)
    kinds = {looks_like([columns[heading]])[0] for heading in firsts.values()}
    if len(firsts) not in (2, 3) or len(kinds) > 1:
        return ""

    kind = kinds.pop()
    young = cells.trial_numbers([columns[heading][:60] for heading in firsts.values()])
    totals = dict(zip(firsts, map(np.nansum, young), strict=True))
    if not max(totals.values()) < 5 * min(totals.values()):
        return ""  # too unlike for the sexes, as deaths and exposure are
    # Men die sooner, so they have the higher rates and the fewer survivors.
    in_order = sorted(totals, key=lambda word: totals[word], reverse=kind in ("lx", "ex"))
    sexes = ["female", "male"]
    if len(in_order) == 3:
        sexes.insert(2 if kind in ("deaths", "exposure") else 1, "total")
    call = options.wording(dict(zip(in_order, sexes, strict=True)))
    word, heading = next(iter(firsts.items()))
    is_stated = read_label(spaced(heading).replace(word, ""), options.words).measure
    are_alike = all(looks_like([texts])[0] == kind for texts in columns.values())
    if are_alike and not (is_known or is_stated or options.measure) and kind in ("mx", "qx", "lx"):
        call += f', measure="{kind}"'
    return f". If the headings name sexes, say which is which, as in {call}"


def pair_of_counts(columns: dict[str, list[str]]) -> tuple[str, str] | None:
    """The names of two columns whose ratio is like a death rate: small, and rising with age."""
    numbers = dict(zip(columns, cells.trial_numbers(list(columns.values())), strict=True))
    for deaths, exposure in permutations(numbers, 2):
        if numbers[deaths].shape != numbers[exposure].shape:
            continue
        known = (numbers[deaths] > 0) & (numbers[exposure] > 0)
        if known.sum() < 5 or numbers[deaths][known].max() <= 6:  # those could be rates themselves
            continue
        low, high = np.quantile(numbers[deaths][known] / numbers[exposure][known], [0.2, 0.9])
        if low < 0.02 < high < 1 and high > 10 * low:
            return deaths, exposure
    return None


def looks_like(columns: list[list[str]]) -> list[str]:
    """The measures that these columns, all of one kind and in the order of age, could hold."""
    series = [numbers[~np.isnan(numbers)] for numbers in cells.trial_numbers(columns)]
    series = [numbers for numbers in series if numbers.size > 2]
    if not series:
        return ["mx", "qx"]
    first, largest = series[0], max(numbers.max() for numbers in series)
    if np.median(first) < 0:
        return ["logarithms"]
    if np.all(np.diff(first[:19]) <= 0) and np.log10(max(first[0], 0.5)) % 1 == 0:
        return ["lx"]
    if 20 < first[0] < 100 and np.all(np.diff(first[1:19]) < 0) and np.any(first % 1 != 0):
        return ["ex"]
    if largest in (1, 100, 1000, 100_000) and all(each[-1] == largest for each in series):
        return ["qx"]  # everyone dies in the last interval
    if largest <= 6:
        return ["mx"] if largest > 1 else ["mx", "qx"]
    if first[-1] > 20 * np.median(first[: first.size // 3 + 1]) and first[-1] > first.max() / 2:
        return ["deaths", "mx"] if np.all(first % 1 == 0) else ["mx", "qx"]  # in some unit
    return (
        ["exposure"] if np.median(first[: first.size // 3 + 1]) > np.median(first) else ["deaths"]
    )
