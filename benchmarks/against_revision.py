"""This checkout against another commit: the speed of measuring and compiling, and seeded fronts.

Run: python benchmarks/against_revision.py REVISION [--fronts | --compiling] [--only STUDY...]
Each version has a process of its own. They take turns, so that both see the same machine.
"""

import argparse
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

CHECKOUT = Path(__file__).parents[1]
ARRAY = {"elements": 30, "spacing": 0.7}
PHASES = {"phase": {"min": -180, "max": 180}}
PLAIN = {
    "array": ARRAY,
    "switching": "vas",
    "objectives": ["sll", "sbl", "fnbw", "sideband_power"],
    "constraints": {"sll": -15, "fnbw": 14},
}
SHAPED = {"array": ARRAY | PHASES, "objectives": ["sll", "sbl", "ripple"], "constraints": {}}
ERRORS = {
    "tolerances": {"amplitude": 0.25, "phase": 2, "timing": 0.001},
    "objectives": ["sll_built", "sbl_built", "fnbw"],
}
PLANAR = {
    "array": {"grid": {"columns": 8, "rows": 6, "spacing": 0.5}, "symmetric": True},
    "harmonics": 2,
    "constraints": {},
    "search": {"evaluations": 4000},
}
STUDIES: dict[str, dict[str, Any]] = {
    "vas": {},
    "vas, sll and fnbw alone": {"objectives": ["sll", "fnbw"], "constraints": {}},
    "qas": {"switching": {"strategy": "qas", "levels": 10}},
    "pulse_shifting": {"switching": "pulse_shifting"},
    "bots": {"switching": {"strategy": "bots", "levels": 8}},
    "sots": {"switching": {"strategy": "sots", "levels": 3}},
    "npm": {"switching": {"strategy": "npm", "frequency": [60, 61, 62] * 10}},
    "difference": {"beam": "difference", "constraints": {}},
    "steered, free phases": {
        "array": {"elements": 24, "spacing": 0.5} | PHASES,
        "beam": {"direction": 60},
        "constraints": {},
    },
    "flat top": SHAPED | {"beam": {"shape": "flat_top", "region": [75, 105], "transition": 8}},
    "cosecant": SHAPED
    | {"beam": {"shape": "cosecant_squared", "region": [100, 130], "transition": 8}},
    "every gap free": {"array": ARRAY | {"spacing": {"min": 0.5, "max": 0.9, "uniform": False}}},
    "nsga2": {"search": {"algorithm": "nsga2", "evaluations": 10_000}},
    "leak, ramp and zones": {
        "switching": {"strategy": "pulse_shifting", "isolation": 25, "rise_time": 0.02},
        "zones": [{"region": [60, 64]}, {"region": [110, 120], "lines": "all"}],
        "objectives": ["sll", "sbl", "zone1", "zone2"],
    },
    "cosine elements": {"element": {"cosine": 1}, "beam": {"direction": 80}},
    "tolerances": ERRORS,
    "200 elements": {
        "array": {"elements": 200, "spacing": 0.5},
        "harmonics": 2,
        "search": {"evaluations": 4000},
    },
    "planar": PLANAR,
    "planar, steered, with a zone": PLANAR
    | {
        "beam": {"direction": {"theta": 20, "phi": 30}},
        "zones": [{"region": {"theta": [50, 60], "phi": [170, 190]}, "lines": "all"}],
        "objectives": ["sll", "sbl", "hpbw", "zone1"],
    },
    "planar, tolerances": PLANAR | ERRORS | {"search": {"evaluations": 2000}},
}
COMPILED_APART = ["vas", "cosine elements", "tolerances", "planar"]


