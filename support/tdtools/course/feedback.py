"""A student's feedback: questions, work and marks, but no test and no solution."""

import hashlib
import re
from collections.abc import Iterator
from html import escape
from importlib.resources import files

from nbformat import v4

from tdtools.course import markup
from tdtools.course.cells import Cell
from tdtools.course.scores import marks
from tdtools.course.submissions import Item, Submission
from tdtools.course.work import Work
from tdtools.page import html_page

PAGE_NAME = r"[\w-]*-[0-9a-f]{8}\.html"
STYLE = files("tdtools.course").joinpath("pages.css").read_text(encoding="utf-8")
_RULE = (
    "A check cell earns its marks if its visible and its hidden tests all pass. The "
    "hint is that of the first to fail."
)

_Piece = str | Cell | Item  # the set's own Markdown, a cell, or a verdict


def page_name(submission: Submission) -> str:
    """A file name that is safe on any system, and differs between submissions."""
    words = "-".join(re.findall(r"\w+", submission.sender.label))[:40]
    digest = hashlib.sha256(submission.file.encode()).hexdigest()[:8]
    return f"{words or 'student'}-{digest}.html"


def as_page(submission: Submission) -> bytes:
    """The feedback as one HTML page."""
    parts = [f"<aside><p>{escape(note)}</p></aside>" for note in submission.notes]
    title, rows = "Not graded", ""
    if (work := submission.work) and submission.items:
        title = work.problem_set.title
        for number, (heading, places) in enumerate(work.problem_set.problems):
            if items := [item for item in submission.items if item.place in places]:
                link = f'<a href="#p{number}">{escape(heading)}</a>'
                rows += f"<tr><td>{link}</td><td>{marks(items)}</td></tr>"
            pieces = map(_html, _pieces(work, items, places))
            parts += [f'<section id="p{number}">', *pieces, "</section>"]
        total = f"<tr><th>Total</th><th>{marks(submission.items)}</th></tr>"
        parts.insert(0, f"<table>{rows}{total}</table>")
    footer = f"Graded from <bdi>{escape(submission.file)}</bdi>. {_RULE}"
    subtitle = f"Feedback for {submission.sender.label}"
    page = html_page(title, subtitle, "\n".join(parts), footer, style=STYLE)
    return page.encode(errors="replace")


def as_notebook(submission: Submission) -> bytes:
    """The feedback as a notebook, with the student's words in inert raw cells."""
    work, items = submission.work, submission.items
    cells = [v4.new_markdown_cell(f"# Feedback: {marks(items)}\n\n{_RULE}")]
    cells += map(v4.new_raw_cell, submission.notes)
    for piece in (
        _pieces(work, items, work.problem_set.places) if work and items else []
    ):
        if isinstance(piece, str):
            cells.append(v4.new_markdown_cell(piece))
        elif isinstance(piece, Item):
            cells.append(v4.new_markdown_cell(f"> **Marks: {marks([piece])}**"))
            cells += [v4.new_raw_cell(piece.comment)] if piece.comment else []
        elif piece.role != "given":
            cells.append(v4.new_raw_cell(markup.as_plain_text(piece, "[picture]")))
    return v4.writes(v4.new_notebook(cells=cells)).encode(errors="replace")


def _pieces(work: Work, items: list[Item], places: range) -> Iterator[_Piece]:
    """What there is to show at these places, in the order of the set."""
    graded = {item.place: item for item in items}
    for place in places:
        code = [cell for cell in work.code if cell.place == place]
        if text := work.problem_set.text(place):
            yield text
        # A check's output could tell what its hidden tests are.
        left_out = ("added", "given") if place in graded else ("added",)
        yield from (cell for cell in code if cell.role not in left_out)
        if item := graded.get(place):
            has_run = any(cell.role == "answer" for cell in code)
            for cell in item.answer:
                if not cell.is_code or (cell.role == "answer" and not has_run):
                    yield cell
            yield item
        yield from (cell for cell in work.remarks if cell.place == place)
        yield from (cell for cell in code if cell.role == "added")


def _html(piece: _Piece) -> str:
    if isinstance(piece, str):
        return f'<div class="question">{markup.prose(piece)}</div>'
    if isinstance(piece, Item):
        style = {0: "none", piece.points: "full", None: ""}.get(piece.score, "")
        verdict = "Not marked yet" if piece.score is None else marks([piece])
        text = f"<b>{verdict}.</b> {markup.remark(piece.comment)}"
        return f'<aside class="{style}"><p class="comment">{text}</p></aside>'
    if piece.run is None:
        return f'<div class="work">{markup.answer(piece)}</div>'
    is_own = piece.role != "given" and piece.source.strip()
    html = f"<pre>{escape(piece.source)}</pre>" if is_own else ""
    if text := "".join(piece.run.texts) + piece.run.error:
        html += f'<pre class="output">{escape(text)}</pre>'
    for image in piece.run.images:
        html += markup.picture(image, "The figure that this cell drew")
    return html
