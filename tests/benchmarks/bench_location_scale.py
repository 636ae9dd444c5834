"""The batch fit against a loop over scipy.optimize.minimize, on simulated single-age tables."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import minimize

import mortlab as ml
from timing import report, seconds

AGE = np.arange(5, 90)
Floats = NDArray[np.float64]


def tables(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    a, mode, spread = rng.uniform([0, 68, 8], [0.008, 90, 14], (count, 3)).T[:, :, None]
    rate = a + np.exp((AGE + 0.5 - mode) / spread) / spread
    exposure = 1e5 * np.exp(-rate.cumsum(axis=1))
    columns = {"year": np.repeat(range(count), AGE.size), "age": np.tile(AGE, count)}
    deaths = rng.poisson(exposure * rate)
    return pd.DataFrame(columns | {"deaths": deaths.ravel(), "exposure": exposure.ravel()})


def loss(p: Floats, deaths: Floats, exposure: Floats) -> float:
    rate = p[0] / 1000 + np.exp((AGE - p[1]) / p[2]) * np.expm1(1 / p[2])
    return float(exposure @ rate - deaths @ np.log(rate))


def loop(frame: pd.DataFrame) -> None:
    deaths, exposure = (
        frame[c].to_numpy(float).reshape(-1, AGE.size) for c in ("deaths", "exposure")
    )
    for counts in zip(deaths, exposure, strict=True):
        minimize(loss, [1, 80, 10], args=counts, bounds=[(0, None), (30, 120), (3, 40)])


def main() -> None:
    frame = tables(17_000)
    peer = ("a loop over scipy.optimize.minimize", seconds(lambda: loop(frame), 1))
    report("Location-scale: 17,000 tables", seconds(partial(ml.fit_gompertz_makeham, frame)), *peer)
    tenfold = seconds(partial(ml.fit_gompertz_makeham, tables(170_000)), 2)
    report("Location-scale: 170,000 tables", tenfold)


if __name__ == "__main__":
    main()
