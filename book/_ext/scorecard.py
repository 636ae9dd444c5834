"""Judge each published number against ours, by the rules in data/scorecard.yml."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from mortlab import load_estimates
from mortlab.data.replication import KEY, decimals, like, published

ROOT = Path(__file__).resolve().parents[2]
RULES = yaml.safe_load((ROOT / "data/scorecard.yml").read_text(encoding="utf-8"))
VERDICTS = ["reproduced", "close", "differs", "not testable"]  # from best to worst
Rules = Mapping[str, Sequence[Mapping[str, Any]]]


def judge(name: str, printed: str, ours: float, rules: Rules) -> tuple[str, str]:
    """The verdict on one number, and the reason if it needs one."""

    def rule(kind: str) -> Mapping[str, Any]:
        return next((r for r in rules.get(kind, []) if re.search(r["match"], name)), {})

    for kind in ("input", "not testable"):
        if rule(kind):
            return kind, rule(kind)["why"]
    if pd.isna(ours):
        raise ValueError(f"no replication computes {name}; run `make estimates`")
    gap, rounding = abs(ours - float(printed)), 0.5 * 10.0 ** -decimals(printed)
    if gap <= rounding:
        return "reproduced", ""
    close = rule("close")
    if gap <= rounding + close.get("absolute", close.get("share", 0) * abs(float(printed))):
        return "close", ""
    if not rule("differs"):
        raise ValueError(f"{name} is {ours:g} for {printed}; say why in data/scorecard.yml")
    return "differs", rule("differs")["why"]


def scorecard() -> pd.DataFrame:
    """The published numbers, with `ours`, a `verdict` and `why`."""
    ours = pd.concat(
        load_estimates(f"replicated_{name}").assign(paper=name) for name in RULES
    )
    card = published().merge(ours, how="left", on=["paper", *KEY], validate="1:1")
    card[["verdict", "why"]] = [
        judge(
            " / ".join(row[k] for k in KEY), row["value"], row["ours"], RULES[row["paper"]]
        )
        for row in card.to_dict("records")
    ]
    return card


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    """The lines of a Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return [*(f"| {' | '.join(map(str, line))} |" for line in lines), ""]


def totals() -> list[str]:
    """Markdown: how many numbers of each paper get each verdict."""
    card = scorecard()
    groups = [
        (rules["title"], card[card["paper"] == name]) for name, rules in RULES.items()
    ]
    rows = [
        [title, *((group["verdict"] == verdict).sum() for verdict in VERDICTS)]
        for title, group in [*groups, ("**All five**", card)]
    ]
    return table(["Paper", *map(str.capitalize, VERDICTS)], rows)


def details(paper: str) -> list[str]:
    """Markdown: one paper's tolerances, and a folded table for each of its tables or sections."""
    lines = [
        "**Counted as close.** " + " ".join(r["why"] for r in RULES[paper]["close"]),
        "",
    ]
    card = scorecard()
    for source, group in card[card["paper"] == paper].groupby("source", sort=False):
        notes, rows = [why for why in group["why"].unique() if why], []
        for row in group.to_dict("records"):
            printed, ours, why = row["value"], row["ours"], row["why"]
            shown = ["none", "none"]
            if pd.notna(ours):
                shown = [like(ours, printed), f"{float(f'{ours - float(printed):.3g}'):+g}"]
            verdict = row["verdict"] + (f" ({notes.index(why) + 1})" if why else "")
            rows.append([f"{row['column']}: {row['quantity']}", printed, *shown, verdict])
        counts = group["verdict"].value_counts()
        summary = ", ".join(f"{counts[v]} {v}" for v in [*VERDICTS, "input"] if v in counts)
        lines += [f":::{{dropdown}} {source}: {summary.replace('differs', 'different')}"]
        lines += [*(f"{i}. {why}" for i, why in enumerate(notes, 1)), ""]
        lines += [
            *table(["Number", "Paper", "Ours", "Difference", "Verdict"], rows),
            ":::",
            "",
        ]
    return lines
