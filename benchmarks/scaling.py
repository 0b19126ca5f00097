"""How time and memory grow with the work, and whether a decaying pulse slows down."""

import tracemalloc
from collections.abc import Iterator

import numpy as np

from benchmarks.measure import Work, best_times, line
from benchmarks.solvers import arch, diffuse

_NOISE = 1.15  # the margin allowed on a ratio that should be exact


def peak_kilobytes(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e3


def run() -> Iterator[str]:
    for scheme, steps in [("ftcs", 20_000), ("crank-nicolson", 1000)]:
        base = diffuse(arch(4001), steps, scheme)
        longer, wider = (
            diffuse(arch(4001), 10 * steps, scheme),
            diffuse(arch(40_001), steps, scheme),
        )
        pulse = diffuse(1.0 * (np.arange(4001) == 2000), 2000, scheme)
        times = best_times(base, longer, wider, pulse, diffuse(arch(4001), 2000, scheme), rounds=5)
        against = f"4,001 × {steps:,}"
        yield line(f"{scheme}, 10 × the steps", times[1], against, times[0], 10 * _NOISE)
        yield line(f"{scheme}, 10 × the points", times[2], against, times[0], 10 * _NOISE)
        memory = peak_kilobytes(longer), peak_kilobytes(base)
        yield line(f"{scheme}, 10 × the steps: memory", memory[0], against, memory[1], _NOISE, "kB")
        yield line(f"{scheme}, a pulse with vanishing tails", times[3], "a sine", times[4], _NOISE)
