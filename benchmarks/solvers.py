"""The public calls, checks and set-up included, beside their peers."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks import peers, slices
from benchmarks.measure import Work, race
from labcore import Grid, burgers, diffusion, kdv, laplace, shallow_water

R = 0.4


def arch(points: int) -> Any:
    return np.pad(np.sin(np.pi * np.arange(1, points - 1) / (points - 1)), 1)


def diffuse(u0: Any, steps: int, scheme: str = "ftcs") -> Work:
    grid = Grid(0, u0.size - 1, u0.size - 1)
    return lambda: diffusion.solve(u0, grid, scheme=scheme, diffusivity=R, dt=1, times=steps).u[0]


def against_slices(work: str, ours: Work, most: float, loop: Any, *arguments: Any) -> str:
    return race(work, ours, "NumPy slices", lambda: partial(loop, *arguments), most)


def large_rods() -> Iterator[str]:
    for points, steps in [(4001, 8000), (1_000_001, 100)]:
        work, u0 = f"FTCS, {points:,} points × {steps:,} steps", arch(points)
        ours = diffuse(u0, steps)
        yield race(work, ours, "C", partial(peers.c_ftcs, u0, steps, R), 1.25)
        yield race(work, ours, "Devito", partial(peers.devito_ftcs, u0, steps, R), 1)
        yield race(work, ours, "py-pde", partial(peers.py_pde_ftcs, u0, steps, R), None)
        yield against_slices(work, ours, 1 / 10, slices.ftcs, u0, steps, R)
    u0 = arch(1001)
    yield race(
        "Crank–Nicolson, 1,001 × 10,000",
        diffuse(u0, 10_000, "crank-nicolson"),
        "`solve_banded` loop",
        lambda: partial(slices.crank_nicolson, u0, 10_000, R),
        1 / 2,
    )


def lab_sizes() -> Iterator[str]:
    u0 = arch(101)
    yield against_slices(
        "FTCS, 101 × 10,000", diffuse(u0, 10_000), 1 / 20, slices.ftcs, u0, 10_000, R
    )

    ring = Grid(0, 2 * np.pi, 314)
    sine = np.sin(ring.x)
    steepen = partial(burgers.solve, sine, ring, scheme="leapfrog", dt=0.005, times=2)
    plain: Any = slices.burgers_leapfrog, sine, 400, 0.005 / ring.dx
    yield against_slices("Burgers, 315 × 400", lambda: steepen().u[0], 1 / 20, *plain)

    canal = Grid(0, 52, 130)
    bore = (1 - np.tanh((canal.x - 25) / 5)) / 2
    flow = partial(kdv.solve, bore, canal, scheme="zabusky-kruskal", epsilon=0.2, mu=0.1, dt=0.1)
    plain = slices.zabusky_kruskal, bore, 2000, 0.02 / canal.dx, 0.01 / canal.dx**3
    yield against_slices("KdV, 131 × 2,000", lambda: flow(times=200).u[0], 1 / 20, *plain)

    tank = Grid(0, 1, 50)
    hump = 0.01 + 0.002 * np.exp(-((tank.x - 0.5) ** 2) / 0.05**2)
    slosh = partial(shallow_water.solve, hump, 0, tank, scheme="lax-wendroff", dt=0.01, times=4)
    plain = slices.water_lax_wendroff, hump, 400, 0.01 / tank.dx
    yield against_slices("Shallow water, 51 × 400", lambda: slosh().eta[0], 1 / 20, *plain)


def capacitor() -> Iterator[str]:
    box = laplace.box(10, 10, 0.1).with_plate((2, 2), (2, 8), 1).with_plate((8, 2), (8, 8), -1)

    def ours() -> Any:
        result = laplace.solve(box.values, box.fixed, method="sor", omega=0.1)
        return np.append(result.values, result.sweeps / 1e4)  # the counts must agree too

    work = "Capacitor, ω = 0.1"
    yield race(work, ours, "C", partial(peers.c_sor, box, 1.1), 0.4)
    yield race(work, ours, "PyAMG", partial(peers.pyamg_sor, box, 1.1), None)


def run() -> Iterator[str]:
    yield from large_rods()
    yield from lab_sizes()
    yield from capacitor()
