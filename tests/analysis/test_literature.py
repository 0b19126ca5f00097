"""Schemes from the literature, against their known orders and limits and against brute force."""

import math

import numpy as np
import pytest

from labcore import advection, analysis, diffusion


def d0(u, j):
    return (u[j + 1] - u[j - 1]) / 2


def d2(u, j):
    return u[j + 1] - 2 * u[j] + u[j - 1]


def d0_fourth(u, j):
    return (8 * (u[j + 1] - u[j - 1]) - (u[j + 2] - u[j - 2])) / 12


def d2_fourth(u, j):
    return (-u[j + 2] + 16 * u[j + 1] - 30 * u[j] + 16 * u[j - 1] - u[j - 2]) / 12


def d_third_upwind(u, j):
    return u[j + 1] / 3 + u[j] / 2 - u[j - 1] + (1 / 6) * u[j - 2]


def beam_warming(u, j, c):
    return u[j] - c / 2 * (3 * u[j] - 4 * u[j - 1] + u[j - 2]) + c**2 / 2 * d2(u, j - 1)


def fromm(u, j, c):
    return 0.5 * (beam_warming(u, j, c) + advection.lax_wendroff(u, j, c))


def quickest(u, j, c):
    return advection.lax_wendroff(u, j, c) + c * (1 - c**2) / 6 * (d2(u, j) - d2(u, j - 1))


def maccormack(u, j, c):
    def predicted(k):
        return u[k] - c * (u[k + 1] - u[k])

    return (u[j] + predicted(j) - c * (predicted(j) - predicted(j - 1))) / 2


def box(new, u, j, c):
    return u[j - 1] + (1 - c) / (1 + c) * (u[j] - new[j - 1])


def runge_kutta(stages, difference, sign=-1):
    """For a linear equation, the Taylor polynomial of the exponential."""

    def scheme(u, j, c):
        reach = 2 * stages
        term, total = {k: u[j + k] for k in range(-reach, reach + 1)}, u[j]
        for n in range(1, stages + 1):
            reach -= 2
            term = {k: sign * c / n * difference(term, k) for k in range(-reach, reach + 1)}
            total = total + term[0]
        return total

    return scheme


def theta_method(theta):
    return lambda new, u, j, r: u[j] + r * (theta * d2(new, j) + (1 - theta) * d2(u, j))


def crandall(new, u, j, r):
    return theta_method(1 / 2 - 1 / (12 * r))(new, u, j, r)


def fourth_order_speed():
    """The largest value of (8 sin θ - sin 2θ)/6."""
    theta = math.acos(1 - math.sqrt(6) / 2)
    return (8 * math.sin(theta) - math.sin(2 * theta)) / 6


