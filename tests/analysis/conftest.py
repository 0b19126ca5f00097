"""A von Neumann analysis by brute force, which shares no code with the one under test."""

import inspect

import numpy as np
import pytest

ANGLES = np.concatenate([np.geomspace(1e-4, 0.1, 50), np.linspace(0, np.pi, 721)])


class Mode:
    def __init__(self, size, theta):
        self.size, self.theta = size, theta

    def __getitem__(self, j):
        return self.size * np.exp(1j * j * self.theta)


def _roots(scheme, p, theta=ANGLES):
    levels = [name for name in inspect.signature(scheme).parameters if name in ("new", "old", "u")]

    def response(level):
        return scheme(*(Mode(name == level, theta) for name in levels), 0, p)

    a, b, c = 1 - response("new"), -response("u"), -response("old")
    root = np.sqrt(b * b - 4 * a * c)
    return np.array([(-b + root) / (2 * a), (-b - root) / (2 * a)])


@pytest.fixture
def numerical_roots():
    """Both G for a scheme at p, on an array of angles; one is 0 for a two-level scheme."""
    return _roots
