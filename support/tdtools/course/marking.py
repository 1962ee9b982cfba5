"""A page for each written question: the question, the scheme and every answer."""

from html import escape

from tdtools.course import feedback, markup
from tdtools.course.scores import marks
from tdtools.course.submissions import Item, Submission, grouped
from tdtools.page import html_page


def marking_pages(submissions: list[Submission]) -> dict[str, bytes]:
    """The pages by their file names. Answers are in the order of ``written.csv``."""
    answers = [(s, item) for s in submissions for item in s.items if item.answer]
    return dict(map(_page, grouped(answers, lambda answer: answer[1].name).values()))


def _page(answers: list[tuple[Submission, Item]]) -> tuple[str, bytes]:
    submission, item = answers[0]
    assert submission.work is not None
    problem_set = submission.work.problem_set
    places = range(problem_set.problem(item.place).start, item.place)
    *context, question = [*filter(None, map(problem_set.text, places))] or [""]
    model = problem_set.source.cells[item.place]
    scheme = f"```\n{model.source}\n```" if model.cell_type == "code" else model.source
    summary = "<summary>Earlier in this problem</summary>"
    earlier = markup.prose("\n\n".join(context))
    body = [
        f"<details>{summary}{earlier}</details>" if context else "",
        f'<div class="question">{markup.prose(question)}</div>',
        f"<h2>Model answer and scheme</h2><aside>{markup.prose(scheme)}</aside>",
        "<h2>Answers</h2>",
        *(_answer(*answer) for answer in answers),
    ]
    waiting = sum(item.score is None for _, item in answers)
    page = html_page(
        f"Marking {item.name}",
        f"{problem_set.title}. Still to mark: {waiting} of {len(answers)}.",
        "\n".join(body),
        "Enter each mark beside its key in <code>written.csv</code>, and grade again. "
        "This page holds the model answer: do not hand it out.",
        style=feedback.STYLE,
    )
    return f"{problem_set.label(item.place)}.html", page.encode(errors="replace")


def _answer(submission: Submission, item: Item) -> str:
    student = f"<bdi>{escape(submission.sender.label)}</bdi>"
    link = f'<a href="../feedback/{feedback.page_name(submission)}">{student}</a>'
    mark = f"? of {item.points:g}" if item.score is None else marks([item])
    comment = f"<p>{markup.remark(item.comment)}</p>" if item.comment else ""
    heading = f"<code>{item.key}</code> <small>{link}, {mark}</small>"
    work = f'<div class="work">{"".join(map(markup.answer, item.answer))}</div>'
    return f'<h3 id="{item.key}">{heading}</h3>{work}{comment}'
