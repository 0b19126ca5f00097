"""The Taylor series of a scheme's residual about (x_j, t_n), one power Δt^i Δx^k at a time."""

import math
from collections import defaultdict
from functools import cache
from itertools import count

import sympy as sp

from .._scheme import SchemeError
from ._algebra import as_fraction, degrees
from ._branch import Point, point
from ._equations import DT, DX, Equation, derivative
from ._rule import Rule

Powers = tuple[int, int]  # of Δt and of Δx
Places = tuple[tuple[int, int], ...]  # the (time level, offset) of each factor in a product of u's


_HIGHEST_DEGREE, _MOST_TERMS = 6, 3000


class NoTimeDerivative(SchemeError):
    """The scheme is not one for u_t at all."""


class TooIntricate(SchemeError):
    """The series cannot be written out, though the scheme may be perfectly good."""


@cache
def _product_term(places: Places, i: int, k: int) -> sp.Expr:
    """The coefficient of Δt^i Δx^k in a product of values of u."""
    if not places:
        return sp.Integer(i == k == 0)
    (time, offset), rest = places[0], places[1:]
    terms = []
    for n in range(i + 1 if time else 1):
        for m in range(k + 1 if offset else 1):
            if (others := _product_term(rest, i - n, k - m)) != 0:
                weight = time**n * offset**m / (sp.factorial(n) * sp.factorial(m))
                terms += [weight * derivative(n, m) * term for term in sp.Add.make_args(others)]
    return sp.Add(*terms)


class _Polynomial:
    """A polynomial in values of u and the dimensionless numbers, as a series in Δt and Δx."""

    def __init__(self, polynomial: sp.Expr, numbers: dict[sp.Symbol, sp.Expr]) -> None:
        self.groups: dict[Powers, list[tuple[sp.Expr, Places]]] = defaultdict(list)
        for term in sp.Add.make_args(polynomial):
            weight, places, i, k = sp.S.One, [], 0, 0
            for factor in sp.Mul.make_args(term):
                base, power = factor.as_base_exp()
                if isinstance(base, Point):
                    places += [base.place] * power
                elif base in numbers and power.is_Integer:
                    constant, steps = numbers[base].as_independent(DT, DX)
                    weight *= constant**power
                    i, k = i + int(power), k + int(power * steps.as_powers_dict()[DX])
                else:
                    weight *= factor  # a number, or something like √p that is fixed with p
            self.groups[i, k].append((weight, tuple(sorted(places))))
        self.lowest = tuple(map(min, zip(*self.groups, strict=True)))

    def term(self, i: int, k: int) -> sp.Expr:
        return sp.Add(
            *(
                weight * term
                for (n, m), group in self.groups.items()
                if i >= n and k >= m
                for weight, places in group
                for term in sp.Add.make_args(_product_term(places, i - n, k - m))
            )
        )


class Series:
    """The residual, divided by its own factor in front of u_t."""

    def __init__(self, rule: Rule, residual: sp.Expr, equation: Equation) -> None:
        if not _can_expand(residual):
            raise TooIntricate(
                f"the Taylor series of {rule.name} cannot be written out: it is not a ratio of "
                "short polynomials in u; diagnose can still measure its order"
            )
        self.rule, self.equation = rule, equation
        self.numbers = {
            p: constant * DT / DX**power
            for p, (constant, power) in zip(rule.numbers, equation.numbers, strict=True)
        }
        top, bottom = as_fraction(residual)
        self.top = _Polynomial(top, self.numbers)

        # u_t enters only through the levels n+1 and n-1.
        front = sp.Add(*(value.place[0] * top.diff(value) for value in top.atoms(Point)))
        if sp.expand(front) == 0:
            raise NoTimeDerivative(
                f"{rule.name} approximates no equation for u_t: that term cancels out"
            )
        # The weight of u_t, with p kept whole so that a factor such as 1 + p is not split.
        shift, weight = _leading_in_space(front)
        self.span = sp.factor(weight / _leading_in_space(bottom)[1])
        self.scale = max(abs(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(weight))
        lowest = min(int(t.as_coeff_exponent(rule.p)[1]) for t in sp.Add.make_args(weight))
        constant, power = equation.numbers[0]
        self.shift = 1 + lowest, shift - lowest * power
        self.divisor = sp.factor(weight / rule.p**lowest) * constant**lowest
        self.lowest = tuple(a - b for a, b in zip(self.top.lowest, self.shift, strict=True))

    def _undivided(self, i: int, k: int) -> sp.Expr:
        return self.rule.tidy(self.top.term(i + self.shift[0], k + self.shift[1]), self.scale)

    def term(self, i: int, k: int) -> sp.Expr:
        """The coefficient of Δt^i Δx^k."""
        return sp.factor(self._undivided(i, k) / self.divisor).xreplace(self.numbers)

    def survives(self, i: int, k: int) -> bool:
        """Whether that term is left when u solves the equation."""
        return self.rule.tidy(self.equation.without_time(self._undivided(i, k)), self.scale) != 0


def _can_expand(residual: sp.Expr) -> bool:
    """Whether this is a ratio of polynomials in u that can be multiplied out in a moment."""
    degree = max(degrees(residual, Point))
    if degree > _HIGHEST_DEGREE:
        return False
    return math.comb(len(residual.atoms(Point)) + int(degree), int(degree)) <= _MOST_TERMS


def _leading_in_space(polynomial: sp.Expr) -> tuple[int, sp.Expr]:
    """The lowest power of Δx (above 0 if a limiter divides by slopes) and its coefficient."""
    now = {value: point(0, value.place[1]) for value in polynomial.atoms(Point)}
    flat = sp.expand(polynomial.xreplace(now))
    if flat == 0:
        raise TooIntricate(
            "the Taylor series of a scheme that divides by a change in time is singular"
        )
    series = _Polynomial(flat, {})
    return next((k, term) for k in count() if (term := series.term(0, k)) != 0)
