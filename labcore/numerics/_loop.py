"""The one time loop, and the steps that it can take. Numba compiles everything here.

The names in capitals are filled in for each scheme by `_compile.bind`, so that the compiler sees
them as constants and can inline the scheme into the loop.
"""

import sys
from typing import Any

from labcore.numerics._inputs import Array

STEP: Any = None  # explicit_step, implicit_step or pair_step
VALUE_AT: Any = None  # one of VALUE_AT_BY_LEVEL_COUNT
SCHEME: Any = None
ORDER: Any = None  # which of (new, old, u) the scheme takes, and in what order
PAD = 0  # storage index of node 0; the ghosts lie before it

_LARGEST = sys.float_info.max


def advance(
    levels: Array, first: int, last: int, wanted: Any, rows: Array, ends: Array, job: Any
) -> int:
    """Go from step `first` to `last`, storing the `wanted` steps. Return the last finite step."""
    count, fields, size = len(levels), rows.shape[1], rows.shape[2]
    width = levels.shape[1] // fields
    u, new, old = levels[first % count], levels[(first + 1) % count], levels[(first - 1) % count]
    row = 0
    for n in range(first, last):
        if not STEP(new, old, u, size, ends[min(n - first, len(ends) - 1)], job):
            return n
        if row < len(wanted) and wanted[row] == n + 1:
            for field in range(fields):
                stored, values = rows[row, field], new[field * width + PAD :]
                for j in range(size):
                    stored[j] = values[j]
            row += 1
        old, u, new = u, new, (old if count == 3 else u)
    return last


def flushed(value: float, floor: float) -> float:
    """Zero in place of a value so small that it would soon be subnormal, and slow."""
    return 0.0 if abs(value) < floor else value


def is_finite(value: float) -> bool:
    return abs(value) <= _LARGEST


def fill_ghosts(u: Array, end: Array, ghosts: Any) -> None:
    for rule in ghosts:
        u[rule["target"]] = rule["copy"] * u[rule["source"]] + rule["weight"] * end[rule["side"]]


def explicit_step(new: Array, old: Array, u: Array, size: int, end: Array, job: Any) -> bool:
    finite = True
    for i in range(size):
        value = VALUE_AT((new, old, u), PAD + i, job.numbers)
        finite &= is_finite(value)
        new[PAD + i] = flushed(value, job.floor)
    fill_ghosts(new, end, job.ghosts)
    return finite


def pair_step(new: Array, old: Array, u: Array, size: int, end: Array, job: Any) -> bool:
    """An explicit step of two coupled fields, stored one after the other."""
    width = len(u) // 2
    first, second, new_second = u[:width], u[width:], new[width:]
    finite = True
    for i in range(size):
        a, b = SCHEME(first, second, job.extra, PAD + i, *job.numbers)
        finite &= is_finite(a) & is_finite(b)
        new[PAD + i], new_second[PAD + i] = flushed(a, job.floor), flushed(b, job.floor)
    fill_ghosts(new, end, job.ghosts)
    return finite


def implicit_step(new: Array, old: Array, u: Array, size: int, end: Array, job: Any) -> bool:
    """Solve (1 - the terms in `new`) new = (the other terms), with factors found beforehand."""
    zeros, work, row_order, column_order, lower, upper, inverse_diagonal = job.extra
    for i in range(size):
        new[PAD + i] = VALUE_AT((zeros, old, u), PAD + i, job.numbers)
    for rule in job.ghosts:
        new[rule["target"]] = rule["weight"] * end[rule["side"]]
    for i in range(len(new)):
        work[row_order[i]] = new[i]
    substitute(work, lower, 1, job.floor)
    substitute(work, upper, -1, job.floor)
    finite = True
    for i in range(len(new)):
        new[i] = work[column_order[i]] * inverse_diagonal[i]
        finite &= is_finite(new[i])
    return finite


def substitute(values: Array, triangle: Any, direction: int, floor: float) -> None:
    """Solve a triangular system with a unit diagonal, forwards (1) or backwards (-1)."""
    near, starts, columns, entries = triangle
    previous = 0.0  # kept out of memory, because each row has to wait for it
    for count in range(len(values)):
        i = count if direction == 1 else len(values) - 1 - count
        total = values[i]
        for k in range(starts[i], starts[i + 1]):
            total -= entries[k] * values[columns[k]]
        previous = total - near[i] * previous
        if count % 8 == 0:
            previous = flushed(previous, floor)
        values[i] = previous


def _one_level(levels: Any, j: int, numbers: Any) -> float:
    return SCHEME(levels[2], j, *numbers)


def _two_levels(levels: Any, j: int, numbers: Any) -> float:
    return SCHEME(levels[ORDER[0]], levels[ORDER[1]], j, *numbers)


def _three_levels(levels: Any, j: int, numbers: Any) -> float:
    return SCHEME(levels[ORDER[0]], levels[ORDER[1]], levels[ORDER[2]], j, *numbers)


VALUE_AT_BY_LEVEL_COUNT = {1: _one_level, 2: _two_levels, 3: _three_levels}
