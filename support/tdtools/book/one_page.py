"""Join the pages of a built site into one HTML document, to be printed."""

import posixpath
from html import escape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import matplotlib
import yaml
from bs4 import BeautifulSoup, Tag

from tdtools.errors import BookError
from tdtools.page import html_document

# Matplotlib's fonts, so that the PDF does not depend on those of the machine.
_FONTS = {
    "STIXGeneral": "font-family: text",
    "STIXGeneralItalic": "font-family: text; font-style: italic",
    "STIXGeneralBol": "font-family: text; font-weight: bold",
    "STIXGeneralBolIta": "font-family: text; font-weight: bold; font-style: italic",
    "DejaVuSansMono": "font-family: code",
    "DejaVuSansMono-Bold": "font-family: code; font-weight: bold",
}
# The last of these is an explorer's advice on how to get its sliders.
_FOR_SCREENS = (
    "script, style, summary, .headerlink, .toctree-wrapper, "
    ".td-explorer > p:last-of-type:has(> em:only-child)"
)
_HEAD = """<link rel="stylesheet" href="{static}/pygments.css">
<link rel="stylesheet" href="{static}/pdf.css">
<style>{style}</style>
<script>
  document.documentElement.dataset.theme = "light";
  MathJax = {{ options: {{ ignoreHtmlClass: "mathjax_ignore", processHtmlClass: "math",
    enableMenu: false, renderActions: {{ assistiveMml: [] }} }} }};
</script>
<script defer src="{static}/mathjax/tex-chtml.js"></script>"""


def join(book: Path, site: Path) -> str:
    """The title page, the contents and every page, with links that stay inside."""
    settings = yaml.safe_load((book / "_config.yml").read_bytes())
    parts = _parts(site, yaml.safe_load((book / "_toc.yml").read_bytes())["root"])
    pages = [page for _, members in parts for page in members]
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    style = [
        f'@font-face {{ {face}; src: url("{(fonts / name).as_uri()}.ttf") }}'
        for name, face in _FONTS.items()
    ]
    contents, articles = [], []
    for caption, members in parts:
        contents.append(f'<p class="part">{escape(caption)}</p>')
        for page in members:
            article = _article(site, page, pages)
            contents += map(_entry, article.select("h1, h2:not(.admonition *)"))
            articles.append(str(article))
            style.append(_running_head(article))
    title, author = (str(settings.get(key, "")) for key in ("title", "author"))
    body = [
        f'<header><p class="title">{escape(title)}</p><p>{escape(author)}</p></header>',
        f'<nav class="mathjax_ignore"><h1>Contents</h1>{"".join(contents)}</nav>',
    ]
    head = _HEAD.format(static=(site / "_static").as_uri(), style="\n".join(style))
    return html_document(title, head, "\n".join(body + articles))


def _read(site: Path, page: str) -> BeautifulSoup:
    return BeautifulSoup((site / page).read_text(encoding="utf-8"), "html.parser")


def _resolve(page: str, address: str) -> str:
    """The file of the site that an address on a page leads to."""
    path = unquote(urlsplit(address).path) or posixpath.basename(page)
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), path))


def _parts(site: Path, root: str) -> list[tuple[str, list[str]]]:
    """The caption and the pages of each part, as the site's menu lists them."""
    front = Path(root).with_suffix(".html").as_posix()
    parts = [("", [front])]
    menu = ".bd-docs-nav :is(.caption, li > a.internal)"
    for item in _read(site, front).select(menu):
        if item.name != "a":
            parts.append((item.get_text(), []))
        elif (page := _resolve(front, str(item["href"]))) != front:
            parts[-1][1].append(page)
    return parts


def _article(site: Path, page: str, pages: list[str]) -> Tag:
    """A page's text, unfolded. Its ids begin with its place in the book, as in p3-."""
    article = _read(site, page).article
    if article is None:
        raise BookError(f"{site / page} is not a page of the book. Run: tdlib build")
    for tag in article.select(_FOR_SCREENS):
        tag.extract()
    for tag in article.select("details, a.image-reference"):
        tag.unwrap()
    article["id"] = f"p{pages.index(page)}"
    for tag in article.select("[id]"):
        tag["id"] = f"{article['id']}-{tag['id']}"
    for image in article.select("img[src]"):
        if not urlsplit(source := str(image["src"])).scheme:
            image["src"] = (site / _resolve(page, source)).as_uri()
    for link in article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        if address.scheme:
            continue
        if (target := _resolve(page, address.path)) in pages:
            link["href"] = f"#p{pages.index(target)}-{address.fragment}".rstrip("-")
        else:  # A download, which only the site can offer.
            link.unwrap()
    return article


def _entry(heading: Tag) -> str:
    """A line of the contents. The printer fills in its ``data-page``."""
    assert heading.parent is not None
    text = heading.decode_contents()
    target = escape(str(heading.parent["id"]))
    return f'<a class="{heading.name}" href="#{target}"><span>{text}</span></a>'


def _running_head(article: Tag) -> str:
    title = article.h1.get_text() if article.h1 else ""
    text = "".join(f"\\{ord(character):06x}" for character in title)
    name = article["id"]
    return (
        f"#{name} {{ page: {name} }} "
        f'@page {name} {{ @bottom-left {{ content: "{text}" }} }}'
    )
