"""Everything about an export, as JSON. `evaluate` reads its `design` back."""

import json
from dataclasses import asdict
from typing import Any

from tmaa_pareto.formats.tables import design_mapping
from tmaa_pareto.hardware.formats import memory_image
from tmaa_pareto.hardware.formats.contents import GENERATOR, TickTable, hardware_facts, tick_tables
from tmaa_pareto.hardware.result import Export, Pattern


def write(export: Export) -> str:
    return json.dumps(mapping(export), indent=2, allow_nan=False) + "\n"


def mapping(export: Export) -> dict[str, Any]:
    """The first pattern's keys are at the top level; a bank lists them all under `patterns`."""
    study = export.patterns[0].choice.study
    patterns = [
        _pattern(pattern, None if export.is_qtm else table)
        for pattern, table in zip(export.patterns, tick_tables(export), strict=True)
    ]
    return {
        "generator": GENERATOR,
        "qtm": export.is_qtm,
        **hardware_facts(export),
        **patterns[0],
        **({"patterns": patterns} if len(patterns) > 1 else {}),
        "memory": memory_image.layout(export),
        "timing": export.timing and asdict(export.timing),
        "warnings": list(export.warnings),
        "study": study and study.to_mapping(),
    }


def _pattern(pattern: Pattern, table: TickTable | None) -> dict[str, Any]:
    codes = {
        "codes": pattern.codes,
        "enabled": pattern.enabled,
        "amplitude_codes": pattern.amplitude_codes,
        "phase_codes": pattern.phase_codes,
    }
    ticks = {} if table is None else {k: column.tolist() for k, column in table._asdict().items()}
    return {
        "solution": None,
        **pattern.choice.origin,
        "method": pattern.method,
        **{name: values for name, values in codes.items() if values is not None},
        **ticks,
        "before": dict(pattern.before),
        "after": dict(pattern.after),
        "loss": pattern.loss,
        "losses": pattern.losses,
        "design": design_mapping(pattern.design),
    }
