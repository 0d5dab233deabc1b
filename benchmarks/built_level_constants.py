"""Where the constants in the estimates of `sll_built` and `sbl_built` come from.

`fits` refits each constant that approximates a known function. `scans` shows the error against
Monte Carlo at and around each empirical one. Nothing in the package is changed.

Run with the checkout installed editable: python benchmarks/built_level_constants.py [fits] [scans]
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any
from unittest import mock

import numpy as np
from numba.core.base import BaseContext
from numba.core.types import intp
from scipy import optimize, special, stats

from tests import built_designs
from tests.planar_designs import in_groups, with_model
from tmaa_pareto import Design
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.antenna.tolerances.monte_carlo import built_batches, built_levels

KERNELS = "tmaa_pareto.kernels.tolerances"
TRIALS = 2000  # These give a level to about 0.1 dB.
AFFECTED_DB = 0.001  # A level counts for a constant that moves it by more than this.

# Each empirical constant, with a lower and a higher value to try.
SCANS = {
    "error_statistics.NEGLIGIBLE_SIGMAS": (2.5, 9.0),
    "error_statistics._JOINT_SLOPE": (1.2, 4.8),
    "error_statistics._JOINT_CURVATURE": (1.65, 6.6),
    "error_statistics._BESSEL_SHAPE": (0.74, 2.4),
    "error_statistics._START_SLOPE": (0.3, 1.2),
    "level_crossings._START_SIGMAS": (0.5, 2.0),
    "level_crossings._NEWTON_STEPS": (1, 12),
    "linear_sll._DOMINANCE_DECAY": (1.0, 4.0),
    "linear_sbl._CORRELATION_PER_COHERENCE": (1.0, 4.0),
    "linear_sbl._LEAST_REPEAT": (0.0, 0.2),
    "planar_errors._CENTRING_DECAY": (2.0, 50.0),
    "planar_errors._MOST_FOR_PSEUDO_VARIANCE": (16, 100),
    "planar_errors._TYPICAL_SIGMAS": (1.25, 5.0),
    "planar_errors._RING_SCALE": (1.5, 6.0),
    "planar_errors._RING_EXPONENT": (0.75, 3.0),
    "excursion_sets._PEAK_OVER_SAMPLE": (1.0, 2.4),
    "excursion_sets._LEAST_INVERSE_WIDTH": (0.005, 0.08),
    "excursion_sets._LEAST_MULTIPLICITY": (1e-4, 1e-2),
    "excursion_sets._LEAST_HEIGHT": (0.1, 2.0),
    "excursion_sets._START_SIGMAS": (0.75, 3.0),
    "excursion_sets._NEWTON_STEPS": (1, 12),
    "planar_levels._OVERLAP_SLOPE": (0.6, 2.4),
    "planar_levels._LEAST_RIVAL_POWER": (0.01, 0.9),
    "planar_levels._COHERENT_LOBE_MULTIPLICITY": (0.25, 1.0),
}


def value_of(constant: str) -> Any:
    module, name = constant.split(".")
    return getattr(import_module(f"{KERNELS}.{module}"), name)


def refit(label: str, error: Callable[..., np.ndarray], *constants: str) -> None:
    """Print the values in use and those of a least-squares fit, with the worst error of each."""
    in_use = [value_of(constant) for constant in constants]
    fitted = optimize.least_squares(lambda values: error(*values), in_use).x
    cells = [
        f"{', '.join(f'{value:.3g}' for value in values)} | {np.abs(error(*values)).max():.4f}"
        for values in (in_use, fitted)
    ]
    print(f"| {label} | {' | '.join(cells)} |")


def exact_joint_exceedance(t: float) -> float:
    """P(Y > 3 | X > 3) for standard Gaussians with t^2 = (1 - rho) / (1 + rho), by Owen's T."""
    return float(1 - 2 * special.owens_t(3, t) / stats.norm.sf(3))


def fits() -> None:
    print("\n| Approximation | In use | Worst error | Refitted | Worst error |")
    print("|---" * 5 + "|")
    t = np.linspace(0, 1, 201)
    targets = {
        "2 Q(3 t)": 2 * stats.norm.sf(3 * t),
        "the exact chance": np.array([exact_joint_exceedance(each) for each in t]),
    }
    for label, target in targets.items():
        refit(
            f"`joint_exceedance`, against {label}",
            lambda slope, curvature, target=target: np.exp(-t * (slope + curvature * t)) - target,
            "error_statistics._JOINT_SLOPE",
            "error_statistics._JOINT_CURVATURE",
        )
    x = np.geomspace(0.01, 100, 201)
    refit(
        "exp(-x) I0(x), relative",
        lambda b: np.sqrt((1 + b * x) / (1 + x * (2 + b + 2 * np.pi * b * x))) / special.i0e(x) - 1,
        "error_statistics._BESSEL_SHAPE",
    )
    r = np.linspace(0, 1, 201)
    overlap = 2 / np.pi * (np.arccos(r) - r * np.sqrt(1 - r * r))
    refit(
        "The overlap of two discs",
        lambda slope: np.maximum(1 - slope * r, 0) - overlap,
        "planar_levels._OVERLAP_SLOPE",
    )
    z = np.linspace(0, value_of("error_statistics.NEGLIGIBLE_SIGMAS"), 201)
    boyd = ((np.pi - 1) * z + np.sqrt(z * z + 2 * np.pi)) / np.pi
    y, chance = z * z / 64, np.linspace(0.001, 0.5, 201)
    ratios = {
        "Boyd's inverse Mills ratio": boyd * stats.norm.sf(z) / stats.norm.pdf(z),
        "`_exp_of_minus`": np.exp(z * z / 2) / (1 + y + y**2 / 2 + y**3 / 6) ** 32,
        "-ln(1 - P)": (chance + chance**2 / 2 + chance**3 / 2) / -np.log1p(-chance),
    }
    for label, ratio in ratios.items():
        print(f"| {label}, relative | No constant | {np.abs(ratio - 1).max():.4f} | | |")


