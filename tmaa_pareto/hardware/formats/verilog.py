"""Synthesisable Verilog-2001: the generic modulator, the patterns, and top modules."""

import textwrap
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from tmaa_pareto.hardware.formats.contents import (
    comment_block,
    excitation_codes,
    shared_multiple,
    tick_bits,
    tick_tables,
)
from tmaa_pareto.hardware.result import Export


class _Bus(NamedTuple):
    bits: int  # of each entry
    values: np.ndarray  # (patterns, elements), or (patterns, elements, pulses)

    @property
    def range(self) -> str:
        return f"[{self.bits * self.values[0].size - 1}:0]"

    def literal(self, pattern: int) -> str:
        """A concatenation, so the last element comes first."""
        entries = [f"{self.bits}'d{value}" for value in self.values[pattern].ravel()[::-1].tolist()]
        return "{\n" + textwrap.indent(textwrap.fill(", ".join(entries), 80), "    ") + "\n}"


class _Core(NamedTuple):
    module: str
    parameters: dict[str, int]
    buses: dict[str, _Bus]


def write(export: Export) -> str:
    core = _core(export)
    parts = [
        "\n".join(comment_block(export)) + "\n",
        files(__package__).joinpath(f"{core.module}.v").read_text(encoding="ascii"),
        _patterns(export, core),
        _top(export, core, "qtm_top", divider=1),
    ]
    if export.timing is not None and export.timing.divider is not None:
        parts.append(_top(export, core, "qtm_clocked", export.timing.divider))
    return "\n".join(parts)


def _core(export: Export) -> _Core:
    parameters = {"ELEMENTS": export.design.elements}
    if export.is_qtm:
        parameters |= {"LEVELS": export.levels, "SELECT_BITS": export.select_bits}
        codes = _Bus(export.select_bits, np.array([each.codes for each in export.patterns]))
        enabled = _Bus(1, np.array([each.enabled for each in export.patterns]))
        return _Core("qtm", parameters, {"codes": codes, "enabled": enabled})
    tables = tick_tables(export)
    parameters |= {"PULSES": tables[0].ticks.shape[1], "TICK_BITS": tick_bits(tables)}
    buses = {
        name: _Bus(tick_bits(tables), np.array([getattr(table, name) for table in tables]))
        for name in tables[0]._fields
    }
    return _Core("sequencer", parameters, buses)


def _pattern_bits(export: Export) -> int:
    return max(1, (len(export.patterns) - 1).bit_length())


def _excitation_buses(export: Export) -> dict[str, _Bus]:
    codes = excitation_codes(export).items()
    return {f"{name}_codes": _Bus(bits, np.array(values)) for name, (bits, values) in codes}


def _patterns(export: Export, core: _Core) -> str:
    buses, bits = core.buses | _excitation_buses(export), _pattern_bits(export)
    ports = [f"input [{bits - 1}:0] pattern"]
    ports += [f"output {bus.range} {name}" for name, bus in buses.items()]
    body = []
    for name, bus in buses.items():
        options = [
            f"pattern == {bits}'d{index} ? {bus.literal(index)} : "
            for index in range(len(export.patterns))
        ]
        # Where elements are off, the sequencer still needs a period, so pattern 0's is kept.
        otherwise = "0" if name in ("enabled", "ticks") else bus.literal(0)
        if otherwise != "0":
            options = options[1:]
        body.append(f"assign {name} = {''.join(options)}{otherwise};")
    about = (
        "The stored patterns. Each list runs from the last element down to element 1, which is in "
        "the lowest bits. A pattern number that is not stored turns every element off."
    )
    return _module(about, "qtm_patterns", ports, body)


def _top(export: Export, core: _Core, name: str, divider: int) -> str:
    count, bits = export.design.elements, _pattern_bits(export)
    bank, own_clocks = len(export.patterns) > 1, shared_multiple(export) is None
    unit = "level" if export.is_qtm else "tick"
    about = f"One clock is one {unit}." if divider == 1 else f"{divider} clocks are one {unit}."
    about += " Bit 0 is element 1. `rst` is synchronous and active high."
    ports = [f"input [{count - 1}:0] clk" if own_clocks else "input clk", "input rst"]
    ports += [f"input [{bits - 1}:0] pattern"] * bank + [f"output [{count - 1}:0] rf_on"]
    body = [f"wire {bus.range} {key};" for key, bus in core.buses.items()]
    body += ["wire last;", *_step(divider), ""]

    if own_clocks:
        about += f" Each element's clock runs at {export.levels} times its frequency."
        about += " Change `pattern` only during reset." * bank
    if bank and not own_clocks:
        about += " A new `pattern` begins with the next period."
        body += [
            f"reg [{bits - 1}:0] playing;",
            "always @(posedge clk) if (rst || (step && last)) playing <= pattern;",
        ]
    else:
        body.append(f"wire [{bits - 1}:0] playing = {'pattern' if bank else 0};")

    wired = {key: key for key in core.buses}
    excitation = _excitation_buses(export)
    outputs = dict.fromkeys(excitation, "")
    if bank or name != "qtm_top":  # a single pattern's qtm_top never has more than three ports
        ports += [f"output {bus.range} {key}" for key, bus in excitation.items()]
        outputs = {key: key for key in excitation}
    clock = "clk" if export.is_qtm or own_clocks else f"{{{count}{{clk}}}}"
    signals = {"clk": clock, "rst": "rst", "step": "step", **wired}
    parameters = ", ".join(f".{key}({value})" for key, value in core.parameters.items())
    body += [
        "",
        _instance("qtm_patterns patterns", {"pattern": "playing", **wired, **outputs}),
        _instance(
            f"{core.module} #({parameters}) modulator", signals | {"rf_on": "rf_on", "last": "last"}
        ),
    ]
    return _module(about, name, ports, body)


def _step(divider: int) -> list[str]:
    if divider == 1:
        return ["wire step = 1'b1;"]
    bits = (divider - 1).bit_length()
    return [
        f"reg [{bits - 1}:0] count;",
        f"wire step = count == {bits}'d{divider - 1};",
        f"always @(posedge clk) count <= rst || step ? {bits}'d0 : count + {bits}'d1;",
    ]


def _instance(head: str, connections: dict[str, str]) -> str:
    listed = ", ".join(f".{port}({signal})" for port, signal in connections.items())
    return f"{head} (\n{textwrap.indent(textwrap.fill(listed, 88), '    ')}\n);"


def _module(about: str, name: str, ports: list[str], body: list[str]) -> str:
    comment = textwrap.fill(about, 98, initial_indent="// ", subsequent_indent="// ")
    inside = textwrap.indent("\n".join(body), "    ")
    head = f"module {name}({', '.join(ports)});"
    if len(head) > 98:
        head = f"module {name}(\n    " + ",\n    ".join(ports) + "\n);"
    return f"{comment}\n{head}\n{inside}\nendmodule\n"
