"""The site's numerical core, book/_static/numerics, against cfl and mpmath. It needs no build."""

import warnings

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import sync_playwright

import cfl
from cfl_book.page import catalog

LIFTS = {
    "classical": cfl.carleman,
    "carlemanFourier": cfl.carleman_fourier,
    "conventional": cfl.fourier,
}
EVERY_FUNCTION = [
    "1/(2 - cos(x))",
    "exp(sin(x)) - ln(3 + cos(2*x))",
    "sqrt(2 + sin(x)) * tanh(cos(x)) + tan(sin(x)/2)",
    "atan(sin(x + 1)) + arcsin(cos(x)/2) - acos(sin(x)/3)",
    "sinh(cos(x))/cosh(sin(x)) + (2 + cos(x))^-1.5 + 2**sin(x)",
    "-sin(x)^2 + cos^3(x) - 2^-1^2/4*e + .5e0*sin(x - deg2rad(30)) + rad2deg(pi)/1E3",
]
COMPARE = """([text, settings, x0]) => {
    const lifts = finish(solveLifts(readField(text), settings));
    const { exact, outcomes } = compareFrom(lifts, x0);
    const result = { exact: exact.at(-1) };
    for (const [method, { estimates, largestErrors }] of outcomes) {
        const shown = trustedError(largestErrors.at(-1), 1e-5, 10);
        result[method] = { ...estimates.at(-1), shown };
    }
    return result;
}"""


@pytest.fixture(scope="module")
def core(program):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page()
        for script in sorted((catalog.ROOT / "book/_static/numerics").glob("*.js")):
            page.add_script_tag(path=script)
        yield page


def compare(core, text, order, time, x0, taper=0):
    return core.evaluate(COMPARE, [text, {"order": order, "time": time, "taper": taper}, x0])


def value(estimate):
    return complex(estimate["re"], estimate["im"])


def random_formula(seed):
    random = np.random.default_rng(seed)
    modes = random.choice([1, 2, 3, 4], random.integers(1, 4), replace=False) * (1 + seed % 2)
    waves = [f"{random.normal() / n:.3f}*sin({n}*x + {random.uniform(0, 6):.3f})" for n in modes]
    return " + ".join([f"{random.normal():.3f}", *waves])


FORMULAS = [*map(random_formula, range(12)), *EVERY_FUNCTION]


def tapered(field, order, time, x0, a):
    """Weight the differences between successive orders, which are the terms of the series."""
    orders = range(1, order + 1, np.gcd.reduce(abs(field.modes[:, 0])))
    sums = [cfl.carleman_fourier(field, N).solve(x0, time).z for N in orders]
    phi = np.polynomial.Polynomial([k % 2 and np.tanh(a) ** k / (k * a) for k in range(order + 1)])
    phi = phi.truncate(len(orders))
    weights = [(phi**j).coef[: len(orders)].sum() for j in range(len(orders))]
    return np.diff(sums, prepend=0) @ weights


@pytest.mark.parametrize(("seed", "text"), list(enumerate(FORMULAS)))
def test_every_lift_and_the_taper_agree_with_cfl(core, seed, text):
    random = np.random.default_rng(seed)
    order = int(random.integers(3, 21))
    time, x0, a = random.uniform([0.1, -0.8, 0.3], [0.6, 0.8, 1.5])
    field = cfl.Field.from_expression(text)
    found = compare(core, text, order, time, x0, a)

    assert found["exact"]["value"] == pytest.approx(cfl.reference(field, x0, time).x, abs=1e-10)
    assert value(found["tapered"]) == pytest.approx(tapered(field, order, time, x0, a), abs=1e-9)
    for name, lift in LIFTS.items():
        model = lift(field, order)
        solution = model.solve(x0, time)
        expected = solution.x if name == "classical" else solution.z
        assert value(found[name]) == pytest.approx(expected, rel=1e-9, abs=1e-9)
        assert found[name]["shown"] == pytest.approx(10 ** cfl.log_error(model, x0, time), rel=0.02)


