"""Turn what was handed in into one submission for each student and set."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from tdtools.course.archives import File, read_files
from tdtools.course.cells import Cell, read_cells, recognise
from tdtools.course.sets import ProblemSet
from tdtools.course.students import Sender, sender_of
from tdtools.course.work import Work, assemble
from tdtools.errors import BookError

# More than this are a whole class, under names like hw_1_<student's number>_<name>.
_MAX_UPLOADS = 4
_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


@dataclass
class Item:
    """One graded cell. A written answer has no score until somebody marks it."""

    name: str
    place: int
    points: float
    score: float | None = 0
    comment: str = ""
    is_written: bool = False
    answer: list[Cell] = field(default_factory=list)
    key: str = ""  # changes with the file, the question or the answer
    text_key: str = ""  # the key of the same answer without its code and pictures
    drawn_for: str = ""  # the id from which a check drew its numbers


@dataclass
class Submission:
    """One file. It has `work` if it is a problem set, and `items` once it is graded."""

    file: str
    sender: Sender
    work: Work | None = None
    notes: list[str] = field(default_factory=list)
    row: int | None = None  # of its student in the roster
    items: list[Item] = field(default_factory=list)

    @property
    def set_name(self) -> str:
        """The name of its problem set, if it has one."""
        return self.work.problem_set.name if self.work else ""


def grouped(
    values: Iterable[_Value], key: Callable[[_Value], _Key]
) -> dict[_Key, list[_Value]]:
    """The values that have each key, in their order."""
    groups: dict[_Key, list[_Value]] = {}
    for value in values:
        groups.setdefault(key(value), []).append(value)
    return groups


def find_submissions(path: Path, sets: list[ProblemSet]) -> list[Submission]:
    """The submissions in a folder or an archive. Litter is listed and skipped."""
    found = []
    for file in read_files(path):
        if file.is_litter:
            print(f"Skipped {file.name}")
        else:
            found.append(_submission(file, sets))
    if not found:
        raise BookError(f"{path} holds no files to grade")
    if not path.is_dir():
        _leave_common_folder(found)
    students = grouped(found, lambda submission: submission.sender.key)
    return [s for files in students.values() for s in _that_count(files)]


def _submission(file: File, sets: list[ProblemSet]) -> Submission:
    sender = sender_of(file.parts)
    try:
        if file.trouble:
            raise BookError(file.trouble)
        cells = read_cells(file.content)
        problem_set, *others = recognise(cells, sets)
    except BookError as error:
        return Submission(file.name, sender, notes=[f"Not graded: {error}."])
    work = assemble(cells, problem_set)
    mixed = f"Has cells of several sets; graded only as {problem_set.name}."
    return Submission(file.name, sender, work, ([mixed] if others else []) + work.notes)


def _leave_common_folder(found: list[Submission]) -> None:
    """Zipping a folder puts its name before every file's, and it is no student's."""
    paths = [tuple(submission.file.split("/")) for submission in found]
    is_common = len({path[0] for path in paths}) == 1 and min(map(len, paths)) > 1
    if is_common and not sender_of(paths[0][:1]).system:
        for submission, path in zip(found, paths, strict=True):
            submission.file, submission.sender = "/".join(path[1:]), sender_of(path[1:])


def _that_count(files: list[Submission]) -> list[Submission]:
    """Of one student's files, those to grade, with notes that name all the others."""
    by_set = grouped(files, lambda file: file.set_name)
    others = by_set.pop("", [])
    kept = [file for versions in by_set.values() for file in _latest(versions)]
    kept = kept or [others.pop(0)]
    for file in kept:
        file.notes += [f"Also handed in {o.file}. {o.notes[0]}" for o in others]
        if file.sender.late:
            file.notes.append("Handed in late.")
    return kept


def _latest(versions: list[Submission]) -> list[Submission]:
    """The last upload of one set, or all of them if their order is unknown."""
    last = (
        max(v.sender.upload for v in versions) if len(versions) <= _MAX_UPLOADS else 0
    )
    latest = [file for file in versions if file.sender.upload >= last]
    earlier = [file for file in versions if file.sender.upload < last]
    several = f"One of {len(latest)} files with this name for this set; all graded."
    for file in latest:
        file.notes += [f"Replaces the earlier {old.file}." for old in earlier]
        if len(latest) > 1:
            file.notes.append(several)
    return latest
