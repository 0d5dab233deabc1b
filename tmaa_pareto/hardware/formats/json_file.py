"""Everything about an export, as JSON. `evaluate` reads its `design` back."""

import json
from dataclasses import asdict
from typing import Any

from tmaa_pareto.formats.tables import design_document, design_mapping
from tmaa_pareto.hardware.formats.contents import (
    GENERATOR,
    CodeTable,
    excitation_tables,
    hardware_facts,
    sequences,
    switch_tables,
)
from tmaa_pareto.hardware.formats.memory_image import layout
from tmaa_pareto.hardware.result import ExportData, QuantisedDesign


def write(export: ExportData) -> str:
    return json.dumps(mapping(export), indent=2, allow_nan=False) + "\n"


def mapping(export: ExportData) -> dict[str, Any]:
    """The first pattern's keys are at the top level; a bank lists them all under `patterns`."""
    study = export.patterns[0].chosen.measuring_study
    tables = excitation_tables(export) | ({} if export.is_qtm else switch_tables(export))
    patterns = [_pattern(each, index, tables) for index, each in enumerate(export.patterns)]
    listed = sequences(export)
    for index, pattern in enumerate(patterns):
        pattern["sequence"] = listed and listed[index]
    is_bank = len(patterns) > 1 or export.patterns[0].chosen.is_steered
    return {
        "generator": GENERATOR,
        "qtm": export.is_qtm,
        **hardware_facts(export),
        **patterns[0],
        **({"patterns": patterns} if is_bank else {}),
        "element_output": export.element_output,
        "memory": layout(export),
        "timing": export.timing and asdict(export.timing),
        "warnings": list(export.warnings),
        "study": study and study.to_mapping(),
        **design_document(export.design),
    }


def _pattern(pattern: QuantisedDesign, index: int, tables: dict[str, CodeTable]) -> dict[str, Any]:
    return {
        "solution": None,
        **pattern.chosen.labels,
        "method": pattern.method,
        "codes": pattern.codes,
        "enabled": pattern.enabled,
        **{name: table.values[index].tolist() for name, table in tables.items()},
        "before": dict(pattern.before),
        "after": dict(pattern.after),
        "loss": pattern.loss,
        "losses": pattern.losses,
        "design": design_mapping(pattern.design),
    }
