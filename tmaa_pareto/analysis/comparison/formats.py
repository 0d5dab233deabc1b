"""A comparison's figures and tables as CSV and as LaTeX."""

import csv
import io
import re
from typing import Any, NamedTuple

from tmaa_pareto.formats.tables import safe_cell

_CSV_COLUMNS = (
    *("record", "name", "label", "file", "kind", "algorithm", "seeds", "feasible", "evaluations"),
    *("seconds", "dominated", "measure", "best", "median", "mean", "std", "worst"),
    *("first", "second", "wins", "t", "welch_p", "rank_sum_p", "welch_p_holm", "rank_sum_p_holm"),
    *("better", "note"),
)
_LATEX = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}"}
    # After a line break or a rule, LaTeX would take these for arguments.
    | {mark: "{" + mark + "}" for mark in "[]*"}
    | dict.fromkeys(map(chr, [*range(32), 127]), " ")
)
_NUMBER = re.compile(r"(-?[\d.]+)(?:e([-+]\d+))?(%?)")
_TEXT_COLUMNS = {"Name", "Kind", "Algorithm", "Measure", "First", "Second", "Better"}


class Table(NamedTuple):
    title: str
    headings: list[str]
    rows: list[list[str]]


def to_csv(data: dict[str, Any], remarks: list[str]) -> str:
    """One table, whose `record` column tells results, tests and notes apart."""
    rows = [
        {"record": "result", **entry, "measure": measure, **summary}
        for entry in data["entries"]
        for measure, summary in entry["measures"].items()
    ]
    rows += [{"record": "test", **test} for test in data["tests"]]
    rows += [{"record": "note", "note": remark} for remark in remarks]
    text = io.StringIO()
    writer = csv.DictWriter(text, _CSV_COLUMNS, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({key: safe_cell(v) if isinstance(v, str) else v for key, v in row.items()})
    return text.getvalue()


def to_latex(tables: list[Table], remarks: list[str]) -> str:
    """Tables to `\\input`, which need no package, and the notes under them."""
    remarks = [remark.replace("`", "").translate(_LATEX) for remark in remarks]
    notes = "\n".join([r"\begin{itemize}", *(rf"  \item {r}" for r in remarks), r"\end{itemize}"])
    return "\n\n".join([*map(_latex_table, tables), notes]) + "\n"


def _latex_table(table: Table) -> str:
    is_text = [heading in _TEXT_COLUMNS for heading in table.headings]

    def line(cells: list[str]) -> str:
        typeset = (
            cell.translate(_LATEX) if text else _latex_number(cell)
            for cell, text in zip(cells, is_text, strict=True)
        )
        return "    " + " & ".join(typeset) + r" \\"

    rule, columns = r"    \hline", "".join("l" if text else "r" for text in is_text)
    return "\n".join(
        [
            r"\begin{table}",
            r"  \centering",
            rf"  \caption{{{table.title.translate(_LATEX)}}}",
            rf"  \begin{{tabular}}{{{columns}}}",
            *(rule, line(table.headings), rule, *map(line, table.rows), rule),
            r"  \end{tabular}",
            r"\end{table}",
        ]
    )


def _latex_number(cell: str) -> str:
    match = _NUMBER.fullmatch(cell)
    if not match:
        return "--" if cell == "-" else cell.translate(_LATEX)
    power = rf" \times 10^{{{int(match[2])}}}" if match[2] else ""
    return f"${match[1]}{power}$" + match[3].translate(_LATEX)
