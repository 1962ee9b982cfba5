"""The search behind the threshold, on functions that defeat interpolation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdengine.solver.roots import RootSearch, Value

ROOTS = [1e-7, 0.013, 0.5, 0.999, 1, 1.5]
SHAPES = {
    "straight": lambda x, root: x - root,
    "concave": lambda x, root: x**0.05 - root**0.05,
    "flat, then steep": lambda x, root: np.maximum(1e3 * (x - root), -1e-3),
    "steep, then flat": lambda x, root: np.minimum(1e3 * (x - root), 1e-3),
    "a jump": lambda x, root: np.sign(x - root),
    "upright at the root": lambda x, root: np.cbrt(x - root),
}


def solve(value, convex, tolerance):
    """Return the search, after each of its rounds."""
    search = RootSearch(1, 0.5, tolerance, convex)
    search.begin([value(x, 1) for x in (1e-3, 4e-3, 16e-3, 64e-3)])
    while search.root is None:
        search.learn([value(x, search.accuracy) for x in search.points])
        yield search


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("root", ROOTS)
def test_each_root_is_found_or_is_beyond_one(shape, root):
    def value(x, accuracy):
        y = float(shape(x, root))
        return Value(x, y, 0, y, y)

    *_, search = solve(value, convex=False, tolerance=1e-17)
    assert search.root == pytest.approx(root if root <= 1 else np.inf, rel=1e-9, abs=0)


def test_a_flat_function_is_not_left_at_its_first_small_value():
    search, root = RootSearch(1, 1e-4, 5e-14, convex=False), 0.1
    xs = root + np.array([-3e-7, -1e-7, 3e-9, 3e-7])
    ys = 3e-5 * (xs - root)
    search.learn([Value(x, y, 0, y, y) for x, y in zip(xs, ys, strict=True)])
    assert search.root == pytest.approx(root, abs=1e-11)


@given(
    root=st.floats(1e-6, 0.99),
    corner=st.floats(-1e-4, 1e-4) | st.floats(-1, 1),
    slopes=st.tuples(st.floats(0.01, 1), st.floats(0, 1)),
    bias=st.floats(0, 1),
)
def test_the_bracket_of_a_convex_function_holds_its_root(root, corner, slopes, bias):
    def value(x, accuracy):
        u = math.log(x / root)
        y = slopes[0] * u + slopes[1] * (max(u - corner, 0) - max(-corner, 0))
        gap = accuracy * slopes[0]
        lower = y - bias * gap
        return Value(x, lower + gap / 2, gap, lower, lower + gap)

    for search in solve(value, convex=True, tolerance=1e-12):
        assert search.low <= root <= search.high
    assert search.root == pytest.approx(root, rel=1e-9, abs=0)
