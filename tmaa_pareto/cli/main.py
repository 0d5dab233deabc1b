"""The `tmaa-pareto` program."""

import errno
from importlib import import_module
from typing import Any

import click

from tmaa_pareto.cli.output import printable
from tmaa_pareto.errors import InputError, NoResultError
from tmaa_pareto.spelling import unknown_name
from tmaa_pareto.version import __version__

# In the order of use. Module `cli/<name>.py` holds each, as `command`.
COMMANDS = (
    "init",
    "check",
    "run",
    "evaluate",
    "show",
    "pick",
    "weights",
    "compare",
    "explore",
    "report",
    "plot",
    "export",
)


class _Failure(click.ClickException):
    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


class _BadInput(_Failure):
    exit_code = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return import_module(f"tmaa_pareto.cli.{cmd_name}").command
        if not ctx.resilient_parsing and not cmd_name.startswith("-"):
            ctx.fail(unknown_name("command", cmd_name, COMMANDS))
        return None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from None
        except NoResultError as error:
            raise _Failure(str(error)) from None
        except MemoryError:
            raise _Failure("the machine ran out of memory") from None
        except OSError as error:
            if error.errno == errno.EPIPE:  # the reader has gone, as `head` does; click is quiet
                raise
            place = f"{error.filename}: " if error.filename else ""
            raise _Failure(place + (error.strerror or str(error))) from None


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="To start: tmaa-pareto init && tmaa-pareto run study.yaml",
)
@click.version_option(__version__, prog_name="tmaa-pareto")
def main() -> None:
    """Pareto fronts for time-modulated antenna arrays, from a short study to switch codes."""
