from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import mortlab as ml

RNG = np.random.default_rng(0)
LAWS = [ml.GompertzMakeham(*RNG.uniform([0, 55, 6], [0.02, 95, 20])) for _ in range(6)]
LAWS += [ml.GompertzMakeham(*p) for p in [(0, 88, 9), (0.6, 50, 25), (0.001, 80, 0.5)]]


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("age", [0, 5, 65, 82])
def test_life_expectancy_against_quadrature(law, age):
    breaks = age + np.array([0.01, 0.1, 1, 10, 70, 75, 80])
    area = integrate.quad(law.survival, age, 250, args=(age,), points=breaks, epsabs=1e-12)[0]
    assert law.life_expectancy(age) == pytest.approx(area, rel=1e-9)
    deaths = integrate.quad(law.density, age, 250, args=(age,), points=breaks)[0]
    assert deaths == pytest.approx(1)


def test_closed_forms():
    law, x = ml.GompertzMakeham(0, 84, 10), np.arange(110)
    assert_allclose(law.density(x), stats.gompertz.pdf(x, np.exp(-8.4), scale=10))
    tricomi = 10 * special.hyperu(1, 1 - 0.05, np.exp(-1.9))
    assert replace(law, background=0.005).life_expectancy(65) == pytest.approx(tricomi)
    makeham = ml.GompertzMakeham.from_level_slope(2.7e-6, np.log(1.124), background=0.00022)
    assert 100_000 * makeham.survival(65, start_age=20) == pytest.approx(94_579.7, abs=0.05)
    again = ml.GompertzMakeham.from_level_slope(*law.level_slope(origin=40), origin=40)
    assert_allclose(astuple(again), astuple(law))
    assert law.death_rates(60, 5) == pytest.approx(integrate.quad(law.hazard, 60, 65)[0] / 5)


@pytest.mark.parametrize("law", [law for law in LAWS if law.background])
@pytest.mark.parametrize("age", [5, 65])
def test_weights_against_finite_differences(law, age):
    for name, weight in law.weights(age).items():
        step = 1e-5 * getattr(law, name)
        up, down = (replace(law, **{name: getattr(law, name) + h}) for h in (step, -step))
        slope = (up.life_expectancy(age) - down.life_expectancy(age)) / (2 * step)
        assert weight == pytest.approx(slope, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize(("before", "after"), list(zip(LAWS, LAWS[3:] + LAWS[:3], strict=True)))
def test_the_parts_sum_to_the_change(before, after):
    parts = ml.decompose(before, after)
    assert list(parts.index) == ["background", "mode", "spread"]
    assert parts.sum() == pytest.approx(
        after.life_expectancy(5) - before.life_expectancy(5), abs=1e-8
    )
    assert_allclose(ml.decompose(after, before), -parts, atol=1e-8)
    assert ml.decompose(before, after, observed=2).sum() == pytest.approx(2)


def test_arriaga_against_replacing_one_rate_at_a_time():
    old, new = (ml.load("us_hmd", sex="male", year=year).mx.to_numpy() for year in (1933, 2019))
    age = np.arange(111)
    steps = [ml.life_table(age, mx=np.where(age < x, old, new)).ex[0] for x in range(112)]
    parts = ml.arriaga(ml.life_table(age, mx=old), ml.life_table(age, mx=new))
    assert_allclose(parts, -np.diff(steps), atol=1e-10)


def test_smoothing_touches_only_the_crisis():
    trend = pd.DataFrame({"mode": 70 + 3 * np.sin(np.arange(30) / 6)}, index=range(1980, 2010))
    shocked = trend.copy()
    shocked.loc[[1994, 1995], "mode"] = [30, np.nan]
    smooth = ml.smooth_crises(shocked, [1994, 1995])
    assert_allclose(smooth["mode"], trend["mode"], atol=0.01)
    assert list(smooth.index[smooth.interpolated]) == [1994, 1995]
    for years, message in [([1994], "1995 has no"), ([2009], "last year"), ([1900], "no row")]:
        with pytest.raises(ValueError, match=message):
            ml.smooth_crises(shocked, years)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ml.GompertzMakeham(-0.1, 80, 10), "background must be at least 0"),
        (lambda: ml.GompertzMakeham(0, 80, 0), "spread must be above 0"),
        (lambda: LAWS[0].survival(3, start_age=5), "at least start_age"),
        (lambda: ml.decompose(LAWS[0], (0, 80, 10)), "after must be a GompertzMakeham"),
    ],
)
def test_bad_input_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()