ADVECTION = {
    "ftcs": (advection.ftcs, 1, 0),
    "upwind": (advection.upwind, 1, 1),
    "lax-friedrichs": (advection.lax_friedrichs, 1, 1),
    "lax-wendroff": (advection.lax_wendroff, 2, 1),
    "leapfrog": (advection.leapfrog, 2, 1),
    "downwind": (lambda u, j, c: u[j] - c * (u[j + 1] - u[j]), 1, 0),
    "beam-warming": (beam_warming, 2, 2),
    "fromm": (fromm, 2, 1),
    "quickest": (quickest, 3, 1),
    "maccormack": (maccormack, 2, 1),
    "box": (box, 2, math.inf),
    "implicit upwind": (lambda new, u, j, c: u[j] - c * (new[j] - new[j - 1]), 1, math.inf),
    "implicit downwind": (lambda new, u, j, c: u[j] - c * (new[j + 1] - new[j]), 1, 0),
    "crank-nicolson": (lambda new, u, j, c: u[j] - c / 2 * (d0(new, j) + d0(u, j)), 2, math.inf),
    "euler, third-order upwind": (runge_kutta(1, d_third_upwind), 1, 0),
    "rk2, central": (runge_kutta(2, d0), 2, 0),
    "rk3, central": (runge_kutta(3, d0), 2, math.sqrt(3)),
    "rk4, central": (runge_kutta(4, d0), 2, math.sqrt(8)),
    "rk2, third-order upwind": (runge_kutta(2, d_third_upwind), 2, (2 / 3) ** (1 / 3)),
    "rk3, third-order upwind": (runge_kutta(3, d_third_upwind), 3, 1.6259),
    "rk4, fourth order": (runge_kutta(4, d0_fourth), 4, math.sqrt(8) / fourth_order_speed()),
    "matsuno": (
        lambda u, j, c: u[j] - c * d0(u, j) + c**2 / 4 * (u[j + 2] - 2 * u[j] + u[j - 2]),
        1,
        1,
    ),
    "adams-bashforth": (lambda old, u, j, c: u[j] - c * (1.5 * d0(u, j) - 0.5 * d0(old, j)), 2, 0),
    "fourth-order leapfrog": (
        lambda old, u, j, c: old[j] - 2 * c * d0_fourth(u, j),
        2,
        1 / fourth_order_speed(),
    ),
    "upwind leapfrog": (lambda old, u, j, c: old[j - 1] + (1 - 2 * c) * (u[j] - u[j - 1]), 2, 1),
    "bdf2": (lambda new, old, u, j, c: (4 * u[j] - old[j] - 2 * c * d0(new, j)) / 3, 2, math.inf),
}
DIFFUSION = {
    "ftcs": (diffusion.ftcs, 2, 0.5),
    "backward-euler": (diffusion.backward_euler, 2, math.inf),
    "crank-nicolson": (diffusion.crank_nicolson, 2, math.inf),
    "dufort-frankel": (diffusion.dufort_frankel, 2, math.inf),
    "richardson": (lambda old, u, j, r: old[j] + 2 * r * d2(u, j), 2, 0),
    "theta = 0.3": (theta_method(0.3), 2, 1.25),
    "theta = 0.499": (theta_method(0.499), 2, 250),
    "crandall": (crandall, 4, math.inf),
    "five-point": (lambda u, j, r: u[j] + r * d2_fourth(u, j), 2, 3 / 8),
    "rk2, five-point": (runge_kutta(2, d2_fourth, sign=1), 4, 3 / 8),
    "adams-bashforth": (
        lambda old, u, j, r: u[j] + r * (1.5 * d2(u, j) - 0.5 * d2(old, j)),
        2,
        0.25,
    ),
    "lagged leapfrog": (lambda old, u, j, r: old[j] + 2 * r * d2(old, j), 2, 0.25),
    "bdf2": (lambda old, new, u, j, r: (4 * u[j] - old[j] + 2 * r * d2(new, j)) / 3, 2, math.inf),
    "saulyev": (
        lambda new, u, j, r: u[j] + r * (u[j + 1] - u[j] - new[j] + new[j - 1]),
        1,
        math.inf,
    ),
}
CASES = [
    pytest.param(equation, *case, id=f"{equation}: {name}")
    for equation, cases in (("advection", ADVECTION), ("diffusion", DIFFUSION))
    for name, case in cases.items()
]


@pytest.mark.parametrize(("equation", "scheme", "order", "limit"), CASES)
def test_order_and_limit(equation, scheme, order, limit):
    found = analysis.diagnose(scheme, equation)
    assert (found.consistent, found.order) == (True, order)
    assert found.limit == (limit if limit % 0.125 == 0 else pytest.approx(limit, abs=1e-4))


@pytest.mark.parametrize(("equation", "scheme", "order", "limit"), CASES)
def test_roots_agree_with_brute_force(equation, scheme, order, limit, numerical_roots):
    G = analysis.amplification(scheme)
    theta = np.linspace(0.01, 3.1, 25)
    for p in 0.3, 1.7:
        expected = numerical_roots(scheme, p, theta)
        for root in range(len(G)):
            values = G.values(p, theta, root)
            assert abs(values - expected).min(axis=0) == pytest.approx(0, abs=1e-9)
            size = G.modulus_squared(root).subs({G.p: p, G.theta: theta[12]})
            assert complex(size) == pytest.approx(abs(values[12]) ** 2)
        assert G.values(p, 0) == pytest.approx(1)


@pytest.mark.parametrize(("equation", "scheme", "order", "limit"), CASES)
def test_modified_equation_sums_to_the_physical_root(
    equation, scheme, order, limit, numerical_roots
):
    modified, theta = analysis.modified_equation(scheme), 0.05
    series = sum(modified.coefficient(m, 0.3) * (1j * theta) ** m for m in range(6, -1, -1))
    assert abs(numerical_roots(scheme, 0.3, theta) - np.exp(series)).min() < theta**7
