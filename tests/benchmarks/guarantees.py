"""The benchmark's rows for means, long runs and reachable boxes."""

import math
import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy import fft
from scipy.integrate import quad
from scipy.special import i0e
from timing import BOXES, LOSSES, WINS, Run, fastest, loosest, measure, race, row, side, speedup

import cfl

sys.path.insert(0, str(Path(__file__).parents[1]))
from published import PROBLEMS


def fokker_planck(omega, x0, end, spread, noise, n, steps):
    """The mean of exp(ix) from the density on a grid of n³ points, for the coupling K = 2.

    Products are taken by FFT. Noise and free rotation are exact, and the rest goes by RK4.
    """
    x = np.meshgrid(*[2 * np.pi * np.arange(n) / n] * 3, indexing="ij", sparse=True)
    pulls = np.array([sum(np.sin(x[q] - x[p]) for q in range(3)) for p in range(3)]) * 2 / 3
    whole = fft.fftfreq(n, 1 / n)
    k = np.array(np.meshgrid(whole, whole, fft.rfftfreq(n, 1 / n), indexing="ij"))
    squared = (k**2).sum(axis=0)
    derivative = -1j * k

    def slope(spectrum):
        flux = fft.rfftn(pulls * fft.irfftn(spectrum, (n, n, n)), axes=(1, 2, 3))
        return (derivative * flux).sum(axis=0)

    h = end / steps
    half = np.exp(h / 2 * (np.tensordot(omega, derivative, 1) - noise**2 * squared / 2))
    p = np.exp(np.tensordot(x0, derivative, 1) - spread**2 * squared / 2)
    for _ in range(steps):
        a = slope(p)
        b = slope(half * (p + h / 2 * a))
        c = slope(half * p + h / 2 * b)
        d = slope(half * (half * p + h * c))
        p = half * (half * (p + h / 6 * a) + h / 3 * (b + c)) + h / 6 * d
    return np.conj([p[1, 0, 0], p[0, 1, 0], p[0, 0, 1]])


def noisy_trio():
    omega = np.array([0.7, -0.2, -0.5])
    x0 = np.array([1, -0.3, -0.7])
    end = 5
    spread = 0.3
    noise = 0.7

    def ours(order):
        return cfl.mean(cfl.kuramoto(omega, 2), x0, end, order=order, spread=spread, noise=noise)

    def velocity(x):
        pulls = np.sin(np.roll(x, -1, axis=0) - x)
        return omega[:, None] + 2 / 3 * (pulls - np.roll(pulls, 1, axis=0))

    def heun(steps):
        rng = np.random.default_rng(0)
        h = end / steps
        means = []
        for _ in range(round(paths / 5000)):  # in batches that fit the cache
            x = rng.normal(x0[:, None], spread, (3, 5000))
            for _ in range(steps):
                first = velocity(x)
                x += h * first + noise * h**0.5 * rng.standard_normal(x.shape)
                x += h / 2 * (velocity(x) - first)
            means.append(np.exp(1j * x).mean(axis=1))
        return np.mean(means, axis=0)

    def by_density(exact):
        """The fastest grid that meets 1e-6, each with the fewest steps that do."""
        runs = []
        for n in (12, 14, 15, 16, 18, 20, 24):
            solver = partial(fokker_planck, omega, x0, end, spread, noise, n)
            if len(runs) < 3 and abs(solver(400) - exact).max() <= 1e-6:
                label = f"Fokker-Planck, {n}³ points, {{}} steps"
                runs.append(loosest(solver, exact, 1e-6, label, range(20, 401, 5)))
        return fastest(runs)

    exact = ours(45).z
    paths = (1 - abs(exact) ** 2).max() / 1e-3**2
    order = next(n for n in range(21, 45, 2) if ours(n).bound <= 1e-6)
    lift = measure(lambda: ours(order).z, exact, f"order {order}, bound {ours(order).bound:.0e}")
    label = f"{round(paths, -3):,.0f} paths, {{}} Heun steps"
    other = loosest(heun, exact, 2e-3, label, (20, 30, 40, 60, 80))
    speedup("A mean of three noisy oscillators, t = 5", lift, by_density(exact), 3)
    speedup("The same, against Monte Carlo at 1e-3", lift, other, 50)


def at_most(work, ours, other, target):
    """A row whose target is the most time that cfl may take, as a multiple of the other side's."""
    race(ours, other)
    ratio = ours.seconds / other.seconds
    if ratio < 1:
        table = WINS
        result = f"{1 / ratio:.1f}× faster"
        limit = f"at most {target}× slower"
    else:
        table = LOSSES
        result = f"{ratio:.1f}× slower"
        limit = f"{target}×"
    row(table, work, result, limit, ratio <= target, side(ours), side(other))


def double_gyre():
    gyre = PROBLEMS["double gyre"]

    def proved():
        box = cfl.reach(gyre.make_field(), gyre.lower, gyre.upper, gyre.t)
        return np.column_stack([box.lower, box.upper])

    def sampled():
        x = gyre.solutions(100)
        return np.column_stack([x.min(axis=0), x.max(axis=0)])

    ours = measure(proved, gyre.ranges, "proved")
    other = measure(sampled, gyre.ranges, "DOP853 on 100 × 100 initial states, tol 1e-12")
    at_most("A box for the double gyre, t = 20", ours, other, 3)


def junction_curve():
    currents = np.linspace(0.05, 2, 40)
    D = 0.05  # σ² = 2D

    def results():
        for current in currents:
            field = cfl.Field.from_expression("I - sin(x)", constants={"I": current})
            yield cfl.long_run(field, noise=(2 * D) ** 0.5, tol=1e-10)

    def stratonovich(tol):
        def frequency(current):
            def integrand(y):
                argument = 2 * math.sin(y / 2) / D
                return math.exp(argument - current * y / D) * i0e(argument)

            integral = quad(integrand, 0, 2 * math.pi, epsabs=0, epsrel=tol)[0]
            return -D * math.expm1(-2 * math.pi * current / D) / integral

        return np.array([frequency(current) for current in currents.tolist()])

    exact = stratonovich(1e-13)
    bound = max(found.bound for found in results())
    assert bound <= 1e-10
    ours = measure(lambda: [found.value for found in results()], exact, f"bound {bound:.0e}")
    other = loosest(stratonovich, exact, 1e-10, "Stratonovich's integral, quad, tol {:.0e}")
    at_most("A noisy junction's curve, 40 points, to 1e-10", ours, other, 25)


def published_boxes():
    for name, problem in PROBLEMS.items():

        def work(problem=problem):
            return cfl.reach(problem.make_field(), problem.lower, problem.upper, problem.t)

        box = work()
        run = Run(work, 0, "")
        x = problem.solutions({1: 500, 2: 60, 3: 15, 4: 7}[len(problem.lower)])
        encloses = (box.lower <= x + 1e-10).all() and (x - 1e-10 <= box.upper).all()
        ratio = np.max((box.upper - box.lower) / np.ptp(x, axis=0))
        race(run, budget=0)
        label = f"{name.capitalize()}, t = {problem.t:g}"
        row(
            BOXES,
            label,
            f"{ratio:.4f}",
            "1.1",
            encloses and ratio <= 1.1,
            f"{run.seconds * 1e3:.0f} ms",
        )
