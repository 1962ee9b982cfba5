"""Times that are spread over several columns, weights, and the lengths of meetings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tdengine.arrays import Floats
from tdengine.files import dates, numbers, times
from tdengine.files.columns import Choice
from tdengine.files.names import DAY, MONTH, YEAR, Heading
from tdengine.files.notes import BadValue, Notes, refusal
from tdengine.files.request import Request
from tdengine.files.sample import Column
from tdengine.files.times import Cells, Times
from tdengine.spans import format_span

Table = dict[Column, Cells]  # the sample of each column, and all of it


def read_values(
    table: Table, choice: Choice, request: Request, notes: Notes
) -> tuple[Times, dict[str, Floats]]:
    """Return the times, and any "weight" and "duration", the latter in their unit."""
    start, values = _time(table, choice.time, request, notes), {}
    start.dayfirst = request.dayfirst if start.dayfirst is None else start.dayfirst
    for option, parts in choice.amounts.items():
        if option == "weight":
            values[option] = _amount(table, parts[0], option, request)
        elif option == "end":
            values["duration"] = _until(table, parts, start, request)
        else:
            values[option] = _lengths(table, choice, start, request, notes)
    return start, values


def _time(table: Table, parts: list[Column], request: Request, notes: Notes) -> Times:
    """Read a time from its parts: join text, and add numbers in their units."""
    if len(parts) == 1:
        return times.parse(table[parts[0]], request, notes, parts[0])
    counts = [c for c in parts if c.kind == "number" and not c.mentions_date]
    if request.time_format or not counts:
        return times.parse(_joined(table, parts), request, notes, Heading())

    read = Times(np.zeros(1), "seconds")
    written = [column for column in parts if column not in counts]
    if written and written[0].kind == "clock":
        read.t = _clock(table, written)  # it may go back: another part counts the days
    elif written:
        days = _time(table, written, replace(request, time_unit=None), notes)
        read = Times(days.t, "dates", days.offset, days.dayfirst)
    values: dict[float, Floats] = {}
    for column in counts:
        if not (unit := (column is counts[-1] and request.time_unit) or column.unit):
            raise refusal(
                f"the unit of {column} is unknown; for the last part of the time pass "
                "`time_unit=1h` or the like, or for all parts the like of "
                "`time_format=%Y-%m-%d %H%M`"
            )
        if unit in values:
            raise refusal(
                "`columns` has two parts of the time in one unit; each is in that of "
                "its heading, unless `time_unit` gives that of the last"
            )
        values[unit] = _numbers(table[column], request, "time")
    if MONTH in values:
        if YEAR not in values:
            raise refusal(
                "months differ in length, so `columns` needs the year too, or the like "
                "of `time_format=%m %d`"
            )
        date = values.pop(YEAR), values.pop(MONTH), values.pop(DAY, np.ones(1))
        read.t, read.kind = read.t + dates.midnight(*date), "dates"
        if np.isnan(read.t).any():
            raise BadValue(np.isnan(read.t).argmax(), "the date is not a possible one")
    notes.facts["Times"] = "the sum of the parts, as seconds"
    return replace(read, t=read.t + sum(unit * n for unit, n in values.items()))


def _joined(table: Table, parts: list[Column]) -> list[str]:
    return [
        "\n".join(map(" ".join, zip(*(b.split("\n") for b in blocks), strict=True)))
        for blocks in zip(*(times.as_text(table[c]) for c in parts), strict=True)
    ]


def _numbers(cells: Cells, request: Request, what: str) -> Floats:
    if isinstance(cells, pd.Series) and cells.dtype.kind in "iufb":
        values = cells.to_numpy(float, na_value=np.nan)
        if np.isfinite(values).all():
            return values
    blocks = times.as_text(cells)
    return numbers.parse(blocks, numbers.decimal_mark(blocks, request), what)


def _clock(table: Table, parts: list[Column]) -> Floats:
    read = dates.Dates(_joined(table, parts))
    if (bad := np.isnan(read.day_first) | read.dated).any():
        raise BadValue(bad.argmax(), "expected hours:minutes[:seconds], as elsewhere")
    return read.day_first


def _amount(table: Table, column: Column, what: str, request: Request) -> Floats:
    """Read weights or lengths, which are numbers of 0 or more."""
    try:
        values = _numbers(table[column], request, what)
        if values[row := np.argmax(values < 0)] >= 0:
            return values
        fault = f"the {what} {values[row]:g} is negative"
    except BadValue as error:
        row, fault = error.args
    fault += "; to leave out such rows, pass `where=?`"
    raise BadValue(row, fault, f"{column.name} >= 0")


def _lengths(
    table: Table, choice: Choice, start: Times, request: Request, notes: Notes
) -> Floats:
    """Read the lengths of meetings, in the unit of their `start`."""
    (column,) = choice.amounts["duration"]
    known = start.kind != "numbers"
    # Times under "minutes" are kept as written, and the lengths must match them.
    time_unit = 1 if known else choice.time[-1].unit or 1
    if column.kind == "clock":
        notes.facts["Lengths"] = "hours:minutes[:seconds]"
        return _clock(table, [column]) / time_unit
    lengths, cells = _amount(table, column, "duration", request), table[column]
    is_span = isinstance(cells, pd.Series) and cells.dtype.kind == "m"
    unit = 1 if is_span else request.duration_unit or column.unit
    told = f"in units of {format_span(unit or start.unit)}"
    notes.facts["Lengths"] = told if unit or known else "in the unit of the times"
    if unit:
        return lengths * unit / time_unit
    # A clock that shows no seconds is unlikely to time meetings of a few seconds.
    in_minutes = start.kind == "dates" and not np.any(start.t % 60)
    coarse = in_minutes and np.median(lengths) < 60
    if coarse or (start.kind == "unix" and start.unit != 1):
        notes.warn(
            f"the lengths in {column} were taken {told}; correct or confirm this with "
            f"the like of `duration_unit={'1min' if coarse else '1s'}`"
        )
    return lengths * start.unit


def _until(table: Table, end: list[Column], start: Times, request: Request) -> Floats:
    """Return the lengths of meetings from their ends."""
    if end[0].kind != "clock":
        read = _time(table, end, replace(request, dayfirst=start.dayfirst), Notes())
        if read.on_calendar != start.on_calendar:
            raise refusal("`end` must hold times of the same kind as the starts")
        lengths = read.t - start.t
    elif start.on_calendar:
        lengths = _clock(table, end) - (start.t + start.offset) % DAY
        # 23:50 to 00:10 passes midnight, but 10:00 to 09:00 is more likely a slip.
        lengths[lengths < -DAY / 2] += DAY
    else:
        lengths = _clock(table, end) - start.t
    if np.any(lengths < 0):
        raise BadValue(np.argmax(lengths < 0), "the end is before the start")
    return lengths
