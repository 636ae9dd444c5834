"""Bookkeeping for the replication notebooks: our numbers beside the papers', and stored estimates.

A notebook is the only place where its estimates are computed. Run normally, it checks them against
the stored copies that the chapters use. Run by ``make estimates``, it overwrites those copies.
"""

import math
import os
from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortlab._checks import one_of
from mortlab.data.bundled import FILES, load_estimates

WRITE = "MORTLAB_WRITE_ESTIMATES"
KEY = ["source", "column", "quantity"]


def published() -> pd.DataFrame:
    """The papers' numbers, as text exactly as printed."""
    return pd.read_csv(FILES / "published.csv", dtype=str, keep_default_na=False)


def decimals(printed: str) -> int:
    """How many decimal places a printed number has."""
    return len(printed.partition(".")[2])


def like(value: float, printed: str) -> str:
    """`value` to as many places as `printed`, but with two to four significant digits."""
    if 0 < abs(value) < 1e-6:
        return f"{value:.0e}"
    leading = math.floor(math.log10(abs(value))) if value else 0
    most = (3 if leading >= 1 else 2) - leading
    return f"{value:.{max(min(max(decimals(printed), 1 - leading), most, 7), 0)}f}"


class Replication:
    """Collects one paper's replicated numbers.

    Parameters
    ----------
    paper : str
        Its name in ``published.csv``.

    Examples
    --------
    >>> Replication("health_stock").compare("Table 1", {"with hump": {"survival SSE": 10.686}})
                 with hump
                      ours  paper
    survival SSE     10.69  12.36
    """

    def __init__(self, paper: str) -> None:
        numbers = published()
        self.paper = one_of(paper, "paper", list(numbers["paper"].unique()))
        rows = numbers[numbers["paper"] == paper]
        self.printed = {tuple(row[:3]): row[3] for row in rows[[*KEY, "value"]].to_numpy()}
        self.ours: dict[tuple[str, str, str], float] = {}

    def compare(self, source: str, columns: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
        """Record our values for a table or section, and set them beside the published ones."""
        cells: dict[tuple[str, str], dict[str, str]] = {}
        matched = 0
        for column, values in columns.items():
            for quantity, value in values.items():
                printed = self.printed.get((source, column, quantity), "")
                if printed:
                    self.ours[source, column, quantity] = float(value)
                    cells.setdefault((column, "ours"), {})
                    cells.setdefault((column, "paper"), {})[quantity] = printed
                    matched += 1
                cells.setdefault((column, "ours"), {})[quantity] = like(
                    value, printed or ("0" if value % 1 == 0 else "0.000")
                )
        if not matched:
            raise ValueError(f"published.csv has none of these numbers under {source!r}")
        order = list(dict.fromkeys(quantity for values in columns.values() for quantity in values))
        return pd.DataFrame(cells).reindex(order).fillna("")

    def keep(self, name: str, frame: pd.DataFrame, tolerance: float = 1e-3) -> None:
        """Check estimates against their stored copy, to a relative `tolerance`."""
        if os.environ.get(WRITE):
            path = FILES / "estimates" / f"{name}.csv"
            frame.to_csv(path, index=False, float_format="%.6g", lineterminator="\n")
            return
        stored = load_estimates(name)
        if stored.shape != frame.shape or list(stored) != list(frame):
            raise ValueError(f"the stored estimates {name} have other rows or columns than these")
        for column in frame:
            new, old = frame[column].to_numpy(), stored[column].to_numpy()
            if new.dtype.kind == "f":
                slack = tolerance * np.nanmedian(np.abs(old)) / 10
                same = np.isclose(new, old, rtol=tolerance, atol=slack, equal_nan=True)
            else:
                same = (frame[column].fillna("").to_numpy() == stored[column].fillna("")).to_numpy()
            if not same.all():
                row = int(np.argmin(same))
                raise ValueError(
                    f"the stored estimates {name} have {column} = {old[row]} in row {row}, but the "
                    f"sources now give {new[row]}; if the data or the method changed on purpose, "
                    "run `make estimates`"
                )

    def finish(self) -> None:
        """Check every number recorded by `compare` against its stored copy."""
        rows = [(*key, value) for key, value in self.ours.items()]
        self.keep(f"replicated_{self.paper}", pd.DataFrame(rows, columns=[*KEY, "ours"]), 0.01)
        print(f"{len(rows)} published numbers compared")
