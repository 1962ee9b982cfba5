"""What the reader tells its user.

A message names an option in backticks: `columns`, `merge_ids=True`, `time_unit=1d`, or
`exclude=?`, whose value follows the text as an argument. Whatever comes from the user
is quoted, and nothing within quotes is taken for an option. A lone `?` is a person's
id, which follows in the same way, so that a report can leave it out.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

from tdengine.arrays import Integers
from tdengine.options import Id, Option, OptionError, OptionWarning

_QUOTED = r"""(?<!\w)(['"])(?:\\.|(?!\1)[^\\])*\1"""
_QUOTED_OR_OPTION = re.compile(_QUOTED + r"|`(?P<name>\w+|\?)(?:=(?P<value>[^`]+))?`")


def _parts(text: str, *values: object) -> Iterator[str | Option]:
    start, given = 0, iter(values)
    for found in _QUOTED_OR_OPTION.finditer(text):
        if found["name"]:
            value = {"True": True, "False": False}.get(found["value"], found["value"])
            yield text[start : found.start()]
            if found["name"] == "?":
                yield Id(quote(next(given)))
            else:
                yield Option(found["name"], next(given) if value == "?" else value)
            start = found.end()
    yield text[start:]


def refusal(text: str, *values: object) -> OptionError:
    """Return an error that an option can mend."""
    return OptionError(*_parts(text, *values))


def finding(text: str, *values: object) -> OptionWarning:
    """Return a warning, with the options that mend it."""
    return OptionWarning(*_parts(text, *values))


class BadValue(ValueError):
    """A fault in a column. Its arguments are the row, then those of a `refusal`."""


class Notes:
    """`facts` say how the table was read; `findings` become warnings."""

    def __init__(self, row: str = "line") -> None:
        self.row = row  # what to call a row, before its number
        self.facts: dict[str, str] = {}
        self.findings: list[OptionWarning] = []
        self._gone: dict[tuple[bool, str], list[int]] = {}  # the first row; how many

    def warn(self, text: str, *values: object) -> None:
        """Add a finding."""
        self.findings.append(finding(text, *values))

    @contextmanager
    def numbering(self, lines: Integers) -> Iterator[None]:
        """Turn a `BadValue` into a refusal that gives its number among `lines`."""
        try:
            yield
        except BadValue as error:
            row, text, *values = error.args
            raise refusal(f"{self.row} {lines[row]}: {text}", *values) from None

    def drop(self, reason: str, lines: ArrayLike, asked: bool = False) -> None:
        """Count `lines` under `reason`. Those that the user `asked` for are no news."""
        if (lines := np.asarray(lines)).size:
            self._gone.setdefault((asked, reason), [int(lines[0]), 0])[1] += len(lines)

    def tell_dropped(self) -> str:
        """Make facts of the counts, and return them all as text."""
        told: dict[bool, list[str]] = {False: [], True: []}
        for (asked, why), (first, n) in sorted(self._gone.items(), key=lambda x: x[1]):
            told[asked].append(f"{count(n, 'row')} {why} (first on {self.row} {first})")
        if told[False]:
            self.facts["Dropped"] = "; ".join(told[False])
            self.warn(f"dropped {self.facts['Dropped']}")
        if told[True]:
            self.facts["Left out"] = "; ".join(told[True])
        return "; ".join(told[False] + told[True])


def quote(text: object) -> str:
    """Quote a piece of the table, briefly and on one line."""
    long = isinstance(text, str) and len(text) > 70
    return repr(f"{str(text)[:67]}..." if long else text)


def count(number: int, noun: str) -> str:
    """Return, for example, "1 row" or "2,000 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
