"""The frailty simulation against the paper's year-by-year draws."""

import tracemalloc
from functools import partial

import numpy as np

import mortlab as ml
from timing import report, seconds

MODEL = ml.Frailty(0.0015, 0.075, 0.77, start_age=30, baseline="vaupel-yashin")


def year_by_year(m: ml.Frailty, lives: int = 1_000_000) -> list[int]:
    """One binomial draw for each survivor at each age from 30 to 90."""
    rng = np.random.default_rng(0)
    frailty, alive = rng.gamma(1 / m.variance, m.variance, lives), [lives]
    for hazard in m.individual_hazard(np.arange(30, 91)):
        frailty = frailty[rng.binomial(1, 1 - np.exp(-frailty * hazard)) == 0]
        alive.append(frailty.size)
    return alive


def main() -> None:
    peer = ("year-by-year draws in NumPy", seconds(lambda: year_by_year(MODEL), 3))
    for millions in (1, 10):
        simulate = partial(MODEL.simulate, millions * 1_000_000, rng=0)
        time = seconds(simulate)
        tracemalloc.start()
        simulate()
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        task = f"Frailty: {millions} million lives, in {peak:.0f} MB"
        report(task, time, *peer) if millions == 1 else report(task, time)


if __name__ == "__main__":
    main()
