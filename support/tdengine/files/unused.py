"""Columns that were not used, although they would change the answer."""

import numpy as np

from tdengine.files.columns import Choice
from tdengine.files.guess import is_interval
from tdengine.files.names import DAY, MONTH
from tdengine.files.notes import Notes
from tdengine.files.sample import Column, named

_ZONE = {"tz", "timezone", "offset"}
_MEANINGS = {
    "duration": "the meetings seem to have lengths, but count as instants",
    "end": "the meetings seem to have ends, and so lengths, but count as instants",
    "weight": "the contacts seem to have weights, but all count alike",
    "nearness": "it seems to measure distance, but far contacts count in full",
    "numbers": "it may hold a weight, a length or a distance",
}


def mention_unused(
    choice: Choice, rest: list[Column], header: bool, notes: Notes
) -> None:
    """Warn of parts of the time, lengths, ends, weights and distances among `rest`."""
    # A year or a month that never changes is needed to make the other parts a date.
    fixed = [c for c in rest if len(c.distinct) == 1 and _size(c) >= MONTH]
    rest = [c for c in rest if len(c.distinct) > 1]
    if parts := [c for c in rest if _is_part(c, choice.time)]:
        fixed = fixed if max(map(_size, parts)) >= MONTH else []
        whole = sorted([*choice.time, *parts, *fixed], key=_size, reverse=True)
        notes.warn(
            f"{parts[0]} was not used, although it may be part of the time; if it is, "
            "pass `columns=?`, and if not, `ignore=?`",
            named(choice.u, choice.v, *whole),
            list(named(*parts)),
        )
    settled = set(choice.amounts)
    if settled & {"duration", "end"}:
        settled |= {"duration", "end"}
    if notes.findings:
        settled.add("numbers")  # first settle which column is the time
    for other in (c for c in rest if c not in parts):
        if (meaning := _meaning(other, choice, header)) in _MEANINGS.keys() - settled:
            remedy, *values = _remedy(other, meaning)
            told = f"{other} was not used: {_MEANINGS[meaning]}; pass {remedy}"
            notes.warn(told + ", or else `ignore=?`", *values, [other.name])


def _size(part: Column) -> float:
    """Return roughly how many seconds one step of a column is worth."""
    if part.words & _ZONE:
        return 0
    if part.is_day or part.mentions_date or "weekday" in part.words:
        return DAY
    return 1 if part.is_calendar else part.unit or 1


def _is_part(other: Column, parts: list[Column]) -> bool:
    time, size = parts[-1], _size(other)
    if {value.lower() for value in other.distinct} == {"am", "pm"}:
        late = any(np.any(t % DAY >= 13 * 3600) for t in time.readings)
        return time.kind != "number" and not late
    if other.words & _ZONE and not is_interval(time, other):
        return time.kind in ("date", "clock")
    timely = other.mentions_time or size == DAY or other.words in ({"min"}, {"sec"})
    timely = timely or (other.kind == "clock" and not other.heading)
    if not timely or other.hint in ("end", "other") or other.has_clock:
        return False
    if size < min(map(_size, parts)):  # a week adds nothing to a date, but an hour does
        return not (other.kind == "number" and other.is_calendar)
    dated = any(part.is_calendar and part.kind != "clock" for part in parts)
    if dated or size <= max(map(_size, parts)):
        return False
    if time.kind == "clock":
        return True
    # A count that outruns the larger unit already includes it.
    within = bool(np.ptp(time.finite) * _size(time) <= size)
    return within and (_size(time) > 1 or not other.follows(time))


def _meaning(other: Column, choice: Choice, header: bool) -> str:
    time, meaning = choice.time[-1], other.hint
    if other.describes(choice.u) or other.describes(choice.v):
        return ""  # such as a class, or a body's weight
    if meaning == "duration" and other.is_unit:
        return ""  # the hour of the time, once more
    if meaning in ("time", "day"):  # "seconds", beside the time
        is_length = other.kind == "number" and not other.mentions_time
        return "duration" if is_length and not time.agrees_with(other) else ""
    if meaning == "end" or (not meaning and is_interval(time, other)):
        if (lengths := other.ends(time)) is not None:
            return "end" if np.ptp(lengths) else ""  # equal ones only scale the ties
        return meaning if other.could_be_time and other.role else ""
    if other.kind != "number":
        return other.role
    if not other.role and (other.counts_rows or other.is_sorted):
        return ""
    return meaning if header else "numbers"


def _remedy(column: Column, meaning: str) -> tuple[object, ...]:
    """Return the options that would use a column, and their values."""
    if meaning in ("duration", "end", "weight") and column.could_be_time:
        return f"`{meaning}=?`", column.name
    # A signal is stronger nearby, and is usually given in negative decibels.
    strong = column.median < 0 or column.words & {"rssi", "signal", "power"}
    test = f"{column.name} {'>=' if strong else '<='} {column.median:g}"
    if not column.could_be_time:
        test = f"{column.name} == {min(column.distinct)}"
    limit = "a limit such as `where=?`"
    if meaning == "numbers":
        return f"`weight=?`, `duration=?` or {limit}", column.name, column.name, test
    return limit, test
