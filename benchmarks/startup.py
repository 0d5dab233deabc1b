"""How long the commands take to start: python benchmarks/startup.py"""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from machine import describe_machine

FRONTS = Path(__file__).parents[1] / "tests" / "fronts"
FRONT = str(FRONTS / "format-2.nc")
PROGRAM = ["-m", "tmaa_pareto"]
CASES = {
    "Python alone": ["-c", ""],
    "import xarray": ["-c", "import xarray"],
    "--help": [*PROGRAM, "--help"],
    "show": [*PROGRAM, "show", FRONT],
    "pick": [*PROGRAM, "pick", FRONT],
    "show, patterns": [*PROGRAM, "show", str(FRONTS / "format-2-patterns.nc")],
}
REPEATS = 7


def seconds(arguments: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - started


def main() -> None:
    print(f"{describe_machine()}. Median of {REPEATS} runs:")
    for name, arguments in CASES.items():
        print(f"{name:16}{statistics.median(seconds(arguments) for _ in range(REPEATS)):.2f} s")


if __name__ == "__main__":
    main()
