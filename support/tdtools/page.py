"""The shell of every HTML page that the command writes itself."""

from html import escape
from importlib.resources import files

# Users' text is escaped. Should some ever not be, it still cannot act.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def html_page(
    title: str, subtitle: str, body: str, footer: str, *, style: str = ""
) -> str:
    """Return a stand-alone page: one file, with no script and no request.

    Its theme is light or dark, as the browser prefers.

    Parameters
    ----------
    title, subtitle : str
        Plain text, for the header and the browser's tab. It is escaped here.
    body, footer : str
        HTML, in which the caller has escaped any text of a user's.
    style : str
        CSS to follow that of ``page.css``.

    Examples
    --------
    >>> "<h1>a &lt; b</h1>" in html_page("a < b", "Proof", "<p>Clear.</p>", "")
    True
    """
    shared = files("tdtools").joinpath("page.css").read_text(encoding="utf-8")
    head = f"""<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<style>{shared}{style}</style>"""
    main = f"""<main>
<header><h1>{escape(title)}</h1><p><bdi>{escape(subtitle)}</bdi></p></header>
{body}
<footer>{footer}</footer>
</main>"""
    return html_document(f"{title}: {subtitle}", head, main)


def html_document(title: str, head: str, body: str) -> str:
    """Return a document. The `title` is plain text; `head` and `body` are HTML."""
    return f"""<!DOCTYPE html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{escape(title)}</title>
{head}
</head>
<body>{body}</body>
</html>
"""
