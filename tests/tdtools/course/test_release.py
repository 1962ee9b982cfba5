"""The students' versions match the sources, and give nothing away."""

import re
import shutil

import nbformat
import pytest

from tdtools.book import layout, manifest
from tdtools.cli import main

BOOK = layout.packaged_book()
SECRET = re.compile(r"### BEGIN (?:SOLUTION|HIDDEN TESTS)\n(.*?)### END", re.DOTALL)


@pytest.fixture
def source(sets, tmp_path):
    """A folder with a copy of the first set's source."""
    (tmp_path / "source").mkdir()
    shutil.copy(BOOK / "coursework/source/set1_ties.ipynb", tmp_path / "source")
    return tmp_path / "source"


@pytest.mark.usefixtures("sets_read_once")
def test_committed_versions_are_those_that_release_writes(sets, tmp_path):
    assert main(["release", "-o", str(tmp_path)]) == 0
    fresh, committed = (
        {path.name: path.read_text("utf-8") for path in folder.glob("set*.ipynb")}
        for folder in (tmp_path, BOOK / "coursework")
    )
    assert len(fresh) == len(sets)
    assert committed == fresh, "run: tdlib release"


def test_committed_versions_hold_no_solution_hidden_test_or_output(sets):
    for problem_set in sets.values():
        blank = nbformat.read(BOOK / f"coursework/{problem_set.name}.ipynb", 4)
        nbformat.validate(blank)
        text = "\n".join(cell.source for cell in blank.cells)
        assert "### BEGIN" not in text
        assert not any(cell.get("outputs") for cell in blank.cells)
        for cell in problem_set.source.cells:
            about = cell.metadata.nbgrader
            if about.grade or about.solution:
                is_code = cell.cell_type == "code"
                secrets = SECRET.findall(cell.source) if is_code else [cell.source]
                assert secrets, f"{about.grade_id} hides nothing"
                assert not any(secret.strip() in text for secret in secrets)


def test_readers_get_every_set_with_a_link_and_no_source(sets):
    shipped = {
        p.as_posix() for p in manifest.book_files(BOOK) if "coursework" in p.parts
    }
    names = ["project", *(s.name for s in sets.values())]
    assert shipped == {f"coursework/{name}.ipynb" for name in names}
    page = (BOOK / "chapters/coursework.md").read_text("utf-8")
    assert all(f"../{name}" in page for name in shipped)


def test_the_project_s_starter_runs(run_here, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = nbformat.read(BOOK / "coursework/project.ipynb", 4).cells
    runs = run_here(tuple(cell.source for cell in cells if cell.cell_type == "code"))
    assert not any(run.error for run in runs)
    # It claims that the smooth cap can only raise the threshold.
    ratios = [float(line[:5]) for line in runs[-1].texts[0].splitlines()]
    assert len(ratios) == 4 and min(ratios) > 1


def test_headings_state_the_marks_that_are_given(sets):
    for problem_set in (e for s in sets.values() for e in (s, *s.earlier)):
        stated, given = [], []
        for cell in problem_set.source.cells:
            if heading := re.match(r"## \d.*\((\d+) marks", cell.source):
                stated.append(int(heading[1]))
                given.append(0)
            elif cell.metadata.nbgrader.grade:
                given[-1] += cell.metadata.nbgrader.points
        assert stated == given
        assert sum(given) == 25


def test_release_replaces_a_blank_but_not_answers(source, capsys):
    command = ["release", "--source", str(source)]
    assert main(command) == main(command) == 0
    path = source.parent / "set1_ties.ipynb"
    work = path.read_text("utf-8").replace("YOUR ANSWER HERE", "My proof.")
    path.write_text(work, "utf-8")
    assert main(command) == 1
    assert "holds answers" in capsys.readouterr().err
    assert path.read_text("utf-8") == work


def test_an_unclosed_solution_is_not_released(source, capsys):
    path = source / "set1_ties.ipynb"
    path.write_bytes(path.read_bytes().replace(b"### END HIDDEN TESTS", b""))
    assert main(["release", "--source", str(source)]) == 1
    assert "not a valid nbgrader source" in capsys.readouterr().err
    assert not list(source.parent.glob("*.ipynb"))


def test_two_sets_cannot_share_an_id(source, capsys):
    shutil.copy(source / "set1_ties.ipynb", source / "set5_more.ipynb")
    assert main(["release", "--source", str(source)]) == 1
    assert "both have a cell with the id" in capsys.readouterr().err


def test_a_reader_s_copy_says_where_the_sources_are(
    sets, tmp_path, monkeypatch, capsys
):
    layout.new_book(tmp_path)
    monkeypatch.chdir(tmp_path)
    assert main(["release"]) == 1
    assert "Only a clone" in capsys.readouterr().err
