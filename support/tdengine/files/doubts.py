"""Where the choice of the people or of the time was a guess that may be wrong."""

import re

import numpy as np

from tdengine.files import names
from tdengine.files.columns import Choice
from tdengine.files.guess import SAME_PEOPLE, is_rival, overlap
from tdengine.files.notes import Notes
from tdengine.files.sample import FEW, Column, Sample, named


def doubt_people(sample: Sample, choice: Choice, guessed: bool, notes: Notes) -> None:
    """Warn unless the headings, or else the values, show two columns of one people."""
    u, v = choice.u, choice.v
    if names.are_alike(u, v):
        return
    shared, two_sorts = overlap(u, v), names.are_two_sorts(u, v)
    lone = u if u.never_repeats else v
    # Without a header, only a count will do: among many people, ids need not repeat.
    apart = lone.is_sorted or shared < SAME_PEOPLE
    numbered = apart if sample.header else lone.counts_rows
    # KONECT marks networks of two sorts of node in its first line.
    marked = re.match(r"%\s*bip\b", sample.above)
    met_self = any(a == b != "" for a, b in zip(u.values, v.values, strict=True))
    unshared = shared <= SAME_PEOPLE and len(u.values) >= FEW
    if guessed and u.never_repeats != v.never_repeats and numbered:
        doubt = (
            f"{lone} was taken as a person, but it differs in every row, and may "
            "number the rows; correct or confirm `columns=?`"
        )
    elif marked or (two_sorts and shared):
        mark = " (the file is marked '% bip')" if marked else ""
        doubt = (
            f"{u} and {v} seem to number different things{mark}, but an id in both was "
            "taken as one person; pass `two_mode=True` to keep them apart, "
            "`two_mode=False` if that is right, or other `columns`"
        )
    elif guessed and sample.header and (unshared or met_self or two_sorts):
        doubt = (
            f"{u} and {v} were taken as the two people, but neither their headings nor "
            "their ids show that they are; correct or confirm `columns=?`, and if each "
            "is numbered by itself, pass `two_mode=True`"
        )
    else:
        return
    notes.warn(doubt, named(u, v, *choice.time))


def doubt_time(
    sample: Sample, choice: Choice, rest: list[Column], notes: Notes
) -> Column | None:
    """Warn of a time that nothing shows to be one, or of a rival, which is returned."""
    u, v, time = choice.u, choice.v, choice.time[0]
    for other in rest:
        t = next((part for part in choice.time if part.kind == other.kind), time)
        if is_rival(other, t, [u, v]):
            notes.warn(
                f"{t} was taken as the time, but {other} could be; pass `columns=?` "
                "or `columns=?`",
                named(u, v, *(other if part is t else part for part in choice.time)),
                named(u, v, *choice.time),
            )
            return other
    # "seconds" may be a length, unless it is in order.
    clear = time.is_calendar or time.mentions_time or (time.unit and time.is_sorted)
    if not clear and (sample.header or _is_a_weight(time, u, v, sample.above)):
        notes.warn(
            f"no column is named like a time; {time} was taken as the time, but may be "
            "a weight or a length; correct or confirm `columns=?`",
            named(u, v, *choice.time),
        )
    return None


def _is_a_weight(time: Column, u: Column, v: Column, above: str) -> bool:
    """Tell a weighted list of edges, which has no times, from its values alone."""
    if re.match(r"%\s*(a?sym|bip)\b", above) and time.position == 2:
        return True  # KONECT's third column is always the weight
    if time.is_sorted or len(time.values) < FEW:
        return False
    # Each pair comes once, or the values are shares, or counts that are often 1.
    once = len(set(zip(u.values, v.values, strict=True))) == len(u.values)
    return bool(once or abs(time.finite).max() <= 1 or np.mean(time.finite == 1) > 0.4)
