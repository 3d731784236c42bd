"""The `octlab` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence

from tqdm import tqdm

from octlab._terminal import spell_out_all_output
from octlab._version import __version__
from octlab.cli import _course, _run


def main(arguments: Sequence[str] | None = None) -> int:
    spell_out_all_output()
    parser = argparse.ArgumentParser(
        prog="octlab", description="A course on quantum optimal control of open systems."
    )
    parser.add_argument("--version", action="version", version=f"octlab {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    _course.add_commands(commands)
    _run.add_command(commands)
    options, unknown = parser.parse_known_args(arguments)
    if unknown and options.command is not _course.lab:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    options.for_jupyter = unknown
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return int(options.command(options))
    except (ValueError, TypeError, OSError, MemoryError) as error:
        print(f"octlab: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("octlab: interrupted", file=sys.stderr)
        return 130


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    """Without a line of source, which means nothing to someone who typed a command."""
    tqdm.write(f"octlab: warning: {message}", file=sys.stderr)
