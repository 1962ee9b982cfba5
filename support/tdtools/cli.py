"""The ``tdlib`` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from importlib.metadata import version
from typing import Any, TextIO

from tdtools.errors import BookError

# Each module has add_commands(subparsers), whose parsers set the default `run` to a
# function of the parsed arguments. They import extras only inside `run`, so that
# `tdlib --help` works with the library alone.
_COMMAND_MODULES = ["book.commands", "report.command", "course.commands"]


class _SafeStream:
    """Standard output or error, on which printing cannot make a command fail."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        # A pipe on Windows is in cp1252, which cannot spell every name.
        encoding = self._stream.encoding or "utf-8"
        spelled = text.encode(encoding, "backslashreplace").decode(encoding)
        try:
            self._stream.write(spelled)
            self._stream.flush()
        except BrokenPipeError:  # Nobody reads on, as after `| head`.
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
        return len(text)


def make_parser() -> argparse.ArgumentParser:
    """The parser of the command line, with every subcommand."""
    parser = argparse.ArgumentParser(
        prog="tdlib", description="Build, explore and teach the tie-decay book."
    )
    parser.add_argument(
        "--version", action="version", version=version("tie-decay-book")
    )
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in _COMMAND_MODULES:
        import_module(f"tdtools.{name}").add_commands(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand and return the exit status."""
    with (
        redirect_stdout(_SafeStream(sys.stdout)),
        redirect_stderr(_SafeStream(sys.stderr)),
    ):
        arguments = make_parser().parse_args(argv)
        try:
            return arguments.run(arguments) or 0
        except (BookError, OSError) as error:
            print(f"tdlib {arguments.command}: {error}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            print(f"tdlib {arguments.command}: interrupted", file=sys.stderr)
            return 130
