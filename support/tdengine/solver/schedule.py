"""Lay a list of ties out for the kernels, so that a pass over it costs little."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from tdengine.solver.jobs import tick
from tdengine.solver.kernels.ties import CurrentTies, Listing
from tdengine.solver.tie_list import TieList

# Above this size the nodes outgrow the cache, and the CPU no longer learns where each
# node's ties end. Ties are then taken singly, a tile of their targets at a time.
LARGE_NETWORK = 20_000
NODES_PER_TILE = 65_536
WORK_PER_CALL = 2 * 10**6  # Ties times steps: some tens of milliseconds at most.


def begin(ties: TieList, cutoff: float, wide: bool = False) -> CurrentTies:
    """Return the ties before any step. A step may leave out those up to `cutoff`."""
    size = len(ties.source)
    source, target, tie = (
        array.view(np.uint32) for array in (ties.source, ties.target, ties.tie)
    )
    return CurrentTies(
        ties.n_nodes, source, target, ties.directed, float(ties.decay), ties.step, tie,
        ties.value, float(cutoff), ties.n_nodes <= LARGE_NETWORK, np.zeros(size),
        np.zeros(size * wide), np.ones(1), empty_listing(size),
        np.zeros(size, np.uint32), np.zeros(size, bool), np.zeros(1, np.int64),
        np.zeros(1, np.int64),
    )  # fmt: skip


def empty_listing(size: int) -> Listing:
    """Return room to list up to `size` ties."""
    count, source, target, tie = np.zeros((4, size + 1), np.uint32)
    return Listing(count, source, target, tie, np.zeros(size + 1))


def stretches(
    ties: TieList, share: float, start: int = 0, most: float = math.inf
) -> Iterator[range]:
    """Split the steps from `start` into stretches, between which a job can be stopped.

    `share` is the part of the job that all steps of the record amount to.
    """
    length = int(min(1 + WORK_PER_CALL // (1 + len(ties.source) + ties.n_nodes), most))
    for first in range(start, ties.n_steps, length):
        steps = range(first, min(first + length, ties.n_steps))
        yield steps
        tick(share * len(steps) / ties.n_steps)


def in_tiles(ties: TieList) -> TieList:
    """Reorder a large network's ties. Each node still meets its own in their order."""
    if ties.n_nodes <= LARGE_NETWORK:
        return ties
    return _reordered(ties, np.argsort(ties.target // NODES_PER_TILE, kind="stable"))


def backwards(ties: TieList, cutoff: float) -> TieList:
    """Reverse time and the direction of every tie; one below `cutoff` becomes 0.

    Each tie then grows until the step of its event, and is reset after it.
    """
    order = np.argsort(ties.tie, kind="stable")
    tie, step, value = ties.tie[order], ties.step[order], ties.value[order]
    until = np.where(np.diff(tie, append=-1), ties.n_steps, np.roll(step, -1))
    with np.errstate(divide="ignore", invalid="ignore"):
        lifetime = np.where(value > cutoff, np.log(value / cutoff) / ties.decay, -1)
    last, first = np.minimum(until - 1, step + np.floor(lifetime)), np.maximum(step, 0)
    held = last >= first
    at_last = value[held] * np.exp(-ties.decay * (last - step)[held])
    # The resets come first, so that a later strength in the same step holds.
    steps = ties.n_steps - np.concatenate([first[held], last[held] + 1]).astype(
        np.int32
    )
    events = np.argsort(steps, kind="stable")
    ends = (ties.target, ties.source) if ties.directed else (ties.source, ties.target)
    turned = TieList(
        ties.n_nodes, ties.n_steps, *ends, -min(ties.decay, -math.log(cutoff)),
        steps[events], np.tile(tie[held], 2)[events],
        np.concatenate([np.zeros_like(at_last), at_last])[events], ties.directed,
    )  # fmt: skip
    return in_tiles(_reordered(turned, np.lexsort(ends[::-1])))


def on_cycles(
    ties: TieList, usable: NDArray[np.bool_] | None = None
) -> tuple[TieList, NDArray[Any], NDArray[Any]]:
    """Keep the ties that lie on a cycle of `usable` nodes: only they can add to growth.

    Return those, the positions of their nodes, and each such node's strongly
    connected component. The nodes are numbered anew.
    """
    kept = np.ones(len(ties.source), dtype=bool)
    if not ties.value.all():
        kept = np.bincount(ties.tie, ties.value, len(kept)) > 0
    if usable is not None:
        kept &= usable[ties.source] & usable[ties.target]
    first = np.searchsorted(ties.source[kept], np.arange(ties.n_nodes + 1))
    entries = np.ones(first[-1]), ties.target[kept], first
    graph = sparse.csr_array(entries, shape=(ties.n_nodes, ties.n_nodes))
    count, label = connected_components(graph, ties.directed, connection="strong")
    if count == 1 < ties.n_nodes and kept.all():
        return in_tiles(ties), np.arange(ties.n_nodes), label
    kept &= label[ties.source] == label[ties.target]
    if not kept.all():
        ties = ties.only(np.flatnonzero(kept[ties.tie]), 0, ties.n_steps)
    linked = np.bincount(label)[label] > 1
    place = np.cumsum(linked, dtype=np.int32) - 1
    source, target = place[ties.source], place[ties.target]
    ties = replace(ties, n_nodes=int(linked.sum()), source=source, target=target)
    component = np.unique(label[linked], return_inverse=True)[1]
    return in_tiles(ties), np.flatnonzero(linked), component


def _reordered(ties: TieList, order: NDArray[Any]) -> TieList:
    place = np.empty(len(order), dtype=np.int32)
    place[order] = np.arange(len(order))
    source, target = ties.source[order], ties.target[order]
    return replace(ties, source=source, target=target, tie=place[ties.tie])
