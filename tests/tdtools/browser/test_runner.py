"""The "Your turn" cells on the served site, with the real Pyodide."""

import os
import re

import pytest
from bs4 import BeautifulSoup, SoupStrainer

from tdtools.book import runtime

expect = pytest.importorskip("playwright.sync_api").expect

# Gives each job to a worker in turn, and returns all that each one printed.
RUN_ALL = """async (jobs) => {
  const script = document.querySelector("script[data-runtime]");
  const address = `your-turn-worker.js?runtime=${script.dataset.runtime}`;
  const worker = new Worker(new URL(address, script.src), { type: "module" });
  const printed = [];
  for (const job of jobs) {
    let text = "";
    await new Promise((resolve) => {
      worker.onmessage = ({ data }) => {
        text += data.text ?? "";
        if (["finished", "failed"].includes(data.kind)) resolve();
      };
      worker.postMessage(job);
    });
    printed.push(text);
  }
  return printed;
}"""


@pytest.fixture(scope="module")
def turns(site):
    """The page, starter, check and answer of every turn, as the site shows them."""
    if not (site / "_static" / runtime.NAME).is_dir():
        give_up = (
            pytest.fail if os.environ.get("TDLIB_REQUIRE_RUNTIME") else pytest.skip
        )
        give_up("the site was built without Pyodide, which takes npm and a network")
    found, wanted = [], SoupStrainer(class_=re.compile("your-turn|dropdown"))
    for path in sorted(site.glob("chapters/*.html")):
        if b"tag_your-turn" in (html := path.read_bytes()):
            page = BeautifulSoup(html, "html.parser", parse_only=wanted)
            for cell in page.select(".tag_your-turn"):
                starter, check = cell.pre.text.split("\n# Check\n")
                answer = cell.find_next(class_="dropdown").pre.text
                found.append((path.stem, starter.rstrip(), check, answer))
    return found


def test_a_reader_tries_fails_stops_and_succeeds(open_url, published, turns):
    name, starter, _, answer = turns[0]
    page = open_url(f"{published}/chapters/{name}.html", phone=True)
    cell = page.locator(".td-turn").first
    editor, output = cell.get_by_role("textbox"), cell.get_by_role("log")

    def run(code):
        editor.fill(code)
        cell.get_by_role("button", name="Run").tap()
        # Starting Python takes seconds, and on a busy machine minutes.
        expect(cell.get_by_role("status")).to_be_empty(timeout=300_000)

    expect(editor).to_have_value(starter)
    loaded = page.evaluate("performance.getEntries().map((entry) => entry.name)")
    assert not page.workers and not any(runtime.NAME in address for address in loaded)

    run(starter)
    expect(output).to_contain_text("Not yet: ")
    run("print('<b>bold</b>')\n1 / 0")
    expect(output).to_contain_text('File "your code", line 2')
    expect(output).to_contain_text("ZeroDivisionError")
    assert output.inner_text().startswith("<b>bold</b>\nTraceback")
    assert output.inner_text().count("File") == 1

    editor.fill("")
    editor.press_sequentially("while True:\nprint('on and on' * 50)")
    editor.press("Shift+Enter")
    expect(output).to_contain_text("The rest is not shown.")
    cell.get_by_role("button", name="Stop").tap()
    expect(cell.get_by_role("status")).to_have_text("Stopped.")
    run(answer)
    expect(output).to_contain_text("Right.")

    page.reload()
    expect(editor).to_have_value(answer)
    cell.get_by_role("button", name="Start again").tap()
    expect(editor).to_have_value(starter)
    assert page.evaluate("Object.keys(localStorage).join()").count("your-turn") == 0
    assert page.outside_requests == []


def test_every_turn_works_in_the_numpy_of_the_page(open_url, published, turns):
    """It is another version than the book's, and its integers have 32 bits."""
    page = open_url(f"{published}/chapters/{turns[0][0]}.html")
    jobs = [
        {"code": code, "check": check}
        for _, starter, check, answer in turns
        for code in (starter, answer)
    ]
    printed = iter(page.evaluate(RUN_ALL, jobs))
    for name, *_ in turns:
        for verdict in ("Not yet: ", "Right."):
            text = next(printed)
            assert verdict in text, name
            assert "Traceback" not in text and "Warning" not in text, name


def test_a_runtime_that_does_not_load_is_reported(open_url, published, turns):
    page = open_url(f"{published}/chapters/{turns[0][0]}.html", tab="with a route")
    page.context.route("**/pyodide.mjs", lambda route: route.abort())
    cell = page.locator(".td-turn").first
    cell.get_by_role("button", name="Run").click()
    expect(cell.get_by_role("status")).to_contain_text("Press Run to try again.")


def test_from_the_disk_the_page_says_how_to_run(open_page, turns):
    cell = open_page(turns[0][0]).locator(".tag_your-turn").first
    expect(cell).to_contain_text("make serve")
    expect(cell.get_by_role("textbox")).to_have_count(0)
