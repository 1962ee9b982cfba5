"""The book's problem sets, and a way to hand in answers to any set."""

import csv
import io
import warnings
from copy import deepcopy
from functools import cache, partial
from types import SimpleNamespace
from unittest.mock import patch

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from tdtools.book import layout
from tdtools.cli import main


@pytest.fixture(scope="session")
def sets():
    """The problem sets, by their numbers."""
    pytest.importorskip("nbgrader")
    from tdtools.course.sets import read_sets

    _, found = read_sets(layout.packaged_book() / "coursework/source")
    return {int(problem_set.name[3]): problem_set for problem_set in found}


@pytest.fixture(scope="session")
def answered():
    """``answered(problem_set, answers)`` fills in the students' version.

    `answers` maps the ids of cells to their text. Other answers are the solution's.
    """

    def fill(problem_set, answers=None):
        notebook = deepcopy(problem_set.blank)
        answers = dict(answers or {})
        for cell, source in zip(notebook.cells, problem_set.source.cells, strict=True):
            default = source if cell.metadata.nbgrader.solution else cell
            cell.source = answers.pop(cell.id, default.source)
        assert not answers, "no cell has these ids"
        return notebook

    return fill


@pytest.fixture(scope="session")
def hand_in():
    """``hand_in(notebook, path)`` writes a notebook, or any bytes."""

    def write(content, path):
        path.parent.mkdir(parents=True, exist_ok=True)
        if not isinstance(content, bytes):
            content = nbformat.v4.writes(content).encode()
        path.write_bytes(content)

    return write


@pytest.fixture
def sets_read_once(sets, monkeypatch):
    """Spare the commands a second reading of the book's sets."""
    from tdtools.course.sets import ProblemSet

    known, read = {s.name: s for s in sets.values()}, ProblemSet.read
    monkeypatch.setattr(ProblemSet, "read", lambda p: known.get(p.stem) or read(p))


@pytest.fixture(scope="session")
def run_here(sets):
    """``run_here(code)`` runs a tuple of cells in this process, and remembers it."""
    import matplotlib.pyplot as plt

    from tdtools.course import checks
    from tdtools.course.runner import Run

    # The slow cells that earn no marks run only once, in the solution.
    slow = ("figure", "comparison", "warm-up", "validation", "closures", "band")
    cells = (cell for s in sets.values() for cell in s.source.cells)
    demonstrations = {
        c.source: None for c in cells if c.metadata.nbgrader.grade_id.endswith(slow)
    }

    def run_cell(source, namespace):
        run, text = Run(), io.StringIO()
        # The grader's own thread prints meanwhile, so stdout is left alone.
        namespace["print"] = partial(print, file=text)
        in_checks = patch.object(checks, "print", namespace["print"], create=True)
        try:
            with warnings.catch_warnings(action="ignore"), in_checks:
                exec(source, namespace)
        except Exception as error:
            run.fail(type(error).__name__, str(error))
        run.texts.append(text.getvalue())
        plt.close("all")
        if source in demonstrations:
            demonstrations[source] = run
        return run

    @cache
    def run(code):
        namespace = {"__name__": "student"}
        return [demonstrations.get(cell) or run_cell(cell, namespace) for cell in code]

    plt.switch_backend("agg")
    return run


@pytest.fixture
def no_kernels(run_here, sets_read_once, monkeypatch, tmp_path):
    """Let `tdlib grade -j 1` run the code in this process, which is far quicker."""
    from tdtools.course.runner import Runner

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Runner, "run", lambda _, code, timeout: run_here(tuple(code)))


@pytest.fixture
def grade_class(no_kernels, hand_in, tmp_path):
    """``grade_class(files, *options)`` grades them without kernels, into ``out``."""

    def table(name):
        with (tmp_path / "out" / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def grade(files, *options, handed_in="in"):
        for name, content in files.items():
            hand_in(content, tmp_path / "in" / name)
        command = ["grade", handed_in, "-o", "out", "-j", "1", *options]
        assert main(list(map(str, command))) == 0
        scores = table("scores.csv")
        rows = {row["student"]: row for row in scores}
        return SimpleNamespace(
            scores=scores,
            rows=rows,
            sheet=table("written.csv"),
            page=lambda name: (tmp_path / "out" / rows[name]["feedback"]).read_text(
                "utf-8"
            ),
        )

    return grade


@pytest.fixture(scope="session")
def tiny(hand_in, tmp_path_factory):
    """A set of three small problems, and the folder of its source."""
    pytest.importorskip("nbgrader")
    from tdtools.course.sets import ProblemSet

    path = tmp_path_factory.mktemp("source") / "tiny.ipynb"
    hand_in(tiny_source(), path)
    return SimpleNamespace(set=ProblemSet.read(path), folder=path.parent)


def tiny_source():
    """Functions f1, f2, f3 that earn 1, 2 and 4 marks, and a written answer for 8."""

    def cell(new, source, name, points=None, solution=False):
        about = {"grade_id": name, "solution": solution, "grade": points is not None}
        about |= {"locked": not solution, "schema_version": 3}
        about |= {"points": points} if points else {}
        return new(source, metadata={"nbgrader": about})

    cells = [cell(new_markdown_cell, "# Tiny", "title")]
    for k, points in [(1, 1), (2, 2), (3, 4)]:
        answer = (
            f"def f{k}(x):\n    ### BEGIN SOLUTION\n    return x\n    ### END SOLUTION"
        )
        check = (
            f"assert f{k}(1) == 1\n### BEGIN HIDDEN TESTS\n"
            f"assert f{k}(31337) == 31337, 'A hint.\\nExpected 31337'\n"
            "### END HIDDEN TESTS"
        )
        cells.append(cell(new_code_cell, answer, f"f{k}", solution=True))
        cells.append(cell(new_code_cell, check, f"check{k}", points))
    cells.append(cell(new_markdown_cell, "Because.", "why", 8, solution=True))
    return new_notebook(cells=cells)
