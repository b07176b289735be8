"""Each speed and memory target beside its baseline, in one run: python tests/benchmarks/run.py

Our side includes all set-up, from making the field on. Each baseline gets the fastest of its
settings that meets the error asked for. Times are the best of several repeats, on one thread.
"""

import platform
import warnings
from pathlib import Path

import explorer
import guarantees
import networkx as nx
import numpy as np
import scipy
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import expm_multiply
from threadpoolctl import threadpool_limits
from timing import (
    BOUNDS,
    GROWTH,
    LOSSES,
    TOLERANCES,
    WINS,
    fastest,
    loosest,
    measure,
    peak_memory,
    race,
    report,
    row,
    side,
    slowdown,
    speedup,
)

import cfl

try:
    import heyoka
except ImportError:
    heyoka = None


def pair(omega):
    return cfl.Field.from_coefficients({0: omega, 2: -0.5j, -2: 0.5j})


def dop853(velocity, x0, end, exact, target):
    """One DOP853 call, with and without help in choosing its first step."""

    def run(tol, first):
        options = {"rtol": max(tol, 2.3e-14), "atol": tol, "first_step": first}
        return solve_ivp(velocity, (0, end), x0, "DOP853", **options).y[:, -1]

    return fastest(
        loosest(lambda tol, first=first: run(tol, first), exact, target, "DOP853, tol {:.0e}")
        for first in ([None, end, end / 2, end / 3] if end < 1 else [None])
    )


def figure_panel():
    x0, t = np.linspace(-np.pi / 2, np.pi / 2, 401), np.linspace(0, 0.5, 101)
    model = cfl.carleman_fourier(pair(1), 10)
    B, y0 = model.matrix.toarray(), model.lift(x0)
    exact = expm_multiply(B, y0.T, start=0, stop=0.5, num=101)[:, 0].T

    def each_phase(tol, method):
        options = {"t_eval": t, "rtol": tol, "atol": tol}
        return np.array(
            [solve_ivp(lambda _, y: B @ y, (0, 0.5), y, method, **options).y[0] for y in y0]
        )

    # The figure's floor is 1e-5, so the baseline need only reach a tenth of that.
    other = fastest(
        loosest(lambda tol, m=m: each_phase(tol, m), exact, 1e-6, m + " per phase, tol {:.0e}")
        for m in ("RK45", "DOP853")
    )
    ours = measure(lambda: cfl.solve(pair(1), x0, t, order=10).z, exact, "order 10")
    speedup("A panel of Figure 1, 401 × 101", ours, other, 100)


def exact_phases(x0, end):
    """θ' = 1/2 + sin 2θ is a Riccati equation in tan θ, so its flow is a Möbius map."""
    a, b = scipy.linalg.expm(end * np.array([[1, 0.5], [-0.5, -1]])) @ [np.sin(x0), np.cos(x0)]
    return x0 + np.angle((b + 1j * a) * np.exp(-1j * x0))


