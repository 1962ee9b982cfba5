"""Grade what a class handed in, into a folder of tables and pages."""

import hashlib
import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from tdtools.course import feedback, tables
from tdtools.course.marking import marking_pages
from tdtools.course.roster import Roster
from tdtools.course.runner import Run, Runner
from tdtools.course.scores import check_ids, marks, score
from tdtools.course.sets import ProblemSet, grade_id
from tdtools.course.submissions import Submission, find_submissions
from tdtools.course.upload import feedback_archive
from tdtools.course.work import Work
from tdtools.errors import BookError
from tdtools.writing import write_atomically

_COMPILE_SECONDS = 600


def grade(
    handed_in: Path,
    output: Path,
    sets: list[ProblemSet],
    roster: Roster | None,
    timeout: float,
    jobs: int,
) -> list[Submission]:
    """Grade a folder or an archive, print what happened, and write `output`."""
    if output.resolve().is_relative_to(handed_in.resolve()):
        raise BookError(f"{output} is inside the submissions; name another with -o")
    editions = [edition for s in sets for edition in (s, *s.earlier)]
    submissions = find_submissions(handed_in, editions)
    if roster:
        roster.match(submissions)
    sheet = output / "written.csv"
    tables.read_marks(sheet)  # a mistyped mark should not wait for the whole class
    (output / ".runs").mkdir(parents=True, exist_ok=True)

    _Grader(output / ".runs", timeout).grade_all(submissions, jobs)
    said = [len(submission.notes) for submission in submissions]
    check_ids(submissions, roster.aliases if roster else {})
    stale = tables.merge_marks(submissions, sheet)
    for submission, count in zip(submissions, said, strict=True):
        for note in submission.notes[count:]:
            print(f"{submission.file}: {note}")
    if stale:
        print(
            f"Marked answers that have changed or gone: {stale}. They no longer "
            f"count, and are kept at the end of {sheet}."
        )
    tables.write_scores(submissions, output / "scores.csv")
    if roster:
        write_atomically(output / "gradebook.csv", roster.gradebook(submissions))
    pages = {feedback.page_name(s): feedback.as_page(s) for s in submissions}
    _replace_pages(output / "feedback", pages, feedback.PAGE_NAME)
    _replace_pages(output / "marking", marking_pages(submissions), r".*\.html")
    write_atomically(output / "feedback.zip", feedback_archive(submissions, pages))
    return submissions


class _Grader(Runner):
    """Keeps finished runs in a folder, so that grading again runs only what is new."""

    def __init__(self, folder: Path, timeout: float) -> None:
        super().__init__()
        self._folder, self._timeout = folder, timeout

    def grade_all(self, submissions: list[Submission], jobs: int) -> None:
        works = (submission.work for submission in submissions if submission.work)
        to_run = {w.problem_set: None for w in works if not self._kept_run(w).exists()}
        with ThreadPoolExecutor(jobs) as pool:
            try:
                list(pool.map(self._rehearse, to_run))
                for progress in pool.map(self._grade, submissions):
                    print(progress, flush=True)
            finally:
                self.cancelled.set()
                pool.shutdown(cancel_futures=True)

    def _rehearse(self, problem_set: ProblemSet) -> None:
        """Run the solution, so that no student pays for a broken set or for numba."""
        cells = [cell for cell in problem_set.source.cells if cell.cell_type == "code"]
        runs = self.run([cell.source for cell in cells], _COMPILE_SECONDS)
        for cell, run in zip(cells, runs, strict=True):
            if run.error:
                raise BookError(
                    f"the solution of {problem_set.name} fails here, so nobody was "
                    f"graded. Cell {grade_id(cell)}: {run.error}"
                )

    def _grade(self, submission: Submission) -> str:
        """Run and score one submission, whatever it does, and say how that went."""
        line = submission.file
        try:
            if work := submission.work:
                score(submission, work, self._runs_of(work))
                checks = [item for item in submission.items if not item.is_written]
                line += f": {marks(checks)} automatic marks"
        except Exception as error:  # students' code can upset the client in any way
            note = f"Not graded: the grader failed ({error!r}). Grade again to retry."
            submission.notes.append(note)
        return "\n    ".join([line, *submission.notes])

    def _kept_run(self, work: Work) -> Path:
        code = [cell.source for cell in work.code]
        identity = json.dumps([version("tie-decay-book"), self._timeout, code])
        return self._folder / f"{hashlib.sha256(identity.encode()).hexdigest()}.json"

    def _runs_of(self, work: Work) -> list[Run]:
        path = self._kept_run(work)
        with suppress(FileNotFoundError, ValueError):
            return [Run(**fields) for fields in json.loads(path.read_bytes())]
        runs = self.run([cell.source for cell in work.code], self._timeout)
        # A busy machine can stop a sound cell, so such a run gets another chance.
        if not any(run.was_stopped for run in runs):
            write_atomically(path, json.dumps(runs, default=vars).encode())
        return runs


def _replace_pages(folder: Path, pages: dict[str, bytes], ours: str) -> None:
    """Write the pages, and remove any other whose name matches the pattern `ours`."""
    folder.mkdir(exist_ok=True)
    for old in folder.iterdir():
        if re.fullmatch(ours, old.name) and old.name not in pages:
            old.unlink()
    for name, page in pages.items():
        write_atomically(folder / name, page)
