"""The epidemic threshold: the infection probability at which growth begins."""

from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tdengine.arrays import Floats
from tdengine.solver.growth import crossings
from tdengine.solver.period import LinearSystem
from tdlib.epidemics._grid import parameter_grid, shaped
from tdlib.epidemics._linear import linearise, slowest_exit
from tdlib.epidemics.people import People, multipliers
from tdlib.ties.snapshots import Snapshots, ties_of

FAR_ABOVE_ONE = 1e12  # As far as a crossing is followed that need not be a probability.


def epidemic_threshold(
    snapshots: Snapshots,
    mu: ArrayLike,
    *,
    closure: str = "individual",
    sigma: ArrayLike | None = None,
    people: People | None = None,
    executor: Executor | None = None,
) -> Any:
    r"""Return :math:`\lambda_c`, the `lam` at which the critical value is 1.

    .. math:: \rho\big(S(\lambda_c, \mu)\big) = 1

    Parameters
    ----------
    snapshots : Snapshots
        One period of the network.
    mu : float or array
        The probability of recovery, *per step*. Each entry is a disease of its own.
        To give each person a different `mu`, use `people`.
    closure, sigma, people, executor
        As in `critical_value`.

    Returns
    -------
    float or ndarray
        In the shape of `mu`. It is ``inf`` where no probability reaches a critical
        value of 1, and 0 where someone never recovers.

    References
    ----------
    Q. Chen and M. A. Porter, "Epidemic thresholds of infectious diseases on tie-decay
    networks", Journal of Complex Networks 10(1), cnab031 (2022).

    Examples
    --------
    On a constant network the threshold is :math:`\mu / \rho(W)`.

    >>> half_tied = Snapshots.from_matrices([[[0, 0.5], [0.5, 0]]])
    >>> epidemic_threshold(half_tied, mu=[0.2, 0.8]).round(9)
    array([0.4, inf])
    """
    ties = ties_of(snapshots)
    shape, exits = parameter_grid(mu=mu, sigma=sigma)
    traits = multipliers(people, snapshots.nodes, exits[0])
    system = linearise(ties, traits, closure, latent=sigma is not None)
    return shaped(lam_at_one(system, traits, exits, 1.0, executor), shape)


def lam_at_one(
    system: LinearSystem | None,
    traits: Floats,
    exits: Floats,
    limit: float,
    executor: Executor | None = None,
) -> Floats:
    """Return the lam, up to `limit`, at which the critical value is 1.

    A column of `exits` holds mu, and perhaps sigma.
    """
    recovers = slowest_exit(traits, *exits) > 0
    found = np.where(recovers, np.inf, 0.0)
    if system is not None:
        diseases = list(zip(*exits[:, recovers].tolist(), strict=True))
        distinct = sorted(set(diseases))
        wanted = np.reshape(distinct, (-1, len(exits))).T
        lams = crossings(system, wanted, slowest_exit(traits, *wanted), limit, executor)
        known = dict(zip(distinct, lams, strict=True))
        found[recovers] = [known[disease] for disease in diseases]
    return found