def taylor_batches(x0, end, tol, size):
    x = heyoka.make_vars("x")
    system = [(x, 0.5 + heyoka.sin(2 * x))]
    integrator = heyoka.taylor_adaptive_batch(system, np.zeros((1, size)), tol=tol, fast_math=True)
    state, batches = integrator.state, np.resize(x0, (-(-len(x0) // size), size))

    def work():
        result = np.empty_like(batches)
        for i, batch in enumerate(batches):
            integrator.set_time(0.0)
            state[0] = batch
            integrator.propagate_until(end)
            result[i] = state[0]
        return result.ravel()[: len(x0)]

    return work


def ensembles():
    x0 = np.random.default_rng(0).uniform(-np.pi / 2, np.pi / 2, 100_000)

    def velocity(_, x):
        return 0.5 + np.sin(2 * x)

    exact, name = exact_phases(x0, 0.25), "100,000 phases to t = 0.25, error ≤ 1e-9"
    ours = loosest(
        lambda n: cfl.solve(pair(0.5), x0, 0.25, order=n).x,
        exact,
        1e-9,
        "order {}",
        range(21, 50, 2),
    )
    speedup(name, ours, dop853(velocity, x0, 0.25, exact, 1e-9), 8)
    if heyoka is None:
        WINS.append([name, "skipped", "1.5×", "", "heyoka is not installed"])
    else:
        tol = next(
            e for e in TOLERANCES if abs(taylor_batches(x0, 0.25, e, 8)() - exact).max() <= 1e-9
        )
        other = fastest(
            measure(
                taylor_batches(x0, 0.25, tol, size), exact, f"heyoka, batch {size}, tol {tol:.0e}"
            )
            for size in (4, 8, 16, 32, 64, 128, 256)
        )
        speedup("The same, against heyoka", ours, other, 1.5)

    exact = exact_phases(x0, 10)
    # Some phases are near the unstable state, where no bound is tight. The true error decides here.
    with warnings.catch_warnings(action="ignore", category=cfl.LooseBoundWarning):
        ours = loosest(lambda tol: cfl.integrate(pair(0.5), x0, 10, tol=tol).x, exact, 1e-7)
        speedup("The same to t = 10, error ≤ 1e-7", ours, dop853(velocity, x0, 10, exact, 1e-7), 3)


def five_oscillators():
    omega, x0 = np.random.default_rng(0).normal(size=(2, 5))

    def literal():
        model = cfl.carleman_fourier(cfl.kuramoto(omega, 5), 10)
        return expm_multiply(0.1 * model.matrix, model.lift(x0))[:5]

    def reduced():
        return cfl.carleman_fourier(cfl.kuramoto(omega, 5), 10).reduced().solve(x0, 0.1).z

    exact = cfl.reference(cfl.kuramoto(omega, 5), x0, 0.1).z
    ours, other = measure(reduced, exact, "reduced"), measure(literal, exact, "F, expm_multiply")
    speedup("Kuramoto, d = 5, N = 10, t = 0.1", ours, other, 30)


def all_to_all(d):
    omega, x0 = np.random.default_rng(0).normal(size=(2, d))

    def velocity(_, x):
        sine, cosine = np.sin(x), np.cos(x)
        return omega + cosine * sine.mean() - sine * cosine.mean()

    def work():
        return cfl.solve(cfl.kuramoto(omega, 1), x0, 0.25, order=11).x

    exact = cfl.reference(cfl.kuramoto(omega, 1), x0, 0.25).x
    ours, memory = measure(work, exact, "series"), peak_memory(work)
    other = dop853(velocity, x0, 0.25, exact, ours.error)
    slowdown(f"All-to-all, d = {d:,}, N = 11, t = 0.25", ours, other, 50, memory)


def long_runs():
    A, rng = nx.to_numpy_array(nx.karate_club_graph(), weight=None), np.random.default_rng(0)
    omega, x0 = rng.normal(0, 0.2, 34), rng.uniform(-2.5, 2.5, 34)

    def velocity(_, x):
        sine, cosine = np.sin(x), np.cos(x)
        return omega + 10 / 34 * (cosine * (A @ sine) - sine * (A @ cosine))

    def direct():
        return solve_ivp(velocity, (0, 10), x0, "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]

    club, name = cfl.kuramoto(omega, 10, A), "Karate club, K = 10, to t = 10"
    exact = cfl.reference(club, x0, 10).x
    ours = measure(lambda: cfl.integrate(cfl.kuramoto(omega, 10, A), x0, 10).x, exact, "tol 1e-08")
    slowdown(name, ours, measure(direct, exact, "DOP853, tol 1e-10"), 20)
    damped, driven = (
        cfl.Field.from_expression(["v", formula], variables="x, v")
        for formula in ("-0.5*v - sin(x)", "0.3 - 0.2*v - sin(x)")
    )
    for work, field, initial, end, target in [
        (name, club, x0, 10, 1e-2),
        ("0.5 − sin x, from 1 to t = 200", cfl.Field.from_expression("0.5 - sin(x)"), 1, 200, 1e-6),
        ("A damped pendulum, from (0.5, 0) to t = 50", damped, [0.5, 0], 50, 1e-4),
        ("The pendulum of Chapter 11, to t = 50", driven, [2.5, 1], 50, 1e-2),
    ]:
        run = cfl.integrate(field, initial, end)
        error = np.max(abs(run.x - cfl.reference(field, initial, end).x))
        met = error <= run.bound < target
        row(BOUNDS, work, f"{run.bound:.0e}", f"{target:.0e}", met, f"{error:.0e}")


def pendulum():
    def ours():
        field = cfl.Field.from_expression("v, 0.3 - 0.2*v - sin(x)", variables="x, v")
        return cfl.integrate(field, [2.5, 1], 10).x

    def direct():
        def velocity(_, y):
            return [y[1], 0.3 - 0.2 * y[1] - np.sin(y[0])]

        return solve_ivp(velocity, (0, 10), [2.5, 1], "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]

    exact = np.array([15.7959368305, 0.7732823194])
    sides = measure(ours, exact, "tol 1e-08"), measure(direct, exact, "DOP853, tol 1e-10")
    race(*sides)
    result = f"**{sides[0].seconds / sides[1].seconds:.0f}× slower**"
    LOSSES.append(["A pendulum, to t = 10", result, "none", *map(side, sides)])


def tenfold(name, problem, size, most_memory=None):
    """With ``most_memory``, in GB, that is the target for the larger problem's memory."""
    runs, memory = [], []
    for n in (10 * size, size):
        work, exact = problem(n)
        runs.append(measure(work, exact, f"{n:,}"))
        memory.append(peak_memory(work) / 1e3)
    race(*runs)
    slower, larger = runs[0].seconds / runs[1].seconds, memory[0] / memory[1]
    result, target, met = f"{larger:.1f}× memory", "12×", larger <= 12
    if most_memory:
        result, target, met = (
            f"{memory[0]:.2f} GB",
            f"12×, {most_memory} GB",
            memory[0] <= most_memory,
        )
    row(
        GROWTH,
        name,
        f"{slower:.1f}× time, {result}",
        target,
        met and slower <= 12,
        *map(side, runs),
    )


def many_states(count):
    x0 = np.random.default_rng(0).uniform(-np.pi / 2, np.pi / 2, count)
    return lambda: cfl.solve(pair(0.5), x0, 0.25, order=33).x, exact_phases(x0, 0.25)


def network(d, edges, order):
    rng = np.random.default_rng(0)
    ends = rng.integers(d, size=(2, edges * d))
    graph = sparse.csr_array((np.ones(edges * d), ends), shape=(d, d))
    omega, x0 = rng.normal(size=(2, d))
    exact = cfl.reference(cfl.kuramoto(omega, d / edges, graph), x0, 0.1).x
    return lambda: cfl.solve(cfl.kuramoto(omega, d / edges, graph), x0, 0.1, order=order).x, exact


def processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


if __name__ == "__main__":
    versions = f"numpy {np.__version__}, scipy {scipy.__version__}"
    versions += f", heyoka {heyoka.__version__}" if heyoka else ""
    print(f"{processor()}, one thread; Python {platform.python_version()}, {versions}.")
    with threadpool_limits(1):
        figure_panel()
        explorer.redraw()
        ensembles()
        five_oscillators()
        guarantees.noisy_trio()
        guarantees.double_gyre()
        guarantees.junction_curve()
        guarantees.published_boxes()
        all_to_all(1_000)
        all_to_all(10_000)
        long_runs()
        pendulum()
        tenfold("Ten times the initial states", many_states, 100_000)
        tenfold("Ten times the edges", lambda n: network(n // 10, 10, 11), 10_000)
        tenfold("Ten times the oscillators", lambda d: network(d, 5, 7), 100_000, 1.5)
    report()
