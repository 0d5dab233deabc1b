"""The realised design as a design table, with its codes in further columns."""

import json
from typing import Any

from tmaa_pareto.formats.tables import format_table
from tmaa_pareto.hardware.formats.contents import (
    GENERATOR,
    excitation_codes,
    hardware_facts,
    tick_tables,
    timing_facts,
)
from tmaa_pareto.hardware.result import Export


def write(export: Export) -> str:
    (pattern,) = export.patterns
    study = pattern.choice.study
    notes: dict[str, Any] = {"generator": GENERATOR}
    if study is not None:
        notes |= {"study": study.name, "study_definition": json.dumps(study.to_mapping())}
    notes |= {**pattern.choice.origin, **hardware_facts(export), **timing_facts(export)}
    notes["method"] = pattern.method
    for when, metrics in (("before", pattern.before), ("after", pattern.after)):
        notes[when] = " ".join(f"{name}={value:.6g}" for name, value in metrics.items())

    columns: dict[str, Any] = {"code": pattern.codes, "enabled": pattern.enabled}
    if not export.is_qtm:
        columns = tick_tables(export)[0]._asdict()
    columns |= {f"{name}_code": codes[0] for name, (_, codes) in excitation_codes(export).items()}
    return format_table(pattern.design, notes, columns)
