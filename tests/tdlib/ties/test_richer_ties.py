"""Weighted, directed and repeating records."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import tdlib as td

PERIOD = 8
pairs = st.sampled_from([(0, 1), (1, 0), (0, 2), (2, 3), (3, 1)])
times = st.integers(0, 4 * PERIOD - 1).map(lambda t: t / 4)
logs = st.lists(st.tuples(pairs, times, st.sampled_from([0, 0.5, 1, 3])), min_size=1)
PAIR = td.Contacts([0, 1], [1, 0], [0, 3])


def record(log, directed, repeats=1, weighted=True):
    """The log, after `repeats - 1` earlier copies of it."""
    rows = [(*ends, t - k * PERIOD, w) for k in range(repeats) for ends, t, w in log]
    u, v, t, w = zip(*rows, strict=True)
    weight = w if weighted else None
    return td.Contacts(u, v, t, nodes=range(4), weight=weight, directed=directed)


@given(logs, st.floats(0.01, 2), st.booleans(), st.sampled_from([None, PERIOD]))
def test_ties_follow_their_formula(log, alpha, directed, period):
    contacts = record(log, directed)
    network = td.TieDecayNetwork(contacts, alpha=alpha, start=0, period=period)
    snapshots = network.discretize(2)
    dense = snapshots.to_dense()
    assert period is None or len(snapshots) == 4
    for k, t in enumerate(snapshots.times):
        expected = np.zeros((4, 4))
        for ends, when, w in log:
            if period:
                age = (t - when) % period
                expected[ends] += w * np.exp(-alpha * age) / -np.expm1(-alpha * period)
            elif when <= t:
                expected[ends] += w * np.exp(-alpha * (t - when))
        expected += 0 if directed else expected.T
        later = network.strengths(t + 3 * (period or 0))
        for found in (snapshots[k], snapshots[k:][0], snapshots[k::2][0], later):
            assert np.allclose(found.toarray(), expected, rtol=1e-12, atol=0)
        assert np.allclose(dense[k], expected, rtol=1e-12, atol=0)


@given(logs, st.booleans(), st.sampled_from(["exact", "indicator"]))
def test_a_period_is_the_limit_of_many_repeats(log, directed, rule):
    once, often = (record(log, directed, n, rule == "exact") for n in (1, 6))
    periodic = td.TieDecayNetwork(once, alpha=1, start=0, period=PERIOD)
    long = td.TieDecayNetwork(often, alpha=1, start=-5 * PERIOD)
    expected = long.discretize(2, rule=rule, end=PERIOD - 2)[-4:].to_dense()
    assert periodic.discretize(2, rule=rule).to_dense() == approx(expected, rel=1e-12)


def test_a_step_that_spans_two_repeats_counts_a_pair_once():
    contacts = td.Contacts([0, 0], [1, 1], [0, 3.5])
    network = td.TieDecayNetwork(contacts, half_life=4, period=4)
    assert network.discretize(1, rule="indicator")[0][0, 1] == approx(2)


@pytest.mark.parametrize(
    ("directed", "period", "expected"),
    [
        (False, None, 1.3589024803),
        (False, 8, 1.4458688225),
        (True, None, 1.0717791306),
        (True, 8, 1.0902343427),
    ],
)
def test_reference_values_from_a_dense_implementation(directed, period, expected):
    u, v = (0, 1, 2, 0, 3, 1, 2), (1, 2, 0, 3, 1, 0, 3)
    t, w = (0, 0.5, 1.25, 2, 3.5, 4, 5.75), (1, 0.5, 2, 0.25, 1, 0.75, 1.5)
    contacts = td.Contacts(u, v, t, weight=w, directed=directed)
    ties = td.TieDecayNetwork(contacts, alpha=0.4, period=period).discretize(1)
    steps = 0.8 * np.eye(4) + 0.6 * np.minimum(ties.to_dense(), 1)
    radius = abs(np.linalg.eigvals(np.linalg.multi_dot(steps))).max()
    assert radius ** (1 / len(ties)) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(("kind", "back"), [(nx.DiGraph, 0), (nx.Graph, 2)])
def test_initial_ties_of_a_directed_record(kind, back):
    contacts = td.Contacts([0], [1], [1], directed=True)
    initial = kind([(1, 0, {"weight": 2})])
    network = td.TieDecayNetwork(contacts, alpha=0, initial=initial, start=0)
    assert network.discretize(1)[1].toarray().tolist() == [[0, back + 1], [2, 0]]


def test_directed_matrices_come_back_as_they_went_in():
    matrices = np.random.default_rng(0).integers(3, size=(6, 4, 4)) * (1 - np.eye(4))
    snapshots = td.Snapshots.from_matrices(matrices, directed=True)
    for part in (slice(None), slice(2, 5), slice(None, None, -2)):
        assert snapshots[part].directed
        assert np.array_equal(snapshots[part].to_dense(), matrices[part])
    assert snapshots.total_strength() == approx(matrices.sum(axis=(1, 2)))


@given(logs, st.booleans(), st.sampled_from([None, PERIOD]))
def test_windows_share_the_mean_strength_by_weight(log, directed, period):
    contacts = record(log, directed)
    network = td.TieDecayNetwork(contacts, alpha=0.5, start=0, period=period)
    windows = td.time_windows(network, 4)
    assert (len(windows), windows.directed) == (len(network.discretize(1)), directed)
    # Simpson's rule on each quarter, within which no tie jumps.
    mean_of_decay = (1 + 4 * np.exp(-0.5 / 8) + np.exp(-0.5 / 4)) / 6
    totals = network.discretize(0.25, end=None if period else 12).total_strength()
    for k, found in enumerate(windows[::4].to_dense()):
        added = np.zeros((4, 4))
        for ends, when, w in log:
            added[ends] += w * (max(np.ceil(when / 4), 1) == k + 1)
        mean = totals[16 * k : 16 * k + 16].mean() * mean_of_decay
        expected = added * mean / (added.sum() or 1)
        assert found == approx(expected if directed else expected + expected.T)


def test_the_previous_window_of_the_first_is_the_last_of_the_period():
    network = td.TieDecayNetwork(PAIR, alpha=1, period=4)
    now, before = (td.time_windows(network, 2, previous=p) for p in (False, True))
    assert np.array_equal(before.to_dense(), np.roll(now.to_dense(), 2, axis=0))


def repeating(period=4, alpha=1, **options):
    return td.TieDecayNetwork(PAIR, alpha=alpha, period=period, **options)


def weighted():
    return td.TieDecayNetwork(td.Contacts([0], [1], [0], weight=2), alpha=1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: repeating(3), "1 lie beyond it, the first at 3"),
        (lambda: repeating(start=1), "within one period"),
        (lambda: repeating(-4), "period must be above 0"),
        (lambda: repeating(alpha=0), "never fade"),
        (lambda: repeating(initial=nx.path_graph(2)), "initial or period"),
        (lambda: repeating().discretize(3), "dt does not divide"),
        (lambda: repeating().discretize(1, end=2), "end must be left out"),
        (lambda: td.time_windows(repeating(), 3), "width does not divide"),
        (lambda: weighted().discretize(1, rule="indicator"), "weighted"),
        (lambda: td.Snapshots.from_matrices([[[0, 1], [0, 0]]]), "directed=True"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
