"""Show a scene in the form that will work where it is being shown."""

from typing import Any

from IPython import get_ipython

from tdengine.scenes.drawing import Drawing
from tdengine.scenes.page import summary, to_html, to_still
from tdengine.scenes.scene import Scene


class Explorer:
    """A figure with sliders. Leave it as the last expression of a notebook cell.

    When a person runs the cell, it is made of ipywidgets. When a program such as
    papermill does, the kernel will be gone by the time anyone looks, so the output is
    a still picture with the tables that the static site needs.

    Parameters
    ----------
    scene : Scene
        What to show.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    def __repr__(self) -> str:
        return f"{self.scene.title}. {summary(self.scene)}"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        drawing = Drawing(self.scene)
        png = drawing.still()
        if not _someone_is_watching():
            return {"text/html": to_html(self.scene, png)}, {}
        from tdengine.scenes.widget import show_widget

        # A saved widget dies with its kernel, and JupyterLab then tries no other form
        # of that output. So the still picture is an output of its own.
        return {"text/html": show_widget(drawing, to_still(self.scene, png))}, {}


def _someone_is_watching() -> bool:
    """A front end offers to answer `input()`; a batch runner does not."""
    kernel = getattr(get_ipython(), "kernel", None)
    if kernel is None:
        return False
    return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
