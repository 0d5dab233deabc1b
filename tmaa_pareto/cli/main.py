"""The `tmaa-pareto` program."""

import errno
import gc
import sys
from copy import copy
from importlib import import_module
from typing import Any

import click

from tmaa_pareto.cli.output import printable, warnings_printed
from tmaa_pareto.errors import InputError, NoResultError, OutdatedWarning
from tmaa_pareto.spelling import quoted, unknown_name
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
    "pattern",
    "tolerance",
    "excitations",
    "export",
)


class _Failure(click.ClickException):
    def __init__(self, message: str) -> None:
        super().__init__(printable(message))


class _BadInput(_Failure):
    exit_code = 2


def _refuse_repeated_options(ctx: click.Context, args: list[str]) -> None:
    """Refuse two values for an option that takes one. click would silently keep the last."""
    params = [copy(param) for param in ctx.command.params]
    single = [p for p in params if isinstance(p, click.Option) and not (p.multiple or p.is_flag)]
    for option in single:
        option.multiple = True
    given = click.Command(ctx.info_name, params=params).make_parser(ctx).parse_args(list(args))[0]
    for option in single:
        values = list(dict.fromkeys(given.get(str(option.name), ())))
        if len(values) > 1:
            words = (quoted(v if isinstance(v, str) else " ".join(v)) for v in values)
            flags = " / ".join(option.opts)
            ctx.fail(f"{flags} can be given only once, but got {' and '.join(words)}")


def _start_quickly(ctx: click.Context, name: str | None) -> None:
    """Most of a short command's time goes on imports. A caller's own process is left alone."""
    if {"xarray", "dask"} & sys.modules.keys():
        return
    # The collector would search the libraries' objects again and again, and once more at the end.
    gc.set_threshold(100_000)
    ctx.call_on_close(gc.freeze)
    if name in ("show", "pick"):
        gc.disable()
        ctx.call_on_close(gc.enable)
        # Where dask is installed, xarray imports its arrays, and they SciPy, to open any file.
        sys.modules["dask"] = None  # type: ignore[assignment]
        ctx.call_on_close(lambda: sys.modules.pop("dask"))


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in COMMANDS:
            return import_module(f"tmaa_pareto.cli.{cmd_name}").command
        if not ctx.resilient_parsing and not cmd_name.startswith("-"):
            ctx.fail(unknown_name("command", cmd_name, COMMANDS))
        return None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            _refuse_repeated_options(
                click.Context(command, ctx, name, resilient_parsing=True), rest
            )
        _start_quickly(ctx, name)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings_printed(OutdatedWarning):
                return super().invoke(ctx)
        except InputError as error:
            raise _BadInput(str(error)) from None
        except NoResultError as error:
            raise _Failure(str(error)) from None
        except MemoryError:
            raise _Failure("the machine ran out of memory") from None
        except OSError as error:
            if error.errno == errno.EPIPE:  # The reader has gone, as `head` does; click is quiet.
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
