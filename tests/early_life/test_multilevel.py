import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import mortlab as ml


def simulated(seed, balanced, spread=1.0):
    rng, rows = np.random.default_rng(seed), []
    for cohort in range(40):
        q, place = rng.uniform(0, 0.4), "xyz"[cohort % 3]
        u, w = spread * rng.multivariate_normal([0, 0], [[0.04, -0.0006], [-0.0006, 0.00003]])
        first, count = (40, 20) if balanced else (rng.integers(40, 60), rng.integers(2, 30))
        age = first + np.arange(count)
        line = -6 + 4 * q + 0.2 * (place == "y") + u + (0.09 - 0.05 * q + w) * (age - 40)
        mx = np.exp(line + rng.normal(0, 0.12, count))
        rows.append(pd.DataFrame({"cohort": cohort, "q": q, "place": place, "age": age, "mx": mx}))
    return pd.concat(rows, ignore_index=True)


def lines_of(rates, origin=40):
    return ml.gompertz_lines(rates, by=["cohort", "q", "place"], origin=origin, missing="omit")


@pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.ConvergenceWarning")
@pytest.mark.parametrize("balanced", [True, False])
@pytest.mark.parametrize("seed", range(2))
def test_against_mixedlm(seed, balanced):
    rates = simulated(seed, balanced).eval("t = (age - 40) / 20")
    ours = ml.fit_multilevel(lines_of(rates), ["q", "place"])
    peer = smf.mixedlm("np.log(mx) ~ (q + place) * t", rates, groups="cohort", re_formula="~t")
    peer, unit = peer.fit(method="bfgs", gtol=1e-8), np.array([1, 20])
    terms = ["Intercept", "q", "place[T.y]", "place[T.z]"]
    names = [*terms, "t", *(f"{term}:t" for term in terms[1:])]
    assert ours.converged
    assert_allclose((ours.effects * unit).T.to_numpy().ravel(), peer.fe_params[names], atol=1e-5)
    # MixedLM's errors also allow for uncertainty in the variances, which matters if unbalanced.
    errors = (ours.standard_errors * unit).T.to_numpy().ravel()
    assert_allclose(errors, peer.bse_fe[names], rtol=1e-4 if balanced else 0.08)
    assert_allclose(ours.covariance * np.outer(unit, unit), peer.cov_re, rtol=1e-3)
    assert ours.residual_variance == pytest.approx(peer.scale, rel=1e-5)
    departures = (ours.shrunken - ours.predict(lines_of(rates))) * unit
    assert_allclose(departures, list(peer.random_effects.values()), atol=1e-4)


def test_the_origin_and_the_reference_change_no_fitted_rate():
    rates = simulated(3, False)
    at_40 = ml.fit_multilevel(lines_of(rates), ["q", "place"])
    at_0 = ml.fit_multilevel(lines_of(rates, 0), ["q", "place"], reference={"place": "z"})
    assert "place: x" in at_0.table().index
    assert_allclose(at_0.shrunken @ [1, 40], at_40.shrunken.log_level, rtol=1e-6)


def test_variance_explained_compares_with_the_empty_model():
    lines = lines_of(simulated(4, True))
    empty, full = ml.fit_multilevel(lines), ml.fit_multilevel(lines, ["q"])
    assert list(empty.variance_explained) == [0, 0]
    assert_allclose(full.variance_explained, 1 - np.diag(full.covariance / empty.covariance))


@pytest.mark.parametrize("seed", range(5))
def test_cohorts_that_do_not_differ_shrink_to_the_model(seed):
    lines = lines_of(simulated(seed, False, spread=0))
    fit = ml.fit_multilevel(lines, ["q", "place"])
    assert fit.converged
    predicted = fit.predict(lines).slope
    assert (fit.shrunken.slope - predicted).std() < (lines.slope - predicted).std() / 4


@pytest.mark.parametrize(
    ("change", "predictors", "message"),
    [
        (lambda d: d.assign(q=d.q.where(d.cohort != 7)), ["q"], "q is missing .* in row 7"),
        (lambda d: d.assign(slope=np.nan), [], "slope is missing"),
        (lambda d: d.assign(p=2 * d.q), ["q", "p"], "collinear"),
        (lambda d: d.assign(origin=d.cohort), [], "different origins"),
        (lambda d: d[:3], ["q"], "3 cohorts are too few"),
        (lambda d: d, ["income"], "no column income"),
    ],
)
def test_bad_input_is_refused(change, predictors, message):
    with pytest.raises(ValueError, match=message):
        ml.fit_multilevel(change(lines_of(simulated(0, True))), predictors)
