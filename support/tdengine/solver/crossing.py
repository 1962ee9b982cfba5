"""The lam at which a linear system starts to grow, found along with its vectors."""

import math
from itertools import compress

import numpy as np

from tdengine.arrays import Floats
from tdengine.solver.period import LANES, LinearSystem, Period
from tdengine.solver.radius import TOLERANCE, Groups, Search
from tdengine.solver.roots import POINTS, ROUNDING, RootSearch, Value

SLACK = 0.02  # Far from a root, a rough value with the right sign guides as well.
FIRST_POINTS = np.array([1.0, 4, 16, 64])  # Times a lower bound on the crossing.
# The last steps of a period stand in for it, if they last for so many infections.
TO_GUESS, TO_FORGET = 12, 60


def batch_crossings(system: LinearSystem, limit: float, batch: Floats) -> Floats:
    """Solve for all of a batch in step, so that each pass serves several of them.

    A column of `batch` holds the rise in growth from lam = 0, and the other parameters.
    """
    ties, groups, steps = system.ties, Groups(system.group), system.ties.n_steps
    period = Period(system, passes=6 * math.ceil(batch.shape[1] * POINTS / LANES))
    rises, parameters = batch[0].tolist(), batch.repeat(POINTS, axis=1)
    roots = every = [
        RootSearch(limit, rise, _tolerance(rise), system.ties_hold_no_state)
        for rise in rises
    ]

    degree = np.bincount(np.concatenate([ties.source, ties.target])).max()
    least = np.minimum(parameters[0] / degree, limit / FIRST_POINTS[-1])
    parameters[0] = least * np.tile(FIRST_POINTS, len(rises))
    last_eighth = steps - int(ties.step[7 * len(ties.step) // 8])  # Of the contacts.
    tail = int(min(max(last_eighth, TO_GUESS / min(rises)), steps))
    ones = np.zeros((len(system.group), len(least)))
    log_v = period(ones, parameters, first_step=steps - tail)[0]
    guesses = _values(parameters[0], log_v.max(axis=0) / tail)
    for root, values in zip(roots, guesses, strict=True):
        root.begin(values)

    tail = TO_FORGET / min(rises)
    while roots:
        tried = parameters[0].tolist()
        parameters[0] = wanted = [x for root in roots for x in root.points]
        log_v = _interpolated(tried, log_v, wanted)
        if tail < steps / 4 and roots[0].rounds < 2:
            log_v = period(log_v, parameters, first_step=steps - int(tail))[0]
        log_v = groups.normalised(log_v)
        allowed = np.array([steps * root.accuracy for root in roots]).repeat(POINTS)
        search = Search(period, groups, parameters, log_v, allowed, SLACK)
        search.run(prove=any(root.accuracy == root.tolerance for root in roots))
        lower = np.where(search.unproved, -np.inf, search.lower)
        found = np.array([search.estimate, search.gap, lower, search.upper]) / steps
        for root, values in zip(roots, _values(parameters[0], *found), strict=True):
            root.learn(values)
        going = [root.root is None for root in roots]
        if any(going) and not all(going):
            kept = np.repeat(going, POINTS)
            log_v, parameters = log_v[:, kept], parameters[:, kept]
        roots = list(compress(roots, going))
    return np.array([root.root for root in every])


def _tolerance(rise: float) -> float:
    return min(max(5 * TOLERANCE * rise, ROUNDING), TOLERANCE / 2)


def _values(*fields: Floats) -> list[list[Value]]:
    """Return the values of each root, from an array for each of their fields."""
    values = list(map(Value, *(field.tolist() for field in fields)))
    return [values[k : k + POINTS] for k in range(0, len(values), POINTS)]


def _interpolated(known: list[float], log_v: Floats, wanted: list[float]) -> Floats:
    """Guess each root's vectors at the lams `wanted`, from those at the `known`."""
    guesses = np.empty_like(log_v)
    for first in range(0, len(known), POINTS):
        part = slice(first, first + POINTS)
        if log_v[:, part].min() == -np.inf:  # A zero would hide that row for good.
            guesses[:, part] = 0
            continue
        nodes = list(map(math.log, known[part]))
        reach = min(nodes[-1] - nodes[0], 0.05)  # Polynomials extrapolate badly.
        low, high = nodes[0] - reach, nodes[-1] + reach
        points = [min(max(math.log(x), low), high) for x in wanted[part]]
        weights = [  # Lagrange's.
            [
                (x - b) * (x - c) * (x - d) / ((a - b) * (a - c) * (a - d))
                for x in points
            ]
            for a, b, c, d in (nodes[k:] + nodes[:k] for k in range(POINTS))
        ]
        guesses[:, part] = log_v[:, part] @ weights
    return guesses
