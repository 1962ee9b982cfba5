"""Join a student's cells with the set's own: the code to run, and the answers to mark.

Whatever is changed, or cannot be placed, gets a note for the instructor.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from nbgrader.utils import is_grade, is_solution

from tdtools.course.cells import Cell, locate
from tdtools.course.sets import ProblemSet

# `!pip install x`, `%conda install x`, `!{sys.executable} -m pip uninstall x`, ...
_INSTALL = re.compile(
    r"(?m)^([ \t]*)(?:(?:\w+ *= *)?[!%].*?\b|python[\d.]* -m |uv )?"
    r"(?:pip[\d.]*|conda|(?:micro)?mamba|apt(?:-get)?) +(?:-\S+ +)*"
    r"(?:install|uninstall|remove|update|upgrade)\b(?:.*\\\n)*.*"
)
_COMMENT = re.compile(r"(?m)(?:^|[ \t])#+ ?(.*)")


@dataclass
class Work:
    """A submission, ready to be run and marked."""

    problem_set: ProblemSet
    code: list[Cell] = field(default_factory=list)  # in the order in which it runs
    written: dict[int, list[Cell]] = field(default_factory=dict)  # answers, by place
    remarks: list[Cell] = field(default_factory=list)  # text that is in no answer
    changes: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def note(self, what: str, place: int) -> None:
        """Record that `what` happened at a place in the set."""
        self.changes[what].append(self.problem_set.label(place))

    @property
    def notes(self) -> list[str]:
        """A sentence for each kind of change."""
        return [
            f"{what}: {', '.join(dict.fromkeys(labels))}."
            for what, labels in self.changes.items()
        ]


def assemble(cells: list[Cell], problem_set: ProblemSet) -> Work:
    """Keep the student's cells in the student's order, among the source's own."""
    work = Work(problem_set)
    cells = _with_given_cells(cells, work)
    _gather_written(cells, work)
    _rescue_empty_answers(cells, work)
    for cell in _in_running_order(cells, problem_set):
        if cell.role != "given":
            source, skipped = _INSTALL.subn(_skip, cell.source)
            if skipped:
                work.note("Commands that install packages were skipped at", cell.place)
            cell = replace(cell, source=source)
        work.code.append(cell)
    return work


def _skip(command: re.Match[str]) -> str:
    return f"{command[1]}pass  # skipped: {' '.join(command[0].split())}"


def _with_given_cells(cells: list[Cell], work: Work) -> list[Cell]:
    """Give each cell its role and place, and restore what the set gives."""
    sources, blanks = work.problem_set.source.cells, work.problem_set.blank.cells

    def original(place: int) -> Cell:
        is_code = blanks[place].cell_type == "code"
        if is_solution(blanks[place]):
            return Cell("", is_code, role="answer", place=place)
        return Cell(sources[place].source, is_code, role="given", place=place)

    result: list[Cell] = []
    seen, here = set(), -1
    for cell, place in zip(cells, locate(cells, work.problem_set), strict=True):
        if place is None:
            result.append(replace(cell, place=here))
            continue
        here, own, blank = place, original(place), blanks[place].source
        first = [] if place in seen else [own]
        seen.add(place)
        if not first:
            work.note("Cells appear twice, and both copies were used", place)
        if own.role == "answer":
            is_code = own.is_code or cell.is_code
            role = own.role if first else cell.role
            result.append(replace(cell, is_code=is_code, role=role, place=place))
        elif cell.source.split() == blank.split():
            result += first
        elif own.is_code:
            # It may hold an import or a helper, so it runs, before the original.
            work.note("Edited cells were restored", place)
            result += [Cell(cell.source, True, role="edited", place=place), *first]
        else:
            new = _new_lines(cell.source.splitlines(), blank)
            typed = replace(cell, source=new, is_code=False, role="edited", place=place)
            result += [*first, typed]

    for place in sorted(set(range(len(blanks))) - seen):
        own = original(place)
        if own.role == "answer":
            work.note("Answer cells are missing", place)
        elif own.is_code:
            work.note("Deleted cells were put back", place)
        above = [k for k, cell in enumerate(result) if cell.place == place - 1]
        result.insert(max(above, default=-1) + 1, own)
    return result


def _new_lines(lines: list[str], given: str) -> str:
    known = {"", *map(str.strip, given.splitlines())}
    return "\n".join(line for line in lines if line.strip() not in known)


def _gather_written(cells: list[Cell], work: Work) -> None:
    """An answer takes in the new cells on both sides, whether text or code."""
    problem_set = work.problem_set
    free = {
        index
        for index, cell in enumerate(cells)
        if cell.role == "added" or (cell.role == "edited" and not cell.is_code)
    }
    unmarked = set()
    for index, cell in enumerate(cells):
        if cell.role == "answer" and is_grade(problem_set.blank.cells[cell.place]):
            start, stop = index, index + 1
            while start - 1 in free:
                start -= 1
            while stop in free:
                stop += 1
            free -= set(range(start, stop))
            work.written[cell.place] = cells[start:stop]
        elif cell.role == "answer" and not cell.is_code:  # one that earns no marks
            unmarked.add(index)
    rest = (cells[index] for index in sorted(free | unmarked))
    work.remarks = [c for c in rest if not c.is_code and says_something(c, problem_set)]
    for cell in work.remarks:
        work.note("Text that is in no answer is on the feedback page, at", cell.place)


def _rescue_empty_answers(cells: list[Cell], work: Work) -> None:
    """An answer may be elsewhere in its problem. The marker can tell; we cannot."""
    problem_set = work.problem_set
    ours = problem_set.blank.cells + problem_set.source.cells
    given = "\n".join(_COMMENT.findall("\n".join(cell.source for cell in ours)))
    for place, parts in work.written.items():
        if any(says_something(part, problem_set) for part in parts):
            continue
        problem = problem_set.problem(place)
        found = [cell for cell in work.remarks if cell.place in problem]
        for cell in cells:
            if cell.is_code and cell.role != "given" and cell.place in problem:
                comments = _new_lines(_COMMENT.findall(cell.source), given)
                found += [Cell(comments, False, role="edited")] if comments else []
        if found:
            parts += found
            work.note("Empty, so the problem's comments go to the marker", place)


def says_something(cell: Cell, problem_set: ProblemSet) -> bool:
    """Whether a cell holds more than the set's own "YOUR ANSWER HERE"."""
    stub = problem_set.blank.cells[cell.place].source
    return bool(cell.pictures) or cell.source.strip() not in ("", stub.strip())


def _in_running_order(cells: list[Cell], problem_set: ProblemSet) -> list[Cell]:
    """The code as the student ordered it, but set-up first and no check too early."""
    blanks = problem_set.blank.cells
    code = [
        cell
        for cell in cells
        if cell.is_code
        and (cell.role != "answer" or blanks[cell.place].cell_type == "code")
    ]
    answers = {c.place: k for k, c in enumerate(code) if c.role == "answer"}

    def turn(index: int) -> tuple[int, int]:
        cell = code[index]
        if cell.role not in ("given", "edited"):
            return index, -1
        needs = [k for place, k in answers.items() if place < cell.place]
        if not needs:
            return min([index, *answers.values()]), -2
        is_check = is_grade(blanks[cell.place])
        return max([index, *needs]) if is_check else index, cell.place

    return [code[index] for index in sorted(range(len(code)), key=turn)]
