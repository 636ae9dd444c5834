"""The full multilevel model against statsmodels' MixedLM.

The rates are HMD's if they are in the source cache, and otherwise simulated from our estimates.
"""

import warnings

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

import mortlab as ml
from timing import report, seconds

CODES = ["DNK", "FIN", "FRATNP", "ITA", "NLD", "NOR", "SWE", "CHE", "GBRTENW"]
KEYS = ["population", "sex", "cohort"]


def long_data(cohorts: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    try:
        files = [ml.source_path(f"hmd/{code}/cMx_1x1.txt") for code in CODES]
        rates = pd.concat(map(ml.read_mortality, files)).query("40 <= age <= 90")
        return "HMD", rates.merge(cohorts)
    except ml.MissingSourceError:
        rates = cohorts.merge(pd.DataFrame({"age": range(40, 91)}), how="cross")
        line = rates["log_level"] + rates["slope"] * (rates["age"] - 40)
        return "simulated", rates.assign(mx=np.exp(np.random.default_rng(0).normal(line, 0.12)))


def main() -> None:
    cohorts = ml.load_estimates("early_life_cohorts", sex="male").eval("period = cohort - 1800")
    assert isinstance(cohorts, pd.DataFrame)
    kind, rates = long_data(cohorts)
    rates["t"], rates["id"] = rates["age"] - 40, rates.groupby(KEYS).ngroup()
    found = {}

    def ours() -> None:
        lines = ml.gompertz_lines(rates).merge(cohorts[[*KEYS, "early_mortality", "period"]])
        effects = ml.fit_multilevel(lines, ["early_mortality", "period", "population"]).effects
        found["ours"] = effects.loc[["early_mortality", "period"]].to_numpy().ravel()

    def peer() -> None:
        formula = "np.log(mx) ~ (early_mortality + period + population) * t"
        with warnings.catch_warnings(action="ignore"):
            effects = smf.mixedlm(formula, rates, groups="id", re_formula="~t").fit().fe_params
        found["peer"] = effects[["early_mortality", "early_mortality:t", "period", "period:t"]]

    times = seconds(ours), seconds(peer, 1)
    gap = np.abs(found["ours"] / found["peer"] - 1).max()
    task = f"Early life: 630 cohorts from {kind} rates; main effects differ by {gap:.0e}"
    report(task, times[0], "statsmodels MixedLM", times[1])


if __name__ == "__main__":
    main()