@pytest.mark.parametrize("text", [*FORMULAS, "log(1.5 - cos(x))"])
def test_the_bound_agrees_with_cfl(core, text):
    found = core.evaluate(
        """text => {
            const decay = bestDecay(readField(text));
            return { ...decay, range: theoremTime(decay), bound: theoremBound(decay, 7, 0.02) };
        }""",
        text,
    )
    field = cfl.Field.from_expression(text)
    assert found["bound"] == pytest.approx(cfl.theorem_bound(found["D"], found["r"], 7, 0.02), 1e-9)
    # cfl's search for r stops at eight digits. The rate of an endless series is only estimated.
    tolerance = 1e-2 if field.dynamics.origin.least_rate else 1e-8
    assert found["range"] == pytest.approx(cfl.theorem_time(*cfl.decay(field)), rel=tolerance)


@pytest.mark.parametrize(("time", "is_spoilt"), [(0.9, False), (1.5, False), (4, True)])
def test_rounding_is_no_more_than_reported(core, time, is_spoilt):
    """For sin 2x, the section is a Taylor polynomial of the closed form of Chapter 8."""
    x0 = 1e-4
    with mpmath.workdps(60):

        def wave(damping):
            return mpmath.expj(mpmath.atan(mpmath.exp(2 * damping * time) * mpmath.tan(x0)))

        expected = complex(sum(mpmath.taylor(wave, 0, 29)))
    found = compare(core, "sin(2*x)", 60, time, x0)["carlemanFourier"]
    assert abs(value(found) - expected) <= found["rounding"]
    assert found["rounding"] < 1e-9 or time > 1
    assert np.isnan(found["shown"]) == is_spoilt


def test_an_unstable_equilibrium_spoils_the_reference(core):
    assert compare(core, "-8*sin(x)", 4, 0.01, np.pi)["exact"]["rounding"] < 1e-13
    assert compare(core, "-8*sin(x)", 4, 5, np.pi)["exact"]["rounding"] > 1


def test_a_fast_rotation_is_sampled_finely_enough(core):
    field = cfl.Field.from_expression("50 + sin(2*x)")
    found = compare(core, "50 + sin(2*x)", 4, 5, 0.3)
    with warnings.catch_warnings(action="ignore"):
        expected = 10 ** cfl.log_error(cfl.fourier(field, 4), 0.3, 5)
    assert_allclose(found["conventional"]["shown"], expected, rtol=0.01)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "empty"),
        ("sin(2x)", "Mark each product"),
        ("sin x", "round brackets"),
        ("sin(x", "brackets do not match"),
        ("sin(x))", "brackets do not match"),
        ("sin(x) +", "ends too early"),
        ("1 + * sin(x)", "missing before *"),
        ("0,5 + sin(x)", "character , is not allowed"),
        ('sin(x)"', 'character " is not allowed'),
        ("constructor(x)", "constructor is unknown"),
        ("sin(x - t)", "t is unknown"),
        ("010*sin(x)", "leading zero"),
        ("1+" * 100 + "1", "longer than 200"),
        ("x", "not periodic"),
        ("sin(x/2)", "not periodic"),
        ("1000 + sin(1.0001*x)", "not periodic"),
        ("1/sin(x)", "not finite"),
        ("sqrt(cos(x))", "not real"),
        ("tan(x)", "has a pole"),
        ("1e6 + sin(x)", "too large"),
        ("sqrt(sin(x)^2)", "too sharp"),
        ("1/(1.001 - cos(x))", "too sharp"),
        ("sin(1024*x)", "too sharp"),
        ("sin(x) + exp(-1e8*sin(x - 1)^2)", "too sharp"),
        ("1e20 + sin(x) - 1e20", "large terms cancel"),
        ("1e9*(sqrt(1 + 1e-9*sin(x)) - 1)", "large terms cancel"),
        ("5000 + sin(x)", "too fast"),
    ],
)
def test_a_refusal_names_its_cause(core, text, cause):
    message = core.evaluate(
        """text => {
            try {
                finish(solveLifts(readField(text), { order: 10, time: 0.5, taper: 0 }));
            } catch (error) {
                return error instanceof Refusal ? error.message : "a fault";
            }
            return "accepted";
        }""",
        text,
    )
    assert cause in message
