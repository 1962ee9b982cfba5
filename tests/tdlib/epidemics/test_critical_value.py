"""Closed forms, invariances and independent methods."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import (
    TINY,
    clique,
    exact_critical_value,
    growth_of,
    pair_factors,
    radius,
    records,
    tiny,
)
from pytest import approx

import tdlib as td

chances = st.integers(0, 20).map(lambda k: k / 20)
inner = st.integers(1, 19).map(lambda k: k / 20)
wrap = td.Snapshots.from_matrices


def value(matrices, lam, mu, **options):
    return td.critical_value(wrap(matrices), lam, mu, **options)


@given(records(), chances, chances)
def test_agrees_with_decimal_arithmetic(matrices, lam, mu):
    assert value(matrices, lam, mu) == approx(
        exact_critical_value(matrices, lam, mu), rel=1e-9
    )


@given(records(), st.integers(1, 30), chances, chances)
def test_constant_network(matrices, l, lam, mu):
    expected = 1 - mu + lam * radius(np.minimum(matrices[0], 1))
    assert value([matrices[0]] * l, lam, mu) == approx(expected, rel=1e-9)


@given(chances, chances)
def test_no_ties(lam, mu):
    assert value(np.zeros((3, 4, 4)), lam, mu) == 1 - mu


def test_nobody_at_all():
    network = td.TieDecayNetwork(td.Contacts([], [], []), alpha=0.1, start=0)
    snapshots = network.discretize(1, end=3)
    assert td.critical_value(snapshots, 0.3, 0.1) == 0.9
    assert td.epidemic_threshold(snapshots, 0.1, people=td.People()) == np.inf
    assert td.outbreak_probability(snapshots, 0.3, 0.1, periods=2).shape == (0,)
    assert td.simulate(snapshots, 0.3, 0.1, infected=0).final_size.tolist() == [0]
    assert td.system_matrix(snapshots, 0.3, 0.1).shape == (0, 0)


@given(
    records(), chances, chances, st.randoms(), st.sampled_from(["individual", "pair"])
)
def test_invariant_under_shifts_and_relabelling(matrices, lam, mu, random, closure):
    order = random.sample(range(matrices.shape[1]), matrices.shape[1])
    changed = np.roll(matrices, random.randrange(6), axis=0)[:, order][:, :, order]
    expected = value(matrices, lam, mu, closure=closure)
    assert value(changed, lam, mu, closure=closure) == approx(expected, rel=1e-9)


@given(records(), chances, chances)
def test_invariant_under_time_reversal(matrices, lam, mu):
    assert td.critical_value(wrap(matrices)[::-1], lam, mu) == approx(
        value(matrices, lam, mu), rel=1e-9
    )


@given(records())
def test_monotone_in_lam_and_mu(matrices):
    grid = np.linspace(0, 1, 6)
    values = value(matrices, grid[:, None], grid)
    assert (np.diff(values, axis=0) > -1e-9).all()
    assert (np.diff(values, axis=1) < 1e-9).all()


@given(
    st.floats(0.01, 3),
    st.floats(0.01, 3),
    st.lists(st.booleans(), min_size=8, max_size=8),
)
def test_monotone_in_alpha_and_contacts(alpha, extra, kept):
    def of(contacts, alpha):
        network = td.TieDecayNetwork(contacts, alpha=alpha, start=0)
        return td.critical_value(network.discretize(1, end=5), 0.6, 0.3)

    assert of(TINY, alpha + extra) <= of(TINY, alpha) + 1e-9
    assert of(TINY.select(kept), alpha) <= of(TINY, alpha) + 1e-9


@given(records(), inner, chances)
def test_scaling_law(matrices, lam, mu):
    s = lam + (1 - mu)
    assert value(matrices, lam, mu) == approx(
        s * td.scaling_function(wrap(matrices), lam / s), rel=1e-9
    )


@given(records(), inner, inner)
def test_supra_adjacency_has_the_same_radius(matrices, lam, mu):
    snapshots, expected = wrap(matrices), approx(value(matrices, lam, mu), rel=1e-9)
    assert radius(td.supra_adjacency(snapshots, lam, mu)) == expected
    assert (
        radius(td.system_matrix(snapshots, lam, mu)) ** (1 / len(matrices)) == expected
    )


def test_system_matrix_is_the_jacobian_of_the_mean_field_map():
    columns = [td.mean_field(tiny(), 0.6, 0.3, p0)[-1] for p0 in 1e-12 * np.eye(4)]
    assert np.transpose(columns) / 1e-12 == approx(td.system_matrix(tiny(), 0.6, 0.3))


def test_reinfection_gives_the_multilayer_map():
    p = np.array([0.9, 0.2, 0.5, 0.1])
    factor = td.system_matrix(tiny()[3:4], 0.6, 0.3)
    after = td.mean_field(tiny()[3:4], 0.6, 0.3, p, reinfection=True)[-1]
    assert after == approx(1 - np.prod(1 - factor * p, axis=1))


def test_a_grid_equals_its_cells():
    snapshots = td.random_network(30, 0.2, steps=80, rng=0).discretize(1)
    grid = np.linspace(0, 1, 9)
    cells = [[td.critical_value(snapshots, lam, mu) for mu in grid] for lam in grid]
    assert td.critical_value(snapshots, grid[:, None], grid) == approx(
        np.array(cells), rel=1e-10
    )
    assert td.critical_value(snapshots, [], 0.5).shape == (0,)


@given(records(), chances, chances)
def test_by_period(matrices, lam, mu):
    expected = [value(matrices[: l + 1], lam, mu) for l in range(len(matrices))]
    assert td.critical_value_by_period(wrap(matrices), lam, mu) == approx(expected)
    both = td.critical_value_by_period(wrap(matrices), [lam, 0], mu, periods=[1])
    assert both == approx(np.array([expected[:1], [1 - mu]]))


@given(records(), inner, inner)
def test_pair_closure_solves_its_equations(matrices, lam, mu):
    pair = value(matrices, lam, mu, closure="pair")
    assert pair == approx(growth_of(pair_factors(matrices, lam, mu)), rel=1e-9)
    assert pair <= value(matrices, lam, mu) + 1e-9


@given(records(), inner, inner, inner)
def test_latent_stage(matrices, lam, mu, sigma):
    identity = np.eye(matrices.shape[1])
    factors = [
        np.block(
            [[(1 - sigma) * identity, lam * w], [sigma * identity, (1 - mu) * identity]]
        )
        for w in np.minimum(matrices, 1)
    ]
    assert value(matrices, lam, mu, sigma=sigma) == approx(growth_of(factors), rel=1e-9)


@pytest.mark.parametrize("options", [{}, {"closure": "pair"}, {"sigma": 0.4}])
@given(matrices=records(), mu=st.lists(chances, min_size=1, max_size=3))
def test_threshold_is_where_the_critical_value_is_one(matrices, mu, options):
    found = td.epidemic_threshold(wrap(matrices), mu, **options)
    at = value(matrices, np.minimum(found, 1), mu, **options)
    assert at[np.isfinite(found)] == approx(1, abs=1e-9)
    assert (at[np.isinf(found)] < 1).all()


@pytest.mark.parametrize("mu", [0, 1e-6, 0.3, 1])
def test_threshold_of_a_constant_network(mu):
    assert td.epidemic_threshold(wrap([clique(5, range(5))] * 7), mu) == approx(
        mu / 4, rel=1e-8
    )


@pytest.mark.parametrize("mu", [0.25, 0.5, 1])
def test_a_threshold_of_exactly_one_is_reached(mu):
    assert td.epidemic_threshold(wrap([clique(2, [0, 1], mu)] * 7), mu) == approx(1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: td.critical_value(s, 1.5, 0.5), "lam .* 1.5"),
        (lambda s: td.critical_value(s, 0.5, np.nan), "mu .* nan"),
        (lambda s: td.critical_value(s, "0.5", 0.5), "lam .* '0.5'"),
        (lambda s: td.critical_value(s, [0.1, 0.2], [0.1] * 3), "broadcast"),
        (lambda s: td.critical_value(s, 0.5, 0.5, closure="triple"), "closure"),
        (lambda s: td.critical_value(s, 0.5, 0.5, closure="pair", sigma=1), "sigma"),
        (lambda s: td.critical_value(s, 0.5, 0.5, sigma=0), "sigma"),
        (lambda s: td.critical_value(s[:0], 0.5, 0.5), "at least one"),
        (lambda s: td.critical_value(list(s), 0.5, 0.5), "from_matrices"),
        (lambda s: td.critical_value(s, 0.5, 0.5, executor=2), "executor"),
        (lambda s: td.epidemic_threshold(s, -0.1), "mu .* -0.1"),
        (lambda s: td.critical_value_by_period(s, 0.5, 0.5, [7]), "periods .* 6"),
        (lambda s: td.system_matrix(s, [0.1, 0.2], 0.5), "one number"),
        (lambda s: td.mean_field(s, 0.5, 0.5, [1, 0]), "p0"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call(tiny())
