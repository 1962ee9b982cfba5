"""The instructor's subcommands: release and grade."""

import argparse
import os
from pathlib import Path

from tdtools.book.commands import positive_count
from tdtools.errors import require


def _release(arguments: argparse.Namespace) -> None:
    require("teach")
    from tdtools.course.sets import read_sets, release

    source, sets = read_sets(arguments.source)
    for path in release(sets, arguments.output or source.resolve().parent):
        print(f"Wrote {path}")


def _grade(arguments: argparse.Namespace) -> None:
    require("teach")
    from tdtools.course.grading import grade
    from tdtools.course.roster import Roster
    from tdtools.course.sets import read_sets

    output, roster = arguments.output, arguments.roster and Roster(arguments.roster)
    _, sets = read_sets(arguments.source)
    submissions = grade(
        arguments.folder, output, sets, roster, arguments.timeout, arguments.jobs
    )
    graded = sum(bool(submission.items) for submission in submissions)
    noted = sum(bool(submission.notes) for submission in submissions)
    print(
        f"\nGraded {graded} of {len(submissions)} submissions, {noted} with notes to "
        f"read. See {output / 'scores.csv'} and {output / 'feedback'}."
    )
    if roster:
        print(f"The roster with the marks is {output / 'gradebook.csv'}.")
        if left := [s.file for s in submissions if s.row is None]:
            print("Not in it, since they match no one student:", *left, sep="\n    ")
    if waiting := sum(item.score is None for s in submissions for item in s.items):
        print(
            f"Written answers to mark: {waiting}. They count as 0 so far. Read them in "
            f"{output / 'marking'}, fill in the column 'mark' of "
            f"{output / 'written.csv'}, then run this command again."
        )


def add_commands(subparsers: argparse._SubParsersAction) -> None:
    """Add this module's subcommands to the ``tdlib`` command."""
    release = subparsers.add_parser(
        "release", help="write the students' versions of the problem sets"
    )
    release.set_defaults(run=_release)
    release.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="default: coursework"
    )

    grade = subparsers.add_parser(
        "grade",
        help="grade the notebooks that a class handed in",
        description="Grade notebooks into tables of scores and feedback pages. "
        "This RUNS THE STUDENTS' CODE with your rights: docs/grading.md says how to "
        "isolate it.",
    )
    grade.set_defaults(run=_grade)
    grade.add_argument(
        "folder",
        type=Path,
        metavar="SUBMISSIONS",
        help="a folder, or a zip archive such as the bulk download of Canvas or Moodle",
    )
    grade.add_argument(
        "--roster",
        type=Path,
        metavar="CSV",
        help="the course system's gradebook export, to be filled in as gradebook.csv",
    )
    grade.add_argument(
        "-o",
        "--output",
        type=Path,
        default="grades",
        metavar="DIR",
        help="default: grades",
    )
    grade.add_argument(
        "--timeout",
        type=positive_count,
        default=60,
        metavar="SECONDS",
        help="for each cell (default: 60)",
    )
    grade.add_argument(
        "-j",
        "--jobs",
        type=positive_count,
        default=min(2, os.cpu_count() or 1),
        help="notebooks to run at once (default: 2)",
    )
    for parser in (release, grade):
        parser.add_argument(
            "--source", type=Path, metavar="DIR", help="default: coursework/source"
        )
