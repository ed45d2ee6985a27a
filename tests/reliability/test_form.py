import dataclasses
import doctest
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from cinderfall import reliability
from cinderfall.reliability import (
    Gumbel,
    Lognormal,
    Normal,
    ReliabilityError,
    ReliabilityWarning,
    Variables,
    form,
    fosm,
    sorm,
)
from tests.reliability.problems import PROBLEMS, openturns_event, standard

PLANE = Variables(standard(2))


def openturns_result(case, method):
    ot = pytest.importorskip("openturns")
    event, mean = openturns_event(case)
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(mean)
    solver.setMaximumIterationNumber(1000)
    solver.setMaximumCallsNumber(20_000)
    analysis = getattr(ot, method)(solver, event)
    analysis.run()
    return analysis.getResult()


@pytest.mark.parametrize("name", PROBLEMS)
def test_form_agrees_with_openturns(name):
    case = PROBLEMS[name]
    ours, theirs = form(case.limit_state, case.variables), openturns_result(case, "FORM")
    assert ours.beta == pytest.approx(theirs.getGeneralisedReliabilityIndex(), abs=1e-4)
    np.testing.assert_allclose(ours.beta * ours.alpha, theirs.getStandardSpaceDesignPoint(), atol=5e-3)
    np.testing.assert_allclose(
        list(ours.design_point.values()), theirs.getPhysicalSpaceDesignPoint(), 5e-3, 5e-3
    )


@pytest.mark.parametrize("name", ["frame", "convex", "quartic", "oscillator", "shaft", "short column"])
def test_sorm_agrees_with_openturns(name):
    case = PROBLEMS[name]
    theirs = openturns_result(case, "SORM")
    for formula in ("Breitung", "Hohenbichler"):
        ours = sorm(case.limit_state, case.variables, formula=formula.lower())
        assert ours.p_fail == pytest.approx(getattr(theirs, f"getEventProbability{formula}")(), rel=2e-3)


def test_the_frame_check_values():
    case = PROBLEMS["frame"]
    result = sorm(case.limit_state, case.variables)
    assert (round(result.form.beta, 4), round(result.form.p_fail, 5)) == (1.8299, 0.03363)
    assert result.p_fail == pytest.approx(0.02826, rel=0.02)  # sampled; FORM is 19 % above it


@pytest.mark.parametrize("sign", [1, -1])
def test_sorm_on_a_paraboloid_from_either_side(sign):
    exact = integrate.quad(lambda x: stats.norm.pdf(x) * stats.norm.sf(3 + 0.15 * x * x), -9, 9)[0]
    result = sorm(lambda x1, x2: sign * (3 + 0.15 * x1**2 - x2), PLANE)
    assert result.curvatures == pytest.approx([sign * 0.3], abs=1e-5)
    assert (result.p_fail if sign > 0 else 1 - result.p_fail) == pytest.approx(exact, rel=0.01)


def test_sorm_refuses_a_point_that_is_not_the_nearest():
    with pytest.raises(ReliabilityError, match="does not apply"):
        sorm(lambda x1, x2: 3 - x2 - x1**2, PLANE, start={"x2": 3})


@given(st.floats(-50, 400), st.floats(-0.9, 0.9), st.floats(1e-6, 1e6))
def test_a_linear_normal_margin_is_exact_in_any_unit(mean, rho, unit):
    variables = Variables({"R": Normal(mean, 30), "S": Normal(100, 40)}, rho)
    exact = (mean - 100) / np.sqrt(900 + 1600 - 2400 * rho)
    for method in (fosm, form, sorm):
        assert method(lambda R, S: unit * (R - S), variables).beta == pytest.approx(exact, abs=1e-5)


def test_fosm_depends_on_how_the_limit_state_is_written_and_form_does_not():
    variables = Variables({"R": Lognormal(200, cov=0.1), "S": Gumbel(100, cov=0.3)})
    assert fosm(lambda R, S: R - S, variables).beta == pytest.approx(100 / np.hypot(20, 30))
    assert fosm(lambda R, S: np.log(R / S), variables).beta == pytest.approx(np.log(2) / np.hypot(0.1, 0.3))
    assert form(lambda R, S: R - S, variables).beta == pytest.approx(
        form(lambda R, S: np.log(R / S), variables).beta
    )


@pytest.mark.parametrize("method", [fosm, form, sorm])
def test_a_batch_is_its_cases_one_by_one(method):
    def solve(cov, factor):
        variables = Variables(
            {"R": Lognormal(30, cov=cov), "S": Gumbel(5, 1), "Q": stats.gamma(30 * cov + 4)}, 0.2
        )
        return method(lambda R, S, Q, k: R - k * S * np.sqrt(Q), variables, {"k": factor}).beta

    covs, factors = np.array([0.1, 0.2, 0.4]), np.array([[0.5], [3.0]])
    alone = [[solve(cov, factor) for cov in covs] for factor in factors[:, 0]]
    np.testing.assert_allclose(solve(covs, factors), alone, atol=1e-5)