def serve(root: str) -> None:
    """Answer requests on standard input with the package under `root`."""
    sys.path.insert(0, root)
    from pymoo.optimize import minimize

    import tmaa_pareto as tp
    from tmaa_pareto.search.hybrid import Hybrid, warm_up

    assert Path(tp.__file__).is_relative_to(root)
    warnings.simplefilter("ignore")
    studies = {
        name: tp.Study(**{"search": {"evaluations": 60_000}} | PLAIN | changes)
        for name, changes in STUDIES.items()
    }
    problems = {name: tp.TMAAProblem(study, threads=1) for name, study in studies.items()}

    def seconds(name: str, vectors: np.ndarray) -> float:
        problems[name].evaluate(vectors)  # brings its memory into the cache
        start = time.process_time()
        problems[name].evaluate(vectors)
        return time.process_time() - start

    def batches(name: str) -> list[np.ndarray]:
        problem, random = problems[name], np.random.default_rng(0)
        budget, count = studies[name].search.evaluations, 40 if "planar" in name else 400
        good = minimize(problem, Hybrid(), ("n_eval", budget), seed=1).X
        anywhere = random.uniform(problem.xl, problem.xu, (count, problem.n_var))
        return [anywhere, good[np.arange(count) % len(good)]]

    def compiling(name: str) -> float:
        start = time.process_time()
        warm_up(studies[name].model, alone=True)
        return time.process_time() - start

    def front(name: str) -> dict[str, np.ndarray]:
        found = tp.run(studies[name], workers=1)
        arrays = {str(key): variable.values for key, variable in found.data_vars.items()}
        return arrays | {"codes": np.array(tp.export(found, levels=16).codes)}

    answers = {"seconds": seconds, "batches": batches, "front": front, "compiling": compiling}
    while sys.stdin.buffer.peek(1):
        request, *arguments = pickle.load(sys.stdin.buffer)
        pickle.dump(answers[request](*arguments), sys.stdout.buffer)
        sys.stdout.flush()


class Version:
    def __init__(self, root: Path | str, **environment: str) -> None:
        command, pipe = [sys.executable, __file__, "--serve", str(root)], subprocess.PIPE
        environment = os.environ | {"PYTHONPATH": str(root)} | environment
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)

    def ask(self, *request: Any) -> Any:
        assert self._process.stdin and self._process.stdout
        pickle.dump(request, self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)


def compare_compiling(root: Path, names: list[str]) -> None:
    print("| Compiling from an empty cache | Ours (s) | Theirs (s) | Ratio |\n|---|---|---|---|")
    for name in names:
        with tempfile.TemporaryDirectory() as cache:
            ours, theirs = (
                Version(each, NUMBA_CACHE_DIR=cache).ask("compiling", name)
                for each in (CHECKOUT, root)
            )
        print(f"| {name} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} |", flush=True)


def compare_speed(ours: Version, theirs: Version, names: list[str]) -> None:
    print("| Our time over theirs | Random designs | A front's designs |\n|---|---|---|")
    for name in names:
        ratios = [
            np.median(
                [
                    ours.ask("seconds", name, batch) / theirs.ask("seconds", name, batch)
                    for _ in range(41)
                ]
            )
            for batch in ours.ask("batches", name)
        ]
        print(f"| {name} | {ratios[0]:.2f} | {ratios[1]:.2f} |", flush=True)


def compare_fronts(ours: Version, theirs: Version, names: list[str]) -> None:
    print("| Study | Solutions | What differs in its front and its knee's codes |\n|---|---|---|")
    for name in names:
        new, old = ours.ask("front", name), theirs.ask("front", name)
        # A metric that only this version has is no difference.
        differing = [key for key in old if not np.array_equal(new.get(key), old[key])]
        print(f"| {name} | {len(new['sll'])} | {', '.join(differing) or 'nothing'} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", help="a commit, or the folder of another checkout")
    parser.add_argument("--fronts", action="store_true", help="compare fronts in place of speed")
    parser.add_argument("--compiling", action="store_true", help="compare the time to compile")
    parser.add_argument("--only", nargs="+", choices=STUDIES, help="the studies to compare")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve(options.revision)
        return
    from machine import describe_machine

    print(f"{describe_machine()}\n")
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(options.revision).absolute()
        if not root.is_dir():
            packed = subprocess.check_output(["git", "archive", options.revision], cwd=CHECKOUT)
            with tarfile.open(fileobj=io.BytesIO(packed)) as archive:
                archive.extractall(root := Path(scratch), filter="data")
        if options.compiling:
            compare_compiling(root, options.only or COMPILED_APART)
        else:
            compare = compare_fronts if options.fronts else compare_speed
            compare(Version(CHECKOUT), Version(root), options.only or [*STUDIES])


if __name__ == "__main__":
    main()
