"""A course system's list of students, and the same table with the marks filled in."""

import codecs
import csv
import io
import re
from collections import defaultdict
from pathlib import Path

from tdtools.course.scores import earned, possible
from tdtools.course.students import Sender, fold
from tdtools.course.submissions import Submission, grouped
from tdtools.course.tables import read_table, to_number
from tdtools.errors import BookError

# Folded headings of Canvas, of Moodle's two tables, and of a list made by hand.
_IDS = (
    *("id", "sisuserid", "sisloginid", "identifier", "idnumber", "studentid"),
    *("username", "login", "email", "emailaddress"),
)
_NAMES = ("student", "name", "fullname")


class Roster:
    """A CSV file with a row for each student, kept just as it came."""

    def __init__(self, path: Path) -> None:
        self._header, self._rows, self._delimiter = read_table(path)
        if any(len(row) > len(self._header) for row in self._rows):
            raise BookError(f"{path} has a row with more fields than headings")
        content = path.read_bytes()
        self._encoding = "utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "utf-8"
        self._newline = "\r\n" if b"\r\n" in content else "\n"
        headings = list(map(fold, self._header))
        self._fields = [dict(zip(headings, row, strict=True)) for row in self._rows]
        self._is_canvas = {"id", "section"} <= set(headings)
        self._is_worksheet = {"identifier", "grade", "maximumgrade"} <= set(headings)
        commas = (re.fullmatch(r"\d+,\d\d", text) for row in self._rows for text in row)
        self._decimal_point = "," if any(commas) else "."
        self.aliases = {
            row: aliases
            for row, fields in enumerate(self._fields)
            if (aliases := _aliases(fields)) and "pointspossible" not in aliases
        }
        if not self.aliases:
            raise BookError(
                f"{path} lists no students. It needs a column headed Student, Name, "
                "ID or Email, or both First name and Last name, in English."
            )
        self._in_doubt: set[int] = set()

    def match(self, submissions: list[Submission]) -> None:
        """Give each submission its student's row. A doubtful match is no match."""
        matches = [(s, self._candidates(s.sender)) for s in submissions]
        senders = defaultdict(set)
        for submission, rows in matches:
            if len(rows) == 1 and submission.sender.id:
                senders[rows[0], submission.set_name].add(submission.sender.key)
        for submission, rows in matches:
            if not rows:
                submission.notes.append("Matches nobody in the roster.")
            elif len(rows) > 1 or len(senders[rows[0], submission.set_name]) > 1:
                note = "Two students have this name, so it has no row."
                submission.notes.append(note)
                self._in_doubt.update(rows)
            else:
                submission.row = rows[0]
                status = self._fields[rows[0]].get("status", "")
                if late := re.search(r"\d[\w ]* late\b", status):
                    submission.notes.append(f"Handed in {late[0]}.")

    def _candidates(self, sender: Sender) -> list[int]:
        if sender.system == "Canvas" and self._is_canvas:
            return [k for k in self.aliases if self._fields[k]["id"] == sender.id]
        wanted = [{fold(sender.name)}, sender.aliases]
        if sender.system == "Moodle" and self._is_worksheet:
            wanted = [{f"participant{sender.id}"}]
        found = ([k for k, own in self.aliases.items() if own & w] for w in wanted)
        return next(filter(None, found), [])

    def gradebook(self, submissions: list[Submission]) -> bytes:
        """The roster, with a last column for each set that anybody handed in."""
        sets = grouped((s for s in submissions if s.work), lambda s: s.set_name)
        columns = [list(c) for c in zip(self._header, *self._rows, strict=True)]
        for name, graded in sorted(sets.items()):
            # Canvas adds the assignment's number to its title.
            title = re.compile(rf"{re.escape(name)}( \(\d+\))?")
            old = next((c for c in columns if title.fullmatch(c[0])), None)
            columns = [column for column in columns if column is not old]
            columns.append(self._filled(old or [name, *[""] * len(self._rows)], graded))
        if self._is_worksheet and sets:
            # A worksheet is for one assignment, and Moodle reads only its "Grade".
            k = [fold(column[0]) for column in columns].index("grade")
            columns[k] = self._filled(columns[k], max(sets.values(), key=len), True)
        text = io.StringIO()
        writer = csv.writer(
            text, delimiter=self._delimiter, lineterminator=self._newline
        )
        writer.writerows(zip(*columns, strict=True))
        return text.getvalue().encode(self._encoding)

    def _filled(
        self, column: list[str], graded: list[Submission], rescale: bool = False
    ) -> list[str]:
        """Fill in a column. Who handed in nothing keeps an earlier mark, or gets 0."""
        heading, *values = column
        points = max(possible(submission.items) for submission in graded)
        for row, fields in enumerate(self._fields):
            own = [submission.items for submission in graded if submission.row == row]
            if own and all(own):
                mark = max(map(earned, own))
                most = to_number(fields["maximumgrade"]) if rescale else points
                values[row] = self._text(mark * most / points if most > 0 else mark)
            elif row in self.aliases and not own and row not in self._in_doubt:
                values[row] = values[row] or "0"
            elif "Points Possible" in self._rows[row][0]:
                values[row] = self._text(points)
        return [heading, *values]

    def _text(self, mark: float) -> str:
        return f"{round(mark, 2):g}".replace(".", self._decimal_point)


def _aliases(fields: dict[str, str]) -> set[str]:
    """Every id and every way round of the name in one row, folded."""
    ids = [fields.get(heading, "") for heading in _IDS]
    names = [fields.get(heading, "") for heading in _NAMES]
    first = fields.get("firstname", "")
    last = fields.get("lastname") or fields.get("surname", "")
    names += ["".join(reversed(name.split(","))) for name in names]
    logins = [address.partition("@")[0] for address in ids]
    return set(map(fold, [*ids, *logins, *names, first + last, last + first])) - {""}
