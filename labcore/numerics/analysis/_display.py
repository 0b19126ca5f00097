"""Plain text and LaTeX for results, broken into lines that fit an A4 page."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

WIDTH = 62  # about the number of symbols that fit across a page


class Result:
    """Typesets itself in a notebook, and reads as plain text anywhere else."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_markdown_(self) -> str:
        raise NotImplementedError


def latex(expr: Any) -> str:
    source = sp.latex(expr, ln_notation=True)
    return source.replace("Δ", r"\Delta ").replace(r"\epsilon", r"\varepsilon")


def text(expr: Any) -> str:
    source = sp.sstr(expr).replace("**", "^")
    for name in ("theta", "θ"), ("epsilon", "ε"), ("mu", "μ"), ("beta", "β"), ("gamma", "γ"):
        source = re.sub(rf"\b{name[0]}\b", name[1], source)
    return source


def width(source: str) -> float:
    """Roughly how many symbols wide some LaTeX is."""
    source = re.sub(r"\\(left|right|mathrm|operatorname|text)\b", "", source)
    group = r"\{([^{}]*)\}"
    while "{" in source:
        before = source
        source = re.sub(r"\\frac" + group * 2, lambda m: "x" * round(1 + _longest(m)), source)
        source = re.sub(f"(?:[_^]{group})(?:[_^]{group})?", _script, source)
        source = re.sub(r"(?<![_^}])(?<!\\frac)" + group, r"\1", source)
        if source == before:
            source = re.sub(r"(?<=\})" + group, r"\1", source, count=1)
        if source == before:
            break
    source = re.sub(r"\\(sin|cos|min|max|exp)", "xxx", source)
    source = re.sub(r"\\[a-zA-Z]+", "x", source)
    return len(re.sub(r"[\s{}\\,]", "", source)) + sum(map(source.count, "+-=<>"))


def _longest(match: re.Match[str]) -> float:
    return max(width(part or "") for part in match.groups())


def _script(match: re.Match[str]) -> str:
    return " " + "x" * round(0.6 * max(len(part or "") for part in match.groups()))


def signed_sum(terms: Iterable[str]) -> list[str]:
    """Put a plus before each term but the first, unless it has a minus."""
    parts = [f"- {term[1:].lstrip()}" if term[0] == "-" else f"+ {term}" for term in terms]
    return [parts[0].removeprefix("+ "), *parts[1:]] if parts else ["0"]


def wrap(parts: Sequence[str], room: float) -> list[str]:
    lines = [parts[0]]
    for part in parts[1:]:
        if width(f"{lines[-1]} {part}") > room:
            lines.append(part)
        else:
            lines[-1] += f" {part}"
    return lines


def display(left: str, parts: Sequence[str]) -> str:
    """The equation `left = parts`, on as many lines as it needs."""
    lines = wrap(parts, WIDTH - width(left))
    if len(lines) == 1:
        return f"$${left} = {lines[0]}$$"
    body = " \\\\\n&\\quad ".join(lines)
    return f"$$\\begin{{aligned}}\n{left} &= {body}\n\\end{{aligned}}$$"


def product(front: sp.Expr, back: sp.Expr) -> list[str]:
    """`front` times `back`, in that order and with its sign first, in parts if it is too wide."""
    if front.could_extract_minus_sign():
        first, *rest = product(-front, back)
        return [f"- {first}", *rest]
    head = "" if front == 1 else rf"\left({latex(front)}\right)" if front.is_Add else latex(front)
    if back == 1:
        return [head or "1"]
    if not back.is_Add:
        return [rf"{head} \, {latex(back)}" if head else latex(back)]
    parts = signed_sum(map(latex, back.as_ordered_terms()))
    if width(head + "".join(parts)) < WIDTH - 10:
        return [rf"{head} \left({' '.join(parts)}\right)"]
    return [f"{head} ({parts[0]}", *parts[1:-1], f"{parts[-1]})"]


def sum_of_products(pairs: Iterable[tuple[sp.Expr, sp.Expr]]) -> list[str]:
    products = [product(front, back) for front, back in pairs] or [["0"]]
    heads = signed_sum(parts[0] for parts in products)
    return [
        part for head, parts in zip(heads, products, strict=True) for part in (head, *parts[1:])
    ]
