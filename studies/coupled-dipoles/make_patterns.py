"""Solve twelve dipoles over a ground plane with nec2c, and write their embedded patterns here.

A study reads nec2c's own output too. These files hold the same fields in a quarter of the space.
"""

import cmath
import math
import subprocess
import tempfile
from pathlib import Path

ELEMENTS, SEGMENTS, FEED = 12, 9, 5
MEGAHERTZ = 299.792458  # so a metre is a wavelength
SPACING, HEIGHT, HALF_LENGTH, RADIUS = 0.5, 0.25, 0.23, 0.001
THETAS, PHIS = range(0, 91, 5), range(0, 361, 10)


def deck(sources: str) -> str:
    """The dipoles lie along y, side by side along x. Every port has 50 ohms, driven or not."""
    tags, half = range(1, ELEMENTS + 1), HALF_LENGTH
    ends = [f"{x} {-half} {HEIGHT} {x} {half} {HEIGHT}" for x in ((n - 1) * SPACING for n in tags)]
    cards = [
        "CE",
        *(f"GW {tag} {SEGMENTS} {ends[tag - 1]} {RADIUS}" for tag in tags),
        "GE 1",
        "GN 1",
        *(f"LD 4 {tag} {FEED} {FEED} 50 0" for tag in tags),
        f"FR 0 1 0 0 {MEGAHERTZ} 0",
        sources,
        f"RP 0 {len(THETAS)} {len(PHIS)} 1000 0 0 {THETAS.step} {PHIS.step}",
        "EN",
    ]
    return "\n".join(cards) + "\n"


def embedded_pattern(port: int) -> str:
    """As HFSS's .ffd: the ranges of theta and phi, then E theta and E phi with phi fastest."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "port.nec").write_text(deck(f"EX 0 {port} {FEED} 0 1 0"))
        subprocess.run(["nec2c", "-i", "port.nec", "-o", "port.out"], cwd=folder, check=True)
        table = Path(folder, "port.out").read_text().split("RADIATION PATTERNS")[1]
    rows = {}
    for cells in map(str.split, table.splitlines()[5:][: len(THETAS) * len(PHIS)]):
        polar = zip(map(float, cells[-4::2]), map(float, cells[-3::2]), strict=True)
        fields = (cmath.rect(size, math.radians(phase)) for size, phase in polar)
        parts = (round(part, 4) + 0.0 for field in fields for part in (field.real, field.imag))
        rows[float(cells[0]), float(cells[1])] = " ".join(f"{part:g}" for part in parts)
    lines = [f"{angles[0]} {angles[-1]} {len(angles)}" for angles in (THETAS, PHIS)]
    lines += ["Frequencies 1", f"Frequency {MEGAHERTZ * 1e6:.0f}"]
    return "\n".join([*lines, *(rows[theta, phi] for theta in THETAS for phi in PHIS)]) + "\n"


if __name__ == "__main__":
    here = Path(__file__).parent
    (here / "array.nec").write_text(deck("CM Put the EX cards in place of this line."))
    for port in range(1, ELEMENTS + 1):
        (here / f"port{port}.ffd").write_text(embedded_pattern(port))
