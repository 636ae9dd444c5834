import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import mortlab as ml


@pytest.fixture
def rates():
    frame = pd.MultiIndex.from_product([["a", "b"], [1900, 1901], range(101)]).to_frame(
        index=False, name=["population", "cohort", "age"]
    )
    noise = np.random.default_rng(0).normal(0, 0.1, len(frame))
    return frame.assign(mx=np.exp(-9 + 0.08 * frame.age + noise)).sample(frac=1, random_state=0)


@pytest.mark.parametrize(("ages", "origin"), [((40, 90), 40), ((30, 70), 0), ((60, 62), 75.5)])
def test_lines_match_scipy(rates, ages, origin):
    lines = ml.gompertz_lines(rates, ages=ages, origin=origin)
    assert len(lines) == 4
    for row in lines.itertuples():
        own = rates.query("population == @row.population and cohort == @row.cohort")
        own = own[own.age.between(*ages)]
        peer = stats.linregress(own.age - origin, np.log(own.mx))
        assert_allclose(
            [row.log_level, row.slope, row.log_level_se, row.slope_se],
            [peer.intercept, peer.slope, peer.intercept_stderr, peer.stderr],
        )


def test_gaps_are_refused_or_counted(rates):
    rates.loc[(rates.age == 50) & (rates.cohort == 1901), "mx"] = [0, np.nan]
    rates = rates.query("not (population == 'b' and cohort == 1900 and age > 40)")
    with pytest.raises(ValueError, match=r"zero or missing for a, 1901 at age 50 \(52 such"):
        ml.gompertz_lines(rates)
    lines = ml.gompertz_lines(rates, missing="omit")
    assert list(lines.ages_omitted) == [0, 1, 50, 1]
    assert list(lines.slope.isna()) == [False, False, True, False]
    kept = rates.query("population == 'a' and cohort == 1901 and 40 <= age <= 90 and age != 50")
    assert lines.slope[1] == pytest.approx(np.polyfit(kept.age, np.log(kept.mx), 1)[0])


def test_early_mortality_is_near_the_life_tables():
    rows = ml.load("us_hmd", sex="male", year=1980)
    table = ml.life_table(rows.age, mx=rows.mx, sex="male")
    found = ml.early_mortality(rows).early_mortality.item()
    assert found == pytest.approx(1 - table.lx[10] / 100_000, rel=0.01)
    with pytest.raises(ValueError, match="missing for male at age 0"):
        ml.early_mortality(rows[1:])
    assert ml.early_mortality(rows[1:], missing="omit").early_mortality.isna().all()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda r: r, {"by": ["cohort"]}, "several rows"),
        (lambda r: r.assign(width=5), {}, "single years"),
        (lambda r: r.assign(mx=-r.mx), {}, "negative"),
        (lambda r: r.drop(columns="mx"), {}, "no column mx"),
        (lambda r: r, {"ages": (90, 40)}, "last age must be at least 91"),
    ],
)
def test_bad_input_is_refused(rates, change, options, message):
    with pytest.raises(ValueError, match=message):
        ml.gompertz_lines(change(rates), **options)


def test_one_simulated_life_in_n_passes_the_maximum():
    limit = ml.maximum_life_span(0.002, 0.09, 1000, origin=40)
    ages = ml.Frailty(0.002, 0.09, 0, start_age=40).simulate(1_000_000, rng=0).age
    assert np.sum(ages > limit) == pytest.approx(1000, abs=100)
    assert np.exp(0.09 * ml.doubling_time(0.09)) == pytest.approx(2)
    with pytest.raises(ValueError, match="level must be finite and above 0, not -6"):
        ml.maximum_life_span(-6, 0.09, 1000, origin=40)


def test_the_papers_cohorts_and_correlations():
    cohorts = ml.load_estimates("early_life_cohorts")
    printed = {"male": (0.70, -0.61, 4.3382, 5.4563), "female": (0.75, -0.62, 5.2631, 7.5395)}
    for sex, rows in cohorts.groupby("sex"):
        assert len(rows) == 630
        correlations = rows[["log_level", "slope"]].corrwith(rows.early_mortality)
        assert_allclose(correlations, printed[sex][:2], atol=0.01)
        fits = (
            ml.fit_multilevel(rows, ["early_mortality", *more]) for more in ([], ["population"])
        )
        assert_allclose([f.effects.log_level.early_mortality for f in fits], printed[sex][2:], 0.01)
