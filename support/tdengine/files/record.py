"""From the blocks of any table to a checked record of contacts."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta, timezone
from itertools import compress

import numpy as np

from tdengine.arrays import Floats
from tdengine.files import amounts, checks, ids
from tdengine.files.columns import Choice
from tdengine.files.notes import LEFT_OUT, Notes
from tdengine.files.request import Request
from tdengine.files.rows import SAME_NODE, Block, gather
from tdengine.files.times import Times


@dataclass
class Record:
    """Contacts in the order of their table, and what was found on the way."""

    ends: ids.Ends
    nodes: list[Hashable]
    times: Times
    amounts: dict[str, Floats]  # any "weight" and "duration"
    notes: Notes
    excluded: Sequence[Hashable] = ()

    def excludes(self, label: Hashable) -> bool:
        """Tell whether the user has said that this id is no person."""
        return ids.plain(label) in map(ids.plain, self.excluded)

    @property
    def zone(self) -> timezone | None:
        """The zone in which the dates were written; None if there are no dates."""
        offset = timedelta(seconds=self.times.offset)
        return timezone(offset) if self.times.on_calendar else None

    @property
    def source(self) -> str:
        """How the table was read, a fact to a line."""
        return "\n".join(f"{k + ':':<9} {v}" for k, v in self.notes.facts.items())


def assemble(
    blocks: Iterable[Block], choice: Choice, request: Request, notes: Notes
) -> Record:
    """Read the chosen columns, leave out what was asked, and check what remains."""
    people, ends, lines, cells = gather(blocks, choice, request, notes)
    if not lines.size:
        raise _empty(notes)
    from_text = isinstance(cells[choice.time[0]], list)
    with notes.numbering(lines):
        times, values = amounts.read_values(cells, choice, request, notes)
    del cells  # free the memory

    # Give one spelling to the ids of each person.
    sides, labels = map(list, zip(*people, strict=True))
    labels = ids.from_text(labels) if from_text else labels
    labels = ids.merged(labels) if request.merge_ids else labels
    spelled = list(zip(sides, labels, strict=True))
    ends, people = _renumber(ends, spelled, list(dict.fromkeys(spelled)))

    faults = {SAME_NODE: ends[0] == ends[1]}  # in two spellings
    faults[LEFT_OUT, "outside the range of times"] = checks.outside(times, request)
    if request.drop_mirrored:
        faults[LEFT_OUT, "that mirror another"] = checks.mirrors(ends, times.t)
    if not (keep := notes.sift(lines, faults)).any():
        raise _empty(notes)
    if not keep.all():
        ends, lines, times.t = ends[:, keep], lines[keep], times.t[keep]
        values = {name: column[keep] for name, column in values.items()}
    notes.tell_dropped()

    # People who occur only in rows that were left out are left out too.
    present = np.zeros(len(people), bool)
    present[ends] = True
    ends, people = _renumber(ends, people, list(compress(people, present)))
    labels = [label for _, label in people]
    labels = ids.typed(labels) if from_text else labels

    if request.drop_mirrored is None and not request.directed:
        checks.doubt_mirrors(ends, times.t, notes)
    if request.since is None or request.until is None:
        checks.doubt_range(times, lines, notes)
    if request.merge_ids is None:
        ids.doubt_spellings(labels, ends, notes)
    ids.doubt_persons(labels, ends, notes)

    if request.two_mode:
        sorts = choice.u.name, choice.v.name
        sorts = sorts if all(isinstance(name, str) for name in sorts) else ("u", "v")
        labels = [f"{sorts[side]} {label}" for side, label in people]
    if from_text:
        ends, labels = _renumber(ends, labels, sorted(labels))
    return Record(ends, labels, times, values, notes, request.exclude)


def _empty(notes: Notes) -> ValueError:
    told = notes.tell_dropped()
    return ValueError("it holds no contacts" + (told and f", only {told}"))


def _renumber(ends: ids.Ends, old: list, new: list) -> tuple[ids.Ends, list]:
    """Turn positions in `old` into those in `new`, and return both of these."""
    if old == new:
        return ends, new
    position = {label: k for k, label in enumerate(new)}
    return np.array([position.get(label, -1) for label in old], np.int32)[ends], new
