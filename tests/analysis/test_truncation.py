import numpy as np
import pytest
import sympy as sp

from labcore import advection, analysis, burgers, diffusion, kdv


@pytest.mark.parametrize(
    ("scheme", "equation", "powers"),
    [
        (advection.upwind, "advection", {(1, 0), (0, 1)}),
        (advection.lax_wendroff, "advection", {(2, 0), (0, 2)}),
        (advection.lax_friedrichs, "advection", {(1, 0), (0, 2), (-1, 2)}),
        (diffusion.ftcs, "diffusion", {(1, 0), (0, 2)}),
        (diffusion.backward_euler, "diffusion", {(1, 0), (0, 2)}),
        (diffusion.crank_nicolson, "diffusion", {(2, 0), (0, 2)}),
        (diffusion.dufort_frankel, "diffusion", {(2, 0), (0, 2), (2, -2)}),
        (burgers.leapfrog, "burgers", {(2, 0), (0, 2)}),
        (burgers.godunov, "burgers", {(1, 0), (0, 1)}),
        (kdv.zabusky_kruskal, "kdv", {(2, 0), (0, 2)}),
        (kdv.forward_euler, "kdv", {(1, 0), (0, 2)}),
    ],
)
def test_powers_of_the_steps(scheme, equation, powers):
    error = analysis.truncation_error(scheme, equation)
    assert set(error.terms) == powers
    assert {(error.time_order, 0), (0, error.space_order)} <= powers


def test_zabusky_kruskal_agrees_with_a_pencil():
    step = analysis.truncation_error(kdv.zabusky_kruskal, "KdV").one_step
    dt, dx, eps, mu = step.symbols("dt dx epsilon mu")
    u, u_x, u_xx, u_xxx, u_5x, u_ttt = step.symbols("u u_x u_xx u_xxx u_xxxxx u_ttt")
    space = eps * (u * u_xxx + 2 * u_x * u_xx) / 3 + mu * u_5x / 2
    pencil = dt**3 * u_ttt / 3 + dt * dx**2 * space
    assert sp.expand(step.leading - pencil) == 0
    assert step.matches(pencil) and not step.matches(pencil + dt**3 * u_ttt)
    assert "O(Δt³) + O(Δt Δx²)" in str(step)
    assert step.one_step == step


def test_one_step_error_is_what_the_function_makes_on_a_soliton():
    x, t = sp.symbols("x t")
    exact = 3 / sp.cosh((x - t) / 2) ** 2  # for ε = μ = 1
    values, dx, dt = sp.lambdify((x, t), exact), 0.02, 0.01
    nodes = 0.7 + dx * np.arange(-2, 3)
    result = kdv.zabusky_kruskal(values(nodes, -dt), values(nodes, 0), 2, dt / dx, dt / dx**3)

    step = analysis.truncation_error(kdv.zabusky_kruskal, "kdv").one_step
    known = dict(zip(step.symbols("dt dx epsilon mu"), (dt, dx, 1, 1), strict=True))
    for form in step, step.in_space:
        for symbol in form.leading.free_symbols - set(known):
            orders = (x, symbol.name.count("x")), (t, symbol.name.count("t"))
            known[symbol] = exact.diff(*orders).subs({x: 0.7, t: 0})
        assert float(form.leading.subs(known)) == pytest.approx(values(0.7, dt) - result, rel=2e-3)


def test_a_derivation_about_the_half_step_matches_too():
    error = analysis.truncation_error(diffusion.crank_nicolson, "diffusion")
    dt, dx, D, u_ttt, u_xxxx = sp.symbols("dt dx D u_ttt u_xxxx")  # the reader's own symbols
    assert error.matches(-(dt**2) * u_ttt / 12 - D * dx**2 * u_xxxx / 12)


def test_terms_that_depend_on_the_ratio_of_the_steps():
    error = analysis.truncation_error(diffusion.dufort_frankel, "diffusion")
    dt, dx, D, u_tt, u_xx = error.symbols("dt, dx, D, u_tt, u_xx")
    assert error.terms[2, -2] == D * (dt / dx) ** 2 * u_tt
    error = analysis.truncation_error(advection.lax_friedrichs, "advection")
    assert error.terms[-1, 2] == -(dx**2) / (2 * dt) * u_xx


def test_the_branch_that_was_taken_is_named():
    error = analysis.truncation_error(burgers.upwind_nonconservative, "burgers")
    dx, eps, u, u_xx = error.symbols("dx epsilon u u_xx")
    assert error.terms[0, 1] == -eps * dx * u * u_xx / 2
    assert "u > 0" in str(error)
