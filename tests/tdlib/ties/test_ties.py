import datetime
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import TINY, records, tiny
from pytest import approx
from scipy import sparse

import tdlib as td

pairs = st.sampled_from([(0, 1), (1, 0), (0, 2), (2, 3), (3, 1)])
logs = st.lists(st.tuples(pairs, st.integers(0, 40).map(lambda t: t / 4)), min_size=1)


def network_of(log, **options):
    u, v, t = zip(*[(*pair, t) for pair, t in log], strict=True)
    initial = nx.Graph([(0, 1, {"weight": 0.5}), (1, 2)])
    return td.TieDecayNetwork(
        td.Contacts(u, v, t, nodes=range(4)), initial=initial, **options
    )


@given(
    logs, st.floats(0, 2), st.sampled_from([0.25, 1, 3]), st.sampled_from([-1, 0, 2])
)
def test_exact_rule_samples_the_formula(log, alpha, dt, start):
    network = network_of(log, alpha=alpha, start=start)
    snapshots = network.discretize(dt, end=8)
    for k, (t, ties) in enumerate(zip(snapshots.times, snapshots, strict=True)):
        upper = np.zeros((4, 4))
        upper[[0, 1], [1, 2]] = np.array([0.5, 1]) * np.exp(-alpha * (t - start))
        for pair, when in log:
            upper[pair] += np.exp(-alpha * (t - when)) if start <= when <= t else 0
        for found in (ties, snapshots[k], network.strengths(t)):
            assert np.allclose(found.toarray(), upper + upper.T, rtol=1e-12, atol=0)


@given(logs, st.floats(0, 2))
def test_indicator_rule_follows_its_recursion(log, alpha):
    network = network_of(log, alpha=alpha, start=0)
    expected = nx.to_numpy_array(network.initial.copy(), nodelist=range(3))
    expected = np.pad(expected, (0, 1))
    for k, ties in enumerate(network.discretize(2, rule="indicator")):
        for i, j in {tuple(sorted(pair)) for pair, t in log if 2 * k - 2 < t <= 2 * k}:
            expected[[i, j], [j, i]] += 1
        assert np.allclose(ties.toarray(), expected, rtol=1e-12, atol=0)
        expected *= np.exp(-2 * alpha)


@given(
    st.integers(1, 3000),
    st.sampled_from([0.1, 0.3, 0.7, 0.05]),
    st.sampled_from([0, -7.3, 1.7e9]),
)
def test_a_contact_on_a_grid_time_belongs_to_that_snapshot(k, dt, start):
    contacts = td.Contacts([0], [1], [round(start + k * dt, 2)])
    snapshots = td.TieDecayNetwork(contacts, alpha=1, start=start).discretize(dt)
    assert len(snapshots) == k + 1
    assert (snapshots[k - 1].nnz, snapshots[k][0, 1]) == (0, approx(1))


def test_a_contact_just_after_a_grid_time_belongs_to_the_next():
    contacts = td.Contacts([0, 0], [1, 1], [1.7e9, 1.7e9 + 300.001])
    assert len(td.TieDecayNetwork(contacts, alpha=1).discretize("5min")) == 3


@given(st.slices(6), st.slices(6))
def test_slices_act_like_those_of_an_array(first, second):
    part, dense = tiny()[first][second], tiny().to_dense()
    assert part.to_dense() == approx(dense[first][second], rel=1e-14)
    assert part.times == approx(np.arange(6)[first][second])


def test_kernels_see_what_a_slice_inherits():
    part = tiny()[3:]
    rebuilt = td.Snapshots.from_matrices(part)
    assert td.critical_value(part, 0.6, 0.3) == approx(
        td.critical_value(rebuilt, 0.6, 0.3)
    )


@given(records(), st.sampled_from([np.array, sparse.csr_array, sparse.coo_matrix]))
def test_from_matrices_loses_nothing(matrices, kind):
    snapshots = td.Snapshots.from_matrices(kind(matrix) for matrix in matrices)
    assert (snapshots.to_dense() == matrices).all()
    assert (snapshots[-1].toarray() == matrices[-1]).all()
    assert snapshots.total_strength() == approx(matrices.sum(axis=(1, 2)) / 2)


def test_memory_does_not_follow_the_number_of_steps():
    snapshots = td.TieDecayNetwork(TINY, alpha=0.5).discretize(1e-7)
    assert len(snapshots) == 5 * 10**7 + 1
    assert len(pickle.dumps(snapshots)) < 2000
    assert snapshots[-1].toarray() == approx(tiny()[-1].toarray())


def test_durations_and_half_life():
    contacts = td.Contacts([0], [1], [0])
    network = td.TieDecayNetwork(contacts, half_life="2h")
    assert network.half_life == approx(7200)
    assert network.discretize(datetime.timedelta(hours=1), end=7200)[2][0, 1] == approx(
        0.5
    )


def test_random_network_keeps_the_largest_component():
    network = td.random_network(100, 0.02, rng=0)
    assert network.n_nodes < 100
    assert nx.is_connected(network.initial)
    assert len(network.discretize(1, end=999)) == 1000
    assert set(network.strengths(0).data) == {0.5}
    assert nx.utils.graphs_equal(
        network.initial, td.random_network(100, 0.02, alpha=1, beta=7, rng=0).initial
    )


NETWORK = td.TieDecayNetwork(TINY, alpha=1)
wrap = td.Snapshots.from_matrices


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: td.TieDecayNetwork(TINY), "exactly one"),
        (lambda: td.TieDecayNetwork(TINY, alpha=1, half_life=1), "exactly one"),
        (lambda: td.TieDecayNetwork(TINY, alpha=-1), "alpha .* -1"),
        (lambda: td.TieDecayNetwork(TINY, half_life=0), "half_life"),
        (lambda: td.TieDecayNetwork(TINY, alpha=1, initial=nx.Graph([(0, 9)])), "9"),
        (lambda: td.TieDecayNetwork(TINY, alpha=1, initial=nx.DiGraph()), "undirected"),
        (lambda: td.TieDecayNetwork(TINY, alpha=1, start=9).discretize(1), "start"),
        (lambda: NETWORK.discretize(0), "dt"),
        (lambda: NETWORK.discretize(1e-9), "5,000,000,000 steps.*larger dt"),
        (lambda: NETWORK.discretize(1, rule="nearest"), "rule"),
        (lambda: NETWORK.discretize(1, end=-1), "end"),
        (lambda: NETWORK.discretize(1e-7).to_dense(), "GB"),
        (lambda: td.supra_adjacency(NETWORK.discretize(1e-4), 0.5, 0.5), "GB"),
        (lambda: td.mean_field(td.random_network().discretize(2e-5), 1, 1, 1), "GB"),
        (lambda: td.system_matrix(wrap([sparse.csr_array((10**5,) * 2)]), 1, 1), "GB"),
        (lambda: NETWORK.strengths(-1), "t must"),
        (lambda: wrap([]), "at least one"),
        (lambda: wrap([[[0, 1], [0, 0]]]), "symmetric"),
        (lambda: wrap([[[0, 1], [2, 0]]]), "symmetric"),
        (lambda: wrap([[[0, -1], [-1, 0]]]), "non-negative"),
        (lambda: wrap([np.eye(2)]), "diagonal"),
        (lambda: wrap([np.zeros((2, 2)), np.zeros((3, 3))]), r"matrices\[1\]"),
        (lambda: wrap(np.zeros((2, 2))), "square"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_index_out_of_range():
    with pytest.raises(IndexError, match="6 snapshots"):
        tiny()[6]
