import math

import numpy as np
import pytest

from labcore import advection, burgers, diffusion
from labcore.notebook import check

pytestmark = pytest.mark.usefixtures("outputs")


def blank(u, j, c): ...


@pytest.mark.parametrize("given", [..., None])
def test_a_blank_is_not_attempted(given):
    verdicts = [
        check.value(given, 1),
        check.choice(given, "a", slips={}),
        check.function(given, abs, [(1,)]),
        check.function(lambda x: given, abs, [(1,)]),
        check.scheme(given, advection.upwind),
        check.scheme(blank, advection.upwind),
    ]
    assert {verdict.status for verdict in verdicts} == {"unattempted"} and not any(verdicts)


@pytest.mark.parametrize(
    "given, says",
    [
        (0.502, "Correct"),
        (np.array([0.5]), "Correct"),
        (-0.5, "not the sign"),
        (1, "factor of 2"),
        (0.6, "too high"),
        (0.3, "a known slip"),
        (math.nan, "NaN"),
        (math.inf, "too high"),
        ([1, 2], "One real number"),
        (0.5 + 1j, "One real number"),
        ("half", "One real number"),
    ],
)
def test_values(given, says):
    assert says in check.value(given, 0.5, slips={0.3: "a known slip"}).message


def test_choices():
    def pick(given):
        return check.choice(given, "lax-wendroff", slips={"upwind": "It smears."})

    assert pick("Lax–Wendroff") and "It smears." in pick("UPWIND").message
    assert "Choose from" in pick("ftcs").message


def test_functions():
    def mark(given):
        return check.function(given, np.cumsum, [(np.arange(3.0),)], slips={np.cumprod: "Add."})

    assert mark(lambda a: [0, a[1], a.sum()]) and mark(lambda a: np.cumsum(a, out=a))
    assert "gives `[0. 1. 2.]`, where `[0. 1. 3.]`" in mark(lambda a: a).message
    assert "Add." in mark(lambda a: 0 * a).message
    assert "shape ()" in mark(sum).message
    assert "IndexError" in mark(lambda a: a[7]).message


@pytest.mark.parametrize(
    "given, reference, says",
    [
        (lambda T, i, v: (1 - v) * T[i] + v * T[i - 1], advection.upwind, "Correct"),
        (
            lambda new, old, u, j, r: old[j] + 2 * r * (u[j + 1] - new[j] - old[j] + u[j - 1]),
            diffusion.dufort_frankel,
            "Correct",
        ),
        (lambda u, j, c: u[j] - c / 2 * u[j] * (u[j + 1] - u[j - 1]), advection.ftcs, "not linear"),
        (lambda u, j, c: u[j] + c / 2 * (u[j + 1] - u[j - 1]), advection.ftcs, "wrong sign"),
        (lambda old, u, j, c: u[j] - c * (u[j + 1] - u[j - 1]), advection.leapfrog, "level n−1"),
        (lambda u, j, c: u[j] - c * (u[j + 1] - u[j]), advection.upwind, "depends on `u[j+1]`"),
        (lambda u, j, r: u[j] + r * (u[j + 1] - u[j] + u[j - 1]), diffusion.ftcs, "add up to 1.3"),
        (lambda u, c: u, advection.ftcs, "wrong arguments"),
        (0.5, advection.ftcs, "must be a function"),
        (advection.mc, advection.minmod, "wrong value for u that rises"),
        (burgers.upwind_conservative, burgers.godunov, "wrong value"),
    ],
)
def test_schemes(given, reference, says):
    assert says in check.scheme(given, reference).message
