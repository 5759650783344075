"""What every command shares: notes on standard error, exit 2 for a mistake, clean output."""

from __future__ import annotations

import json
import sys
import warnings
from contextlib import redirect_stdout
from typing import Any

import click

from ljk_core.errors import LjkError
from ljk_core.results.estimate import to_plain

json_flag = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")


class Mistake(click.ClickException):
    exit_code = 2


class Shell(click.Group):
    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.context_settings["help_option_names"] = ["-h", "--help"]

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.showwarning = _show_note
            try:
                return super().invoke(ctx)
            except LjkError as error:
                raise Mistake(str(error)) from error
            except MemoryError as error:
                raise Mistake("Out of memory. Use a shorter series or smaller options.") from error


def chatter_to_stderr() -> redirect_stdout[Any]:
    """Keep whatever a plugin prints out of the result."""
    return redirect_stdout(sys.stderr)


def print_json(value: Any) -> None:
    click.echo(json.dumps(to_plain(value), indent=2))


def _show_note(message: Warning | str, *_: Any, **__: Any) -> None:
    click.echo(f"Note: {message}", err=True)