def test_importance_does_not_depend_on_the_order_of_the_variables():
    marginals = {"R": Lognormal(200, cov=0.1), "S": Gumbel(100, cov=0.3), "idle": Normal(0, 1)}
    orders = (marginals, dict(reversed(marginals.items())))
    first, second = (form(lambda R, S: R - S, Variables(order, 0.4)).importance for order in orders)
    assert first == pytest.approx(second, abs=1e-5)
    assert first["idle"] == pytest.approx(0)


def test_a_slow_rough_solver_is_called_sparingly():
    calls = []

    def solver(E, fy):
        calls.append(len(E))
        return (fy - 200 * (E / 203_395) ** 0.7).round(4)

    variables = Variables({"E": Normal(203_395, cov=0.03), "fy": Normal(248.21, cov=0.07)})
    result = form(solver, variables, step=0.02, tolerance=0.01)
    assert result.beta == pytest.approx(48.21 / np.hypot(17.3747, 4.2), abs=0.002)
    assert calls == [1, 2] * (len(calls) // 2)
    assert result.n_evaluations == sum(calls) <= 9


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    ("limit_state", "cause"),
    [
        (lambda x1: 2 + np.sin(x1), "did not converge"),
        (lambda x1, x2: 1 + x1**2 + x2**2, "did not converge"),
        (lambda x1: np.exp(x1), "did not converge"),
        (lambda x1, x2: np.minimum(1, 3 - x1), "no slope"),
        (lambda x1: np.sqrt(x1 - 1), "NaN"),
        (lambda x1: np.where(x1 < 2, 3 - x1, np.nan), "NaN"),
        (lambda x1, x2: np.min([3 - x1, 3 - x2]), "1 values for 2 points"),
        (lambda x: x, "neither a variable nor a parameter"),
    ],
)
def test_no_probability_comes_from_a_failed_search(limit_state, cause):
    with pytest.raises(ReliabilityError, match=cause):
        form(limit_state, PLANE)


@pytest.mark.parametrize(
    ("limit_state", "beta"),
    [
        (lambda x1, x2: 3 - x1 * x2, np.sqrt(6)),
        (lambda x1, x2: 3 - x2 - x1**2, np.sqrt(2.75)),
        (lambda x1, x2: 3 - x2 - 0.2 * x1**2, np.sqrt(8.75)),
        (lambda x1, x2: 3 - (x1 + x2) / np.sqrt(2) - 0.5 * (x1 - x2) ** 2, np.sqrt(2.75)),
        (lambda x1, x2: 9 - x1**2 - 0.5 * x2**2, 3),
    ],
)
def test_symmetry_does_not_trap_the_search_at_a_saddle(limit_state, beta):
    assert form(limit_state, PLANE).beta == pytest.approx(beta, abs=1e-5)


def test_a_start_gets_past_a_flat_region():
    assert form(lambda x1: np.minimum(1, 3 - x1), PLANE, start={"x1": 2.5}).beta == pytest.approx(3)


def test_failed_cases_of_a_batch_can_be_left_nan():
    def limit_state(x1, x2, level):
        return level - np.tanh(x1 + x2)

    levels = {"level": [0.5, 2.0, np.nan, 0.9]}
    with pytest.raises(ReliabilityError, match="2 of 4 cases, the first being number 1"):
        form(limit_state, PLANE, levels)
    with pytest.warns(ReliabilityWarning, match="2 of 4"):
        result = form(limit_state, PLANE, levels, strict=False)
    assert result.converged.tolist() == [True, False, False, True]
    assert "NaN" in result.message[2]
    np.testing.assert_allclose(result.beta, np.arctanh([0.5, np.nan, np.nan, 0.9]) / np.sqrt(2), rtol=1e-6)
    assert np.isnan([result.p_fail[1], result.design_point["x1"][1], *result.alpha[1]]).all()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_nan_that_the_search_steps_back_from_is_still_reported():
    with pytest.warns(ReliabilityWarning, match="on the way"):
        assert form(lambda x1: np.sqrt(3 - x1) - 0.5, PLANE).beta == pytest.approx(2.75)


def test_results_are_frozen_and_show_themselves():
    variables = Variables({"<R>": Normal(3, 1)})
    one, batch = (form(lambda k, **x: x["<R>"] - k, variables, {"k": k}) for k in (0, [0, 1]))
    assert repr(one) == "FormResult(p_fail=0.0013499, beta=3, converged=True, n_iterations=1)"
    assert "&lt;R&gt;" in one._repr_html_()
    assert pickle.loads(pickle.dumps(batch)).to_frame()["beta"].tolist() == pytest.approx([3, 2])
    with pytest.raises(dataclasses.FrozenInstanceError):
        one.beta = 0
    with pytest.raises(ValueError, match="read-only"):
        batch.beta[0] = 0


@pytest.mark.parametrize("item", [reliability, form, Variables, reliability.series])
def test_docstring_examples(item):
    (example, *_), runner = (
        doctest.DocTestFinder(recurse=False).find(item, globs=vars(reliability)),
        doctest.DocTestRunner(),
    )
    outcome = runner.run(example)
    assert outcome.attempted and not outcome.failed