@contextmanager
def adjustable_constants() -> Iterator[dict[str, np.ndarray]]:
    """Make the kernel read each scanned constant from an array, so that it is compiled only once.

    Numba would otherwise build the values into the code. This kernel is kept out of the cache.
    """
    with mock.patch("tmaa_pareto.kernels.jit.compiling.cache_on_disk"):
        assert f"{KERNELS}.measuring" not in sys.modules, "the kernel may be cached already"
        import_module(f"{KERNELS}.measuring")
    modules = [module for name, module in sys.modules.items() if name.startswith(KERNELS)]
    cells = {}
    for constant in SCANS:
        name, value = constant.split(".")[1], value_of(constant)
        cells[constant] = np.array([value])
        marked = type("Adjustable", (type(value),), {"cell": cells[constant]})(value)
        for module in modules:
            if getattr(module, name, None) is value:
                setattr(module, name, marked)
    build_in = BaseContext.get_constant_generic

    def read_or_build_in(context: Any, builder: Any, kind: Any, value: Any) -> Any:
        if type(value).__name__ != "Adjustable":
            return build_in(context, builder, kind, value)
        address = context.get_constant(intp, value.cell.ctypes.data)
        return builder.load(builder.inttoptr(address, context.get_value_type(kind).as_pointer()))

    with mock.patch.object(BaseContext, "get_constant_generic", read_or_build_in):
        yield cells


def cases() -> list[Design]:
    """The tests' designs and a few more, each with every kind of error."""
    linear = [
        Design(chebyshev(count, sll), spacing=spacing, harmonics=2)
        for count, sll, spacing in ((8, -40, 0.5), (16, -20, 0.7), (16, -50, 0.7), (30, -35, 0.5))
    ]
    planar = [
        *built_designs.PLANAR.values(),
        built_designs.product(7, -45),
        in_groups(built_designs.grid(6, 6, on_time=np.repeat([0.3, 0.7, 1, 1, 0.7, 0.3], 6)), 6),
        built_designs.grid(12, 2, spacing=0.3),
        built_designs.with_frequencies(built_designs.PLANAR["corners"], 2),
    ]
    designs = [*linear, built_designs.TWO_SWITCHES, *built_designs.GROUPED, *planar]
    return [
        with_model(design, tolerances=errors)
        for design in (*designs, *built_designs.NPM.values())
        for errors in built_designs.ERRORS
    ]


def monte_carlo(design: Design) -> list[float]:
    assert design.model.tolerances is not None
    batches = [built_levels(design, built) for built in built_batches(design, TRIALS, seed=0)]
    levels = [np.concatenate([batch[name] for batch in batches]) for name in ("sll", "sbl")]
    return list(np.quantile(levels, design.model.tolerances.required_yield, axis=1))


def summary(errors: np.ndarray) -> str:
    if not errors.size:
        return "none"
    return f"{np.sqrt(np.mean(errors**2)):.3f}, {np.abs(errors).max():.2f}"


def scans() -> None:
    designs = cases()
    with adjustable_constants() as cells:
        reference = np.array([monte_carlo(design) for design in designs])

        def errors() -> np.ndarray:
            names = ["sll_built", "sbl_built"]
            return np.vstack([d.model.measure(d.as_batch(), names) for d in designs]) - reference

        in_use = errors()
        print(f"\nThe rms and the worst error in dB, over {in_use.size} levels: {summary(in_use)}")
        print("The same over the levels that each constant affects")
        print("| Constant | Levels | Lower | In use | Higher |\n" + "|---" * 5 + "|")
        for constant, (lower, higher) in SCANS.items():
            cell = cells[constant]
            values, tried = (lower, cell.item(), higher), []
            for value in values:
                cell[0] = value
                tried.append(errors())
            cell[0] = values[1]
            affected = np.ptp(tried, axis=0) > AFFECTED_DB
            columns = [f"{v:g}: {summary(e[affected])}" for v, e in zip(values, tried, strict=True)]
            print(f"| `{constant}` | {affected.sum()} | {' | '.join(columns)} |", flush=True)


if __name__ == "__main__":
    for part in (fits, scans):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
