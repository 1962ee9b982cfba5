"""All the feedback in one archive, under the names that a bulk upload needs."""

import io
import re
from collections import defaultdict
from zipfile import ZIP_DEFLATED, ZipFile

from tdtools.course import feedback
from tdtools.course.submissions import Submission


def feedback_archive(submissions: list[Submission], pages: dict[str, bytes]) -> bytes:
    """Pack the feedback. `pages` holds the feedback pages by their names."""
    files = {}
    inner: dict[str, dict[str, bytes]] = defaultdict(dict)
    for submission in submissions:
        sender, name = submission.sender, feedback.page_name(submission)
        entry = sender.entry.replace("\\", "_")
        # Canvas gives the returned file the name of the upload, so it must be of the
        # same type for the student to open it.
        if sender.system == "Canvas" and entry.lower().endswith(".zip"):
            inner[entry][name] = pages[name]
        elif sender.system == "Canvas" and entry.lower().endswith(".ipynb"):
            files[entry] = feedback.as_notebook(submission)
        elif sender.system == "Canvas":
            files[re.sub(r"(\.\w+)?$", ".html", entry, count=1)] = pages[name]
        elif sender.system == "Moodle":
            folder = re.sub("(_assignsubmission_[a-z]+_?).*", r"\1", entry)
            files[f"{folder}/feedback-{name}"] = pages[name]
        else:
            files[name] = pages[name]
    return _zipped(files | {entry: _zipped(held) for entry, held in inner.items()})


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()
