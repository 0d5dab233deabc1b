"""`tmaa-pareto init`."""

import click

from tmaa_pareto.cli.options import json_option
from tmaa_pareto.cli.output import print_json, print_table, say, shell_word


@click.command("init")
@click.argument("example", default="quickstart")
@click.option(
    "-o", "--output", default="study.yaml", show_default=True, metavar="FILE", help="The new file."
)
@click.option("--list", "only_list", is_flag=True, help="List the examples, and write nothing.")
@json_option
def command(example: str, output: str, only_list: bool, as_json: bool) -> None:
    """Write a shipped study to start from.

    EXAMPLE is quickstart unless given. An existing file is never overwritten.
    """
    from tmaa_pareto.study.examples import init, list_examples

    if only_list and as_json:
        print_json({"examples": list_examples()})
    elif only_list:
        print_table((), list_examples().items())
    else:
        path = init(example, output)
        if as_json:
            print_json({"study": path})
        say(f"Wrote {path}. Edit it, or run it as it is:\n  tmaa-pareto run {shell_word(path)}")
