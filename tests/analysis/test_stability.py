import math

import numpy as np
import pytest

from labcore import SchemeError, advection, analysis, burgers, kdv


def random_scheme(seed):
    """Differences with random weights: explicit, three-level, implicit, or both of those."""
    random = np.random.default_rng(seed)
    kinds = [(0, 0), (1, 0), (0, 1), (1, 1)][seed % 4]
    memory = kinds[0] * random.integers(-5, 9) / 10

    def operator(scale):
        slope, curve, wide, square = scale * random.integers([-9, 0, -3, -9], [9, 12, 6, 9]) / 10
        return lambda u, j, p: (
            p * slope * (u[j + 1] - u[j - 1])
            + (p * curve + p**2 * square) * (u[j + 1] - 2 * u[j] + u[j - 1])
            + p * wide * (u[j - 2] - 2 * u[j - 1] + u[j])
        )

    now, before, after = operator(1), operator(kinds[0] / 2), operator(kinds[1] / 2)
    return lambda new, old, u, j, p: (
        (1 - memory) * u[j] + memory * old[j] + now(u, j, p) + before(old, j, p) + after(new, j, p)
    )


@pytest.mark.parametrize("seed", range(16))
def test_random_stencil_against_brute_force(seed, numerical_roots):
    scheme = random_scheme(seed)
    limit = analysis.stability_limit(scheme)
    if limit > 0:
        for p in np.linspace(1e-4, min(limit - 1e-4, 50), 40):
            assert abs(numerical_roots(scheme, p)).max() < 1 + 1e-10
    if limit < math.inf:
        assert abs(numerical_roots(scheme, limit + 1e-4)).max() > 1 + 1e-13


def test_a_very_weak_instability_gives_exactly_zero():
    def scheme(u, j, c):
        return u[j] - 1e-5 * c**6 * (u[j + 1] - u[j - 1])

    assert analysis.stability_limit(scheme) == 0.0


def test_a_narrow_unstable_window_is_the_limit():
    def scheme(u, j, r):
        return u[j] + ((r - 0.3) ** 2 - 1e-8) * (u[j + 1] - 2 * u[j] + u[j - 1])

    assert analysis.stability_limit(scheme) == pytest.approx(0.2999, abs=1e-9)


def test_the_second_root_counts():
    def scheme(old, u, j, c):  # the physical root is damped, and the other grows
        return old[j] - 2 * c * (u[j] - u[j - 1])

    G = analysis.amplification(scheme)
    assert abs(G.values(0.1, 2.0)) < 1 < abs(G.values(0.1, 2.0, root=1))
    assert analysis.stability_limit(scheme) == 0.0


def test_each_range_of_the_courant_number_is_tested():
    def long_steps(u, j, c):
        if c < 1:
            return u[j] - c * (u[j] - u[j - 1])
        return u[j - 1] - (c - 1) * (u[j - 1] - u[j - 2])

    def spoilt(u, j, c):
        return advection.upwind(u, j, c) if c**2 < 0.5 else advection.ftcs(u, j, c)

    assert analysis.stability_limit(long_steps) == 2.0
    assert analysis.stability_limit(spoilt) == pytest.approx(math.sqrt(0.5))
    assert analysis.modified_equation(long_steps).coefficient(2, [0.5, 1.5]) == pytest.approx(1 / 8)
    assert analysis.amplification(long_steps).values(2.0, 1.0) == pytest.approx(np.exp(-2j))


def test_weights_that_are_not_polynomials():
    def root(u, j, r):
        return u[j] + math.sqrt(r) * (u[j + 1] - 2 * u[j] + u[j - 1])

    def saturating(u, j, r):
        return u[j] + (1 - np.exp(-r)) * (u[j + 1] - 2 * u[j] + u[j - 1])

    assert analysis.stability_limit(root) == 0.25
    assert analysis.stability_limit(saturating) == pytest.approx(math.log(2))


def test_rounded_irrational_weights_cost_neither_order_nor_stability():
    a = 1 / math.sqrt(2)

    def blend(u, j, c):
        return a * advection.lax_wendroff(u, j, c) + (
            1 / (2 + math.sqrt(2))
        ) * advection.lax_wendroff(u, j, c)

    found = analysis.diagnose(blend, "advection")
    assert (found.order, found.limit) == (2, 1.0)


@pytest.mark.parametrize("scheme", [advection.minmod, burgers.leapfrog, kdv.zabusky_kruskal])
@pytest.mark.parametrize(
    "call", [analysis.stability_limit, analysis.amplification, analysis.modified_equation]
)
def test_linear_analyses_refuse_a_nonlinear_scheme(call, scheme):
    with pytest.raises(SchemeError, match=f"does not apply to {scheme.__name__}: .*nonlinear"):
        call(scheme)
