"""A small array of coupled dipoles, as pattern files and as a study."""

import json

from tests import pattern_files

COUNT = 4
ANGLES = pattern_files.THETA[::2], pattern_files.PHI[::6]
KEYS = {
    "array": {"elements": COUNT, "spacing": 0.5, "carrier": pattern_files.CARRIER},
    "element": {"files": "ports/port*.ffd", "phase_reference": "origin"},
    "switching": {"strategy": "pulse_shifting", "on_time": {"min": 0.1, "max": 1}},
    "beam": {"direction": 80},
    "objectives": ["sll", "sbl"],
    "search": {"algorithm": "nsga2", "population": 10, "evaluations": 100},
    "baselines": [{"algorithm": "de", "weights": {"sll": 1}, "population": 8, "evaluations": 80}],
}


def write_study(folder, **changes):
    (folder / "ports").mkdir(parents=True, exist_ok=True)
    for port in range(COUNT):
        pattern = pattern_files.embedded(pattern_files.linear_array(COUNT), port, [0, 0, 0])
        (folder / f"ports/port{port + 1}.ffd").write_text(pattern_files.ffd(pattern, *ANGLES))
    (folder / "study.yaml").write_text(json.dumps(KEYS | changes, indent=1))
    return folder / "study.yaml"
