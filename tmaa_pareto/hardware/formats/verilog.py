"""Synthesisable Verilog-2001: the generic modulator, the patterns, and top modules."""

import textwrap
from importlib.resources import files

from tmaa_pareto.hardware.formats.contents import (
    CodeTable,
    comment_block,
    element_map,
    excitation_tables,
    is_grouped,
    output_tables,
    shared_multiple,
)
from tmaa_pareto.hardware.result import ExportData


def write(export: ExportData) -> str:
    parts = [
        "\n".join(comment_block(export)) + "\n",
        *_map(export),
        files(__package__).joinpath(f"{_modulator(export)}.v").read_text(encoding="ascii"),
        _patterns(export),
        _top(export, "qtm_top", divider=1),
    ]
    if export.timing is not None and export.timing.divider is not None:
        parts.append(_top(export, "qtm_clocked", export.timing.divider))
    return "\n".join(parts)


def _map(export: ExportData) -> list[str]:
    """A comment that says how to wire the board."""
    if not (columns := element_map(export)):
        return []
    lines = ["Each element's x and y are in wavelengths."] if export.design.is_planar else []
    if is_grouped(export):
        lines.append("Elements share switches. An output is a bit of rf_on, and drives one switch.")
        lines.append("Where the modulator below speaks of an element, it means an output.")
    rows = zip(range(1, export.design.elements + 1), *columns.values(), strict=True)
    lines.append("".join(f"{name:>14}" for name in ("element", *columns)))
    lines += ["".join(f"{value:>14.7g}" for value in row) for row in rows]
    return ["".join(f"// {line}\n" for line in lines)]


def _modulator(export: ExportData) -> str:
    if export.state_bits:
        return "state_sequencer"
    return "qtm" if export.is_qtm else "sequencer"


def _switch_buses(export: ExportData) -> dict[str, CodeTable]:
    """The modulator's inputs. Switches with states share one period, which is a parameter."""
    buses = output_tables(export)
    if export.state_bits:
        del buses["period_ticks"]
    return buses


def _parameters(export: ExportData) -> str:
    sizes = {"ELEMENTS": export.outputs}
    if export.is_qtm:
        sizes |= {"LEVELS": export.levels, "SELECT_BITS": export.select_bits}
    else:
        ticks = output_tables(export)["ticks"]
        sizes |= {"PULSES": ticks.values.shape[-1], "TICK_BITS": ticks.bits}
    if export.state_bits:
        sizes |= {"LEVELS": export.levels, "STATE_BITS": export.state_bits}
    return ", ".join(f".{key}({value})" for key, value in sizes.items())


def _range(bus: CodeTable) -> str:
    return f"[{bus.bits * bus.values[0].size - 1}:0]"


def _literal(bus: CodeTable, pattern: int) -> str:
    """A concatenation, so the last element comes first."""
    entries = [f"{bus.bits}'d{value}" for value in bus.values[pattern].ravel()[::-1].tolist()]
    return "{\n" + textwrap.indent(textwrap.fill(", ".join(entries), 80), "    ") + "\n}"


def _pattern_bits(export: ExportData) -> int:
    return max(1, (len(export.patterns) - 1).bit_length())


def _patterns(export: ExportData) -> str:
    buses, bits = _switch_buses(export) | excitation_tables(export), _pattern_bits(export)
    ports = [f"input [{bits - 1}:0] pattern"]
    ports += [f"output {_range(bus)} {name}" for name, bus in buses.items()]
    body = []
    for name, bus in buses.items():
        options = [
            f"pattern == {bits}'d{index} ? {_literal(bus, index)} : "
            for index in range(len(export.patterns))
        ]
        # Where elements are off, the sequencer still needs a period, so pattern 0's is kept.
        otherwise = "0" if name in ("enabled", "ticks") else _literal(bus, 0)
        if otherwise != "0":
            options = options[1:]
        body.append(f"assign {name} = {''.join(options)}{otherwise};")
    about = (
        "The stored patterns. Each list runs from the last element down to element 1, which is in "
        "the lowest bits. A pattern number that is not stored turns every element off."
    )
    return _module(about, "qtm_patterns", ports, body)


def _top(export: ExportData, name: str, divider: int) -> str:
    count, bits = export.outputs, _pattern_bits(export)
    bank, own_clocks = len(export.patterns) > 1, shared_multiple(export) is None
    unit = "level" if export.is_qtm else "tick"
    about = f"One clock is one {unit}." if divider == 1 else f"{divider} clocks are one {unit}."
    about += f" Bit 0 is {'output 0' if is_grouped(export) else 'element 1'}."
    about += " `rst` is synchronous and active high."
    ports = [f"input [{count - 1}:0] clk" if own_clocks else "input clk", "input rst"]
    if bank:
        ports.append(f"input [{bits - 1}:0] pattern")
    ports.append(f"output [{count - 1}:0] rf_on")
    to_switches = {"rf_on": "rf_on"}
    if export.state_bits:
        about += " `rf_state` has each switch's state, with the first switch in the lowest bits."
        ports.append(f"output [{count * export.state_bits - 1}:0] rf_state")
        to_switches["rf_state"] = "rf_state"
    switches, excitation = _switch_buses(export), excitation_tables(export)
    body = [f"wire {_range(bus)} {key};" for key, bus in switches.items()]
    body += ["wire last;", *_step(divider), ""]

    if own_clocks:
        about += f" Each element's clock runs at {export.levels} times its frequency."
        if bank:
            about += " Change `pattern` only during reset."
    if bank and not own_clocks:
        about += " A new `pattern` begins with the next period."
        body += [
            f"reg [{bits - 1}:0] playing;",
            "always @(posedge clk) if (rst || (step && last)) playing <= pattern;",
        ]
    else:
        body.append(f"wire [{bits - 1}:0] playing = {'pattern' if bank else 0};")

    wired = {key: key for key in switches}
    outputs = dict.fromkeys(excitation, "")
    if bank or name != "qtm_top":  # A single pattern's qtm_top drives only the switches.
        ports += [f"output {_range(bus)} {key}" for key, bus in excitation.items()]
        outputs = {key: key for key in excitation}
    needs_copies = _modulator(export) == "sequencer" and not own_clocks
    clock = f"{{{count}{{clk}}}}" if needs_copies else "clk"
    signals = {"clk": clock, "rst": "rst", "step": "step", **wired}
    signals |= {**to_switches, "last": "last"}
    body += [
        "",
        _instance("qtm_patterns patterns", {"pattern": "playing", **wired, **outputs}),
        _instance(f"{_modulator(export)} #({_parameters(export)}) modulator", signals),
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
