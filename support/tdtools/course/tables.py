"""The CSV files: scores, and the sheet on which written answers are marked."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from tdtools.course import markup
from tdtools.course.feedback import page_name
from tdtools.course.scores import earned, possible, unmarked
from tdtools.course.submissions import Submission
from tdtools.errors import BookError
from tdtools.writing import write_atomically

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_CONVERTED = re.compile(rf"(?i)(true|false|({_MONTHS})[a-z]*[\d\W]*\d)\s*")
_SHEET = ("key", "set", "question", "student", "answer", "points", "mark", "comment")
_TOTALS = ("score", "out_of", "automatic", "written", "unmarked")
_MAX_ANSWER = 30_000  # a spreadsheet's cell holds 32,767 characters


def as_text(value: str) -> str:
    """Put an apostrophe before what a spreadsheet would compute or convert.

    >>> [as_text(name) for name in ("Zoë", "=1+1", "007", "March-3")]
    ['Zoë', "'=1+1", "'007", "'March-3"]
    """
    is_safe = not value or (value[0].isalpha() and not _CONVERTED.fullmatch(value))
    return value if is_safe else f"'{value}"


def write_scores(submissions: list[Submission], path: Path) -> None:
    """Write a row for each file, with a column for each graded cell."""
    by_set = sorted(submissions, key=lambda submission: submission.set_name)
    names = dict.fromkeys(item.name for s in by_set for item in s.items)
    header = ["student", "set", *_TOTALS, "notes", "file", "feedback", *names]
    _write([header, *(_row(submission, names) for submission in submissions)], path)


def _row(submission: Submission, names: Iterable[str]) -> list[object]:
    items = submission.items
    automatic = earned(item for item in items if not item.is_written)
    written = earned(item for item in items if item.is_written)
    scores = {item.name: item.score for item in items}
    return [
        *(submission.sender.label, submission.set_name),
        *(earned(items), possible(items) or None, automatic, written, unmarked(items)),
        " ".join(submission.notes),
        *(submission.file, f"feedback/{page_name(submission)}"),
        *map(scores.get, names),
    ]


def read_table(path: Path) -> tuple[list[str], list[list[str]], str]:
    """A CSV file's header, its rows filled up to that length, and its delimiter."""
    try:
        text = path.read_bytes().decode("utf-8-sig")
        # Spreadsheets in many languages save with semicolons and decimal commas.
        delimiter = max(",;\t", key=text.partition("\n")[0].count)
        reader = csv.reader(io.StringIO(text, ""), delimiter=delimiter)
        header, *rows = [row for row in reader if row] or [[]]
    except (UnicodeDecodeError, csv.Error):
        raise BookError(f'{path} is not a table saved as "CSV UTF-8"') from None
    return header, [row + [""] * (len(header) - len(row)) for row in rows], delimiter


def read_marks(path: Path) -> dict[str, dict[str, str]]:
    """The rows of the marking sheet that have a mark or a comment, by key."""
    if not path.exists():
        return {}
    header, rows, _ = read_table(path)
    if missing := set(_SHEET) - set(header):
        raise BookError(f"{path} has lost its column {min(missing)!r}; put it back")
    marks = {}
    for number, fields in enumerate(rows, start=2):
        row = dict(zip(header, fields, strict=False))
        row["mark"] = row["mark"].strip()
        if row["mark"] and not 0 <= to_number(row["mark"]) <= to_number(row["points"]):
            raise BookError(
                f"{path}, row {number}: the mark {row['mark']!r} must be a number "
                f"from 0 to {row['points']}"
            )
        if row["mark"] or row["comment"]:
            if row["key"] in marks:
                raise BookError(f"{path}, row {number}: this answer is marked twice")
            marks[row["key"]] = {name: row[name].removeprefix("'") for name in _SHEET}
    return marks


def merge_marks(submissions: list[Submission], path: Path) -> int:
    """Give written answers their marks from the sheet, and bring the sheet up to date.

    A marked row whose answer is gone stays at the end. Return how many there are.
    """
    marks = read_marks(path)
    rows = []
    for submission in submissions:
        for item in (item for item in submission.items if item.answer):
            if row := marks.pop(item.key, None) or marks.pop(item.text_key, None):
                item.comment = row["comment"]
                if row["mark"]:
                    item.score = min(to_number(row["mark"]), item.points)
                if row["key"] != item.key:
                    submission.notes.append(
                        f"The mark for {item.name} was given without its code or "
                        "pictures. It stands, but look at them."
                    )
            answer = "\n\n".join(
                markup.as_plain_text(cell, "[picture: see the marking page]")
                for cell in item.answer
            )
            if len(answer) > _MAX_ANSWER:
                answer = f"{answer[:_MAX_ANSWER]} [cut: see the marking page]"
            about = (item.key, submission.set_name, item.name, submission.sender.label)
            rows.append([*about, answer, item.points, item.score, item.comment])
    # Question by question, which is the fairest order to mark in.
    rows.sort(key=lambda row: row[1:3])
    for row in marks.values():
        numbers = {k: to_number(row[k]) for k in ("points", "mark") if row[k]}
        rows.append([numbers.get(name, row[name]) for name in _SHEET])
    _write([_SHEET, *rows], path)
    return len(marks)


def to_number(text: str) -> float:
    """Read a number with a decimal point or comma. Anything else gives NaN."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _field(value: object) -> object:
    if isinstance(value, str):
        return as_text(value)
    if isinstance(value, float):
        return int(value) if value.is_integer() else round(value, 6)
    return value


def _write(rows: Iterable[Sequence[object]], path: Path) -> None:
    text = io.StringIO()
    # Text is always quoted, so that no separator inside a name can split it.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([_field(value) for value in row] for row in rows)
    # Excel knows UTF-8 by the byte-order mark.
    write_atomically(path, text.getvalue().encode("utf-8-sig", errors="replace"))
