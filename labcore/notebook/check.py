"""Exercises that mark themselves, by what an answer does rather than how it is spelt.

Each check shows its verdict at once and never raises, so Run All carries on. An answer of `...`
or None counts as not yet attempted. `hint` is for a wrong answer that is none of the `slips`, and
`name` tells the verdicts of one cell apart.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from labcore.notebook._compare_schemes import difference_between
from labcore.notebook._outputs import publish
from labcore.notebook._text import sig

__all__ = ["Verdict", "choice", "function", "scheme", "value"]

_Status = Literal["correct", "wrong", "unattempted"]
_OPENINGS = {
    "correct": "**✓ Correct.**",
    "wrong": "**✗ Not yet right.**",
    "unattempted": "**Not attempted yet.** Replace the three dots above, then run both cells.",
}


@dataclass(frozen=True)
class Verdict:
    status: _Status
    message: str

    def __bool__(self) -> bool:
        return self.status == "correct"

    def _ipython_display_(self) -> None:
        """Already on screen, so as a cell's last value it adds nothing."""


def value(
    given: Any,
    expected: float,
    *,
    tolerance: float = 0.01,
    absolute: float = 0.0,
    slips: Mapping[float, str] | None = None,
    hint: str = "",
    name: str = "",
) -> Verdict:
    """Check a number, to a relative `tolerance`. `slips` maps likely wrong values to hints."""
    if _is_blank(given):
        return _tell(name, "unattempted")
    try:
        if np.iscomplexobj(given):
            raise TypeError
        number = float(np.asarray(given).item())
    except (TypeError, ValueError):
        return _tell(
            name, "wrong", f"One real number is wanted, and this is {_quote(given)}.", hint
        )

    def near(target: float) -> bool:
        return math.isclose(number, target, rel_tol=tolerance, abs_tol=absolute)

    if near(expected):
        return _tell(name, "correct")
    for slip, explanation in (slips or {}).items():
        if near(slip):
            return _tell(name, "wrong", explanation)
    if math.isnan(number):
        return _tell(name, "wrong", "Your value is NaN: did the run blow up?", hint)
    if near(-expected):
        return _tell(name, "wrong", "The size is right, but not the sign.", hint)
    for factor in (2, 4, math.pi, 2 * math.pi, 10, 100, 1000):
        if near(expected * factor) or near(expected / factor):
            return _tell(name, "wrong", f"{sig(number)} is out by a factor of {factor:.3g}.", hint)
    return _tell(
        name, "wrong", f"{sig(number)} is too {'high' if number > expected else 'low'}.", hint
    )


def choice(
    given: Any, expected: str, *, slips: Mapping[str, str], hint: str = "", name: str = ""
) -> Verdict:
    """Check a pick from a few words, in any case. `slips` maps each wrong one to a hint."""
    if _is_blank(given):
        return _tell(name, "unattempted")

    def letters(text: Any) -> str:
        return "".join(filter(str.isalnum, str(text).casefold()))

    if letters(given) == letters(expected):
        return _tell(name, "correct")
    for slip, explanation in slips.items():
        if letters(given) == letters(slip):
            return _tell(name, "wrong", explanation, hint)
    return _tell(
        name, "wrong", f"Choose from {', '.join(map(_quote, sorted([expected, *slips])))}."
    )


def function(
    given: Any,
    reference: Callable[..., Any],
    cases: Iterable[Sequence[Any]],
    *,
    tolerance: float = 1e-6,
    slips: Mapping[Callable[..., Any], str] | None = None,
    hint: str = "",
    name: str = "",
) -> Verdict:
    """Check a function on each tuple of arguments in `cases`. `slips` maps wrong ones to hints."""
    cases = list(cases)

    def call(function: Callable[..., Any], case: Sequence[Any]) -> Any:
        return function(*(item.copy() if isinstance(item, np.ndarray) else item for item in case))

    def first_difference(other: Callable[..., Any]) -> str:
        for case, result in zip(cases, results, strict=True):
            wanted = np.asarray(call(other, case))
            if result.shape != wanted.shape:
                return f"It returns shape {result.shape}, where {wanted.shape} is wanted."
            if not np.allclose(result, wanted, tolerance, tolerance * 1e-3 * abs(wanted).max()):
                case_text, got, right = (_quote(n) for n in (tuple(case), result, wanted))
                return f"For {case_text} it gives {got}, where {right} is wanted."
        return ""

    if _is_blank(given):
        return _tell(name, "unattempted")
    try:
        returned = [call(given, case) for case in cases]
        if all(map(_is_blank, returned)):
            return _tell(name, "unattempted")
        results = [np.asarray(result) * 1.0 for result in returned]
        problem = first_difference(reference)
    except Exception as error:
        return _tell(name, "wrong", f"Calling it fails with {_quote(error)}.", hint)
    return _judge(name, problem, slips, first_difference, hint)


def scheme(
    given: Any,
    reference: Callable[..., Any],
    *,
    numbers: Sequence[Any] = (0.3, 0.7),
    data: tuple[float, float] = (-1.0, 1.0),
    slips: Mapping[Callable[..., Any], str] | None = None,
    hint: str = "",
    name: str = "",
) -> Verdict:
    """Check that a scheme updates as `reference` does. `slips` maps wrong ones to hints.

    It is tried at each of `numbers` (pairs, for KdV), on values from the range `data`.
    """

    def difference(other: Callable[..., Any]) -> str | None:
        return difference_between(given, other, numbers, data)

    problem = None if _is_blank(given) else difference(reference)
    return (
        _tell(name, "unattempted")
        if problem is None
        else _judge(name, problem, slips, difference, hint)
    )


def _judge(
    name: str, problem: str, slips: Any, difference: Callable[[Any], Any], hint: str
) -> Verdict:
    if not problem:
        return _tell(name, "correct")
    for slip, explanation in (slips or {}).items():
        if difference(slip) == "":
            return _tell(name, "wrong", explanation)
    return _tell(name, "wrong", problem, hint)


def _is_blank(given: Any) -> bool:
    return given is None or given is ...


def _quote(thing: Any) -> str:
    """As inline code, so that nothing in a student's answer is read as Markdown."""
    with np.printoptions(precision=5, threshold=6, legacy="1.25"):
        text = str(thing) if isinstance(thing, np.ndarray) else repr(thing)
    text = " ".join(text.replace("`", "'").split())
    return f"`{text if len(text) <= 160 else text[:160] + '…'}`"


def _tell(name: str, status: _Status, *sentences: str) -> Verdict:
    message = " ".join(filter(None, (name and f"`{name}`:", _OPENINGS[status], *sentences)))
    publish({"text/markdown": message, "text/plain": message}, role="check")
    return Verdict(status, message)
