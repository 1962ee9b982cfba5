"""Read the cells of a submission, and tell which cells of which set they are."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cache
from typing import Any, Literal

from nbgrader.utils import is_solution

from tdtools.course.runner import Run
from tdtools.course.sets import ProblemSet, grade_id
from tdtools.errors import BookError

_LIKENESS = 0.7  # the share of a given cell's words that an edited copy still has
Clue = tuple[str, str]  # a kind ("id", "text" or "line"), and its value


@dataclass
class Cell:
    """All that is taken from a student's cell. Its outputs are not trusted."""

    source: str
    is_code: bool
    names: frozenset[str] = frozenset()
    pictures: dict[str, str] = field(default_factory=dict)  # in base64, by name
    # "edited" is the student's change to a cell that the set has "given".
    role: Literal["given", "answer", "added", "edited"] = "added"
    place: int = -1  # its position in the set, or that of the cell that it follows
    run: Run | None = None  # of code, once the grader has run it


def read_cells(content: bytes) -> list[Cell]:
    """The cells of a notebook file."""
    if content.startswith(b"PK"):
        raise BookError("this is an archive or an office file, not a notebook")
    try:
        return [_cell(cell) for cell in json.loads(content)["cells"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise BookError("the file is not a valid notebook") from None


def _cell(cell: dict[str, Any]) -> Cell:
    about = cell.get("metadata") or {}
    # Colab moves a cell's id into its metadata.
    names = (about.get("nbgrader", {}).get("grade_id"), cell.get("id"), about.get("id"))
    pictures = {
        name: "".join(data)
        for name, bundle in (cell.get("attachments") or {}).items()
        for data in bundle.values()
    }
    return Cell(
        "".join(cell["source"]).encode(errors="replace").decode(),
        cell["cell_type"] == "code",
        frozenset(str(name) for name in names if name),
        pictures,
    )


def recognise(cells: list[Cell], sets: list[ProblemSet]) -> list[ProblemSet]:
    """The set that the cells come from, then any other set of which they hold some.

    Of editions that fit equally well, the first in `sets` is taken.
    """
    clues = set().union(*map(_clues, cells))
    found = {s: clues & _known_clues(s).keys() for s in sets}
    best = max(found, key=lambda problem_set: len(found[problem_set]))

    def convince(these: set[Clue]) -> bool:
        # One line or one cell in common can be chance, but an id cannot.
        return len(these) > 1 or any(kind == "id" for kind, _ in these)

    if not convince(found[best]):
        raise BookError("this notebook was not made from any of the problem sets")
    others = (s for s in sets if s.name != best.name)
    return [best, *(s for s in others if convince(found[s] - found[best]))]


def locate(cells: list[Cell], problem_set: ProblemSet) -> list[int | None]:
    """Each cell's position in the set, or None if the student added it.

    Ids decide. Where an editor has dropped them, the text does, and then the order.
    """
    blanks, known = problem_set.blank.cells, _known_clues(problem_set)
    places: list[int | None] = [None] * len(cells)
    clues = [
        sorted(_clues(cell) & known.keys(), key=known.__getitem__) for cell in cells
    ]
    for kind in ("id", "text", "line"):
        for index, own in enumerate(clues):
            for place in (known[clue] for clue in own if clue[0] == kind):
                # Only an id can show that a cell is a second copy.
                if places[index] is None and (kind == "id" or place not in places):
                    places[index] = place

    def edited(place: int) -> Iterator[int]:
        """The new cells that have most of the words of a given cell."""
        for index, cell in enumerate(cells):
            is_open = places[index] is None and not is_solution(blanks[place])
            if is_open and _resembles(cell.source, blanks[place].source):
                yield index

    def beside(place: int) -> Iterator[int]:
        """The new cells below an answer's question, or above what follows it."""
        for neighbour, step in ((place - 1, 1), (place + 1, -1)):
            if is_solution(blanks[place]) and neighbour in places:
                index = places.index(neighbour) + step
                while 0 <= index < len(cells) and places[index] is None:
                    yield index
                    index += step

    for candidates in (edited, beside):
        for place in [place for place in range(len(blanks)) if place not in places]:
            is_code = blanks[place].cell_type == "code"
            for index in candidates(place):
                if cells[index].is_code == is_code:
                    places[index] = place
                    break
    return places


def _resembles(text: str, given: str) -> bool:
    matcher = SequenceMatcher(None, given.split(), text[:20_000].split(), False)
    shared = sum(block.size for block in matcher.get_matching_blocks())
    return shared > _LIKENESS * len(given.split())


def _clues(cell: Cell) -> set[Clue]:
    lines = cell.source.splitlines() if cell.is_code else []
    return {
        *(("id", name) for name in cell.names),
        ("text", " ".join(cell.source.split())),
        *(("line", line.rstrip()) for line in lines),
    }


@cache
def _known_clues(problem_set: ProblemSet) -> dict[Clue, int]:
    """Places by id, by given text, and by an answer's first line, as ``def f(x):``."""
    known = {}
    for place, blank in enumerate(problem_set.blank.cells):
        known["id", blank.id] = known["id", grade_id(blank) or blank.id] = place
        line = blank.source.partition("\n")[0]
        if line and not is_solution(blank):
            known["text", " ".join(blank.source.split())] = place
        elif line and blank.cell_type == "code" and "YOUR CODE" not in line:
            known["line", line] = place
    return known
