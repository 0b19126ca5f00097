"""A student's function gets the same treatment as a built-in one."""

import math
from functools import partial

import numpy as np
import pytest
from pytest import approx

from labcore import Grid, SchemeError, StabilityWarning, advection, diffusion, kdv

RING = Grid(0, 1, 24, periodic=True)
U0 = np.random.default_rng(0).random(24)
WEIGHTS = [0.25, 0.5, 0.25]
share = 0.5


def carry(scheme, steps=5, courant=0.4):
    times = steps * courant * RING.dx
    return advection.solve(U0, RING, scheme=scheme, courant=courant, times=times).u[0]


def slope(u, j):
    return u[j] - u[j - 1]


def with_helper(u, j, c):
    return u[j] - c * slope(u, j)


def with_other_names(T, i, nu, unused=3):
    return (1 - nu) * T[i] + math.sqrt(nu**2) * T[i - 1]


def with_numpy(u, j, c):
    return np.sum(np.array([c, 1 - c]) * u[j - 1 : j + 1])


def with_list(u, j, c):
    total = 0.0
    for k in range(3):
        total += WEIGHTS[k] * u[j + k - 1]
    return total


@pytest.mark.parametrize(
    "scheme",
    [with_helper, with_other_names, with_numpy, lambda u, j, c: u[j] - c * (u[j] - u[j - 1])],
)
def test_upwind_however_it_is_spelt(scheme):
    assert carry(scheme) == approx(carry("upwind"))


def test_a_scheme_built_from_the_courses_own():
    def blend(u, j, c):
        return (advection.mc(u, j, c) + advection.upwind(u, j, c)) / 2

    assert carry(blend, steps=1) == approx((carry("mc", steps=1) + carry("upwind", steps=1)) / 2)


def test_a_partial_sets_the_last_arguments():
    def shift(u, j, c, lag, weight=1.0):
        return weight * u[j - lag]

    assert carry(partial(shift, lag=2), steps=3) == approx(np.roll(U0, 6))
    with pytest.raises(SchemeError, match="only the last arguments"):
        carry(partial(shift, c=1))


def test_a_scheme_that_needs_positive_data():
    assert carry(lambda u, j, c: math.sqrt(u[j - 1]), steps=1) == approx(np.roll(U0, 1) ** 0.5)


def test_a_global_list_of_weights():
    assert carry(with_list, steps=1) == approx((np.roll(U0, 1) + 2 * U0 + np.roll(U0, -1)) / 4)


def test_a_very_wide_stencil():
    assert carry(lambda u, j, c: u[j - 19], steps=2) == approx(np.roll(U0, 38))


def test_a_stencil_past_a_held_end_reads_the_end_value():
    run = advection.solve(
        0, Grid(0, 6, 6), scheme=lambda u, j, c: u[j - 3], courant=1, times=[0, 1], left=7
    )
    assert run.u.tolist() == [[7, 0, 0, 0, 0, 0, 0], [7, 7, 7, 7, 0, 0, 0]]


def test_a_changed_global_or_closure_is_noticed(monkeypatch):
    def blend(u, j, c):
        return share * u[j] + (1 - share) * u[j - lag]

    for new_share, lag in [(0.5, 1), (0.25, 1), (0.25, 2)]:
        monkeypatch.setitem(globals(), "share", new_share)
        assert carry(blend, steps=1) == approx(share * U0 + (1 - share) * np.roll(U0, lag))


@pytest.mark.parametrize("courant", [0.4, 30])
def test_an_implicit_scheme_multiplies_each_mode_by_its_factor(courant):
    def implicit(new, u, j, c):
        return u[j] - c / 12 * (8 * (new[j + 1] - new[j - 1]) - new[j + 2] + new[j - 2])

    theta = 2 * np.pi * np.fft.fftfreq(24)
    factor = 1 / (1 + 1j * courant / 6 * (8 * np.sin(theta) - np.sin(2 * theta)))
    assert carry(implicit, 5, courant) == approx(np.fft.ifft(np.fft.fft(U0) * factor**5).real)


def test_an_implicit_scheme_with_three_levels():
    def bdf2(new, old, u, j, r):
        return (4 * u[j] - old[j] + 2 * r * (new[j + 1] - 2 * new[j] + new[j - 1])) / 3

    def error(dt):
        grid = Grid(0, np.pi, 2000)
        run = diffusion.solve(np.sin, grid, scheme=bdf2, diffusivity=1, dt=dt, times=2)
        return abs(run.u[0] - np.exp(-2) * np.sin(grid.x)).max()

    assert error(0.02) / error(0.01) == approx(4, rel=0.05)


def test_a_scheme_with_two_numbers():
    run = kdv.solve(
        1,
        RING,
        scheme=lambda u, j, beta, gamma: u[j] + beta + 100 * gamma,
        epsilon=RING.dx,
        mu=RING.dx**3,
        dt=0.01,
        times=0.01,
    )
    assert run.u[0] == approx(2.01)


def test_the_warning_has_the_limit_of_the_function_itself():
    def beam_warming(u, j, c):
        return u[j] - c * slope(u, j) - c * (1 - c) / 2 * (slope(u, j) - slope(u, j - 1))

    carry(beam_warming, courant=2)
    with pytest.warns(StabilityWarning, match=r"= 2\.1 is past the stability limit of 2,"):
        carry(beam_warming, courant=2.1)


def assigns(u, j, c):
    u[j] = u[j - 1]


@pytest.mark.parametrize(
    "scheme, reason",
    [
        (lambda u, c: u, "wrong arguments"),
        (lambda before, u, j, c: before[j], r"\(old, u, j, c\)"),
        (lambda u, j, c: None, "must return"),
        (lambda u, j, c: 1j * u[j], "real number"),
        (lambda u, j, c: u[j] * undefined, "undefined"),  # noqa: F821
        (lambda u, j, c: u[0], "nowhere near j"),
        (lambda u, j, c: u[(j + 1) % len(u)], "looks after the ends"),
        (lambda u, j, c: u[j] * j, "different values at different j"),
        (assigns, "assigns cannot be run: it assigns"),
        (lambda new, u, j, c: u[j] - c * new[j] ** 2, "must be linear"),
        (lambda new, u, j, c: new[j], "singular"),
        (lambda u, j, c: sum(u[j + k] for k in (-1, 1)) / 2, "cannot be compiled.*for loop"),
        (lambda u, j, c: u[j] * float(format(c, "f")), "cannot be compiled.*format"),
    ],
)
@pytest.mark.filterwarnings("ignore::labcore.StabilityWarning")
def test_a_faulty_function_gets_a_short_message(scheme, reason):
    with pytest.raises(SchemeError, match=reason) as error:
        carry(scheme)
    assert len(str(error.value)) < 320 and "\n" not in str(error.value)
