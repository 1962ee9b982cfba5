"""Execute notebooks with papermill, in a kernel of this interpreter."""

import logging
import os
import re
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing import get_context
from pathlib import Path

import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode

from tdtools.book import notebooks
from tdtools.errors import BookError
from tdtools.kernel import OwnKernel


def strip_colours(text: str) -> str:
    """Remove a terminal's colour codes."""
    return re.sub(r"\x1b\[[0-9;]*m", "", text)


class MissingData(BookError):
    """A notebook stopped because a data set cannot be had."""


def execute(path: Path) -> NotebookNode:
    """Run a notebook in its folder and return it with fresh outputs, or raise why not.

    The file is left as it is.
    """
    stored = notebooks.read(path)
    # papermill warns when it is given no output file, and when black is absent.
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "notebook.ipynb")
        notebooks.write(notebooks.without_outputs(stored), copy)
        try:
            fresh = papermill.execute_notebook(
                copy,
                None,
                kernel_name="python3",
                language="python",
                cwd=path.resolve().parent,
                progress_bar=False,
                request_save_on_cell_execute=False,
                start_timeout=300,
                kernel_manager_class=OwnKernel,
                store_widget_state=False,
                record_timing=False,
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == "DatasetUnavailable":
                raise MissingData(error.evalue) from None
            trace = strip_colours("\n".join(error.traceback))
            message = f"{path.name} failed in cell In [{error.exec_count}]:\n{trace}"
            raise BookError(message) from None
        except DeadKernelError:
            raise BookError(f"{path.name}: the kernel died (out of memory?)") from None
    # papermill takes an interrupt or sys.exit(0) for the end of the notebook.
    if any(cell.metadata.papermill.status != "completed" for cell in fresh.cells):
        raise BookError(f"{path.name} was stopped before its last cell")
    return notebooks.normalise(fresh)


# A notebook's path, its fresh form or the error, and the seconds that it took.
Run = tuple[Path, NotebookNode | BookError, float]


def _run(path: Path) -> Run:
    start = time.perf_counter()
    try:
        return path, execute(path), time.perf_counter() - start
    except BookError as error:
        return path, error, time.perf_counter() - start


def execute_all(paths: Sequence[Path], jobs: int | None = None) -> Iterator[Run]:
    """Run notebooks, ``jobs`` at a time, and yield each outcome when it is known."""
    jobs = min(jobs or min(2, os.cpu_count() or 1), len(paths))
    if jobs <= 1:
        yield from map(_run, paths)
        return
    # Idle BLAS threads of one kernel would spin on the core that the other needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Processes, since papermill changes the working folder.
    pool = ProcessPoolExecutor(jobs, mp_context=get_context("spawn"))
    try:
        # From the back, where the slow ones are, so that none runs alone at the end.
        for future in as_completed([pool.submit(_run, path) for path in paths[::-1]]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)
