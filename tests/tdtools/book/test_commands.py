"""`tdlib new`, and how the command line fails."""

import os
import subprocess
import sys

import pytest

from tdtools import errors
from tdtools.book import layout
from tdtools.book.manifest import book_files
from tdtools.cli import main


def test_new_writes_the_whole_book(tmp_path):
    copy, original = tmp_path / "a/b", layout.packaged_book()
    assert main(["new", str(copy)]) == 0
    chapters = layout.toc_notebooks(original)
    assert chapters
    assert [path.read_bytes() for path in layout.toc_notebooks(copy)] == [
        path.read_bytes() for path in chapters
    ]
    assert (copy / "data/office_log.csv").is_file()
    assert layout.find_book(copy / "chapters") == copy


@pytest.mark.parametrize("target", [".", "_toc.yml"])
def test_new_never_overwrites(tmp_path, capsys, target):
    (tmp_path / "_toc.yml").write_text("mine")
    assert main(["new", str(tmp_path / target)]) == 1
    assert "nothing was written" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_readers_get_no_solutions_or_checkpoints(tmp_path):
    public = ["chapters/a.ipynb", "coursework/set.ipynb"]
    private = ["coursework/source/set.ipynb", "chapters/.ipynb_checkpoints/a.ipynb"]
    for name in public + private:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert [name.as_posix() for name in book_files(tmp_path)] == public


@pytest.mark.parametrize("command", ["build", "refresh", "lab"])
def test_outside_a_book_the_remedy_is_named(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    assert main([command]) == 1
    assert "tdlib new DIR" in capsys.readouterr().err


@pytest.mark.parametrize("command", ["build", "refresh", "lab"])
def test_a_missing_extra_is_named(monkeypatch, capsys, command):
    monkeypatch.setattr(errors, "find_spec", lambda name: None)
    assert main([command]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "'book' extra" in line


def test_help_needs_no_extra():
    extras = ["matplotlib", "nbformat", "papermill", "nbgrader", "IPython", "sphinx"]
    # A module that is None in sys.modules cannot be imported.
    code = (
        f"import sys; sys.modules.update(dict.fromkeys({extras}));"
        "from tdtools.cli import main; main(['--help'])"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "refresh" in done.stdout


@pytest.mark.parametrize("command", ["build", "serve"])
def test_jupyter_book_2_is_named(book, tmp_path, monkeypatch, capsys, command):
    (tmp_path / "jupyter_book-2.1.0.dist-info").mkdir()
    metadata = "Metadata-Version: 2.1\nName: jupyter-book\nVersion: 2.1.0\n"
    (tmp_path / "jupyter_book-2.1.0.dist-info/METADATA").write_text(metadata)
    monkeypatch.syspath_prepend(tmp_path)
    assert main([command, str(book)]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "Jupyter Book 2.1.0" in line and "jupyter-book>=1,<2" in line


def test_a_name_that_the_output_cannot_spell_is_escaped(tmp_path, monkeypatch):
    with open(tmp_path / "log", "w", encoding="cp1252") as log:
        monkeypatch.setattr(sys, "stdout", log)
        assert main(["new", str(tmp_path / "Łukasz é")]) == 0
    assert r"\u0141ukasz é" in (tmp_path / "log").read_text("cp1252")


@pytest.mark.skipif(os.name != "posix", reason="Windows reports it otherwise")
def test_a_closed_pipe_does_not_stop_a_command(tmp_path, monkeypatch):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w", buffering=1) as pipe:
        monkeypatch.setattr(sys, "stdout", pipe)
        assert main(["new", str(tmp_path)]) == 0
