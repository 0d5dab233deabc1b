"""FEKO far fields (.ffe): blocks of `#Key: value` lines, quoted column names, and rows."""

import re
from dataclasses import dataclass, field

from tmaa_pareto.formats.patterns.far_field import FarField, pick_frequency, scale_to_gain
from tmaa_pareto.formats.patterns.source import NumberedLine, Source, line_numbers
from tmaa_pareto.spelling import quoted

_COLUMNS = ("theta", "phi", "re(etheta)", "im(etheta)", "re(ephi)", "im(ephi)")
_GAINS = {"directivity": "directivity", "gain": "gain", "realisedgain": "realised gain"}


@dataclass
class _Block:
    line: int
    keys: dict[str, NumberedLine] = field(default_factory=dict)
    names: list[str] = field(default_factory=list)
    rows: list[NumberedLine] = field(default_factory=list)

    def number(self, source: Source, key: str) -> float:
        if key.lower() not in self.keys:
            raise source.fault(f"the block that starts here has no #{key}", self.line)
        line, text = self.keys[key.lower()]
        return source.number(text, line)


def recognises(source: Source) -> bool:
    return any(text.lower().startswith("##file type") for _, text in source.lines[:20])


def read(source: Source, carrier: float | None) -> FarField:
    blocks = _blocks(source)
    held = [block.number(source, "Frequency") for block in blocks]
    chosen = pick_frequency(source, held, carrier)
    block = blocks[chosen]
    line, result = block.keys.get("result type", (block.line, "Gain"))
    if "rcs" in result.lower():
        raise source.fault("it holds a radar cross-section, not an antenna's pattern", line)
    if missing := [name for name in _COLUMNS if name not in block.names]:
        raise source.fault(
            f"it has no column {quoted(missing[0])}: export far fields on a spherical grid",
            block.line,
        )
    counts = [block.number(source, f"No. of {name} Samples") for name in ("Theta", "Phi")]
    decibels = [at for at, name in enumerate(block.names) if name not in _COLUMNS]
    row_count = source.count(counts[0] * counts[1], block.line)
    table = source.table(block.rows, len(block.names), row_count, decibels)
    column = dict(zip(block.names, table, strict=True))
    parts = table[[block.names.index(name) for name in _COLUMNS[2:]]]
    fields = parts[0::2] + 1j * parts[1::2]
    gain = next((name for name in _GAINS if f"{name}(total)" in column), None)
    is_rotated = any(
        [source.number(each, line) for each in re.findall(r"[^\s(),]+", text)] != usual
        for key, usual in (("u-vector", [1, 0, 0]), ("v-vector", [0, 1, 0]))
        if key in block.keys
        for line, text in [block.keys[key]]
    )
    rotation_warning = (
        f"{source.path} has turned axes of its own, to which `axis` and `broadside` refer"
    )
    return FarField(
        "FEKO .ffe",
        column["theta"],
        column["phi"],
        fields,
        line_numbers(block.rows),
        "r E in volts",
        held[chosen],
        is_volts=True,
        gain_scale=scale_to_gain(fields, column[f"{gain}(total)"]) if gain else None,
        gain_name=_GAINS.get(gain or "", "gain"),
        warnings=(rotation_warning,) if is_rotated else (),
    )


def _blocks(source: Source) -> list[_Block]:
    blocks: list[_Block] = []
    for line, text in source.uncommented("##", "**"):
        if not blocks or (text.startswith("#") and blocks[-1].rows):
            blocks.append(_Block(line))
        block = blocks[-1]
        if not text.startswith("#"):
            block.rows.append((line, text))
        elif text[1:].lstrip().startswith('"'):
            names = re.findall(r'"([^"]*)"', text.lower().replace(" ", "").replace("liz", "lis"))
            block.names = block.names or names
        else:
            key, _, value = text[1:].partition(":")
            block.keys[key.strip().lower()] = line, value.strip()
    if not blocks:
        raise source.fault("it has a header but no pattern")
    return blocks
