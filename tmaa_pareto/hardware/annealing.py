"""The search for codes: a population of annealing walkers, or every setting if they are few."""

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.hardware.chosen_design import ChosenDesign
from tmaa_pareto.hardware.moves import Offsets
from tmaa_pareto.hardware.scoring import Scorer
from tmaa_pareto.hardware.setting_space import Setting, SettingSpace

# Set by hand; benchmarks/quantising.py measures what a change gains. The first two hold a small
# design's search to about a second. One that costs more to measure gets fewer of both.
EVALUATIONS = 200_000
WALKERS = 256
HOT, COLD = 0.2, 0.003  # The temperatures, as fractions of the usual change of cost in one step.
SWEEPS_PER_CULL = 20
CULLED = 0.1  # This fraction of the walkers, the worst, become copies of the best.
_BATCH = 4096  # Settings are measured this many at a time, to bound the memory.


def search_settings(chosen: ChosenDesign, space: SettingSpace) -> Setting:
    """The best setting found. The seed and the budget are fixed, so the answer is too."""
    offsets = Offsets(space)
    scorer = Scorer(chosen, space, offsets)
    # The exponent is above -1, so a large design gets somewhat more time.
    effort = _relative_work(space.design) ** -0.7
    evaluations, count = int(EVALUATIONS * effort), max(16, int(WALKERS * effort))
    if offsets.combinations <= max(evaluations, 1):
        everything = offsets.everything()
        for first in range(0, len(everything), _BATCH):
            scorer.costs(everything[first : first + _BATCH])
        return scorer.best

    random = np.random.default_rng(0)
    walkers = offsets.dithered(4 * count, random)
    walkers = walkers[np.argsort(scorer.costs(walkers), kind="stable")[:count]]
    _anneal(offsets, scorer, walkers, evaluations // count, random)
    if scorer.lost:
        scorer.penalise_misses()
        _anneal(offsets, scorer, walkers, evaluations // count // 2, random)
    return scorer.best


def _relative_work(design: Design) -> float:
    """Roughly what a design costs to measure, where 30 evenly spaced pulses cost 1."""
    if design.is_planar:  # Each spectral component is sampled at least 24 times a radius.
        disc = np.maximum(np.ptp(design.coordinates, axis=0), 6).prod() / 7.5**2
        components = 1 + design.harmonics * len(np.unique(design.frequency))
        return float(max(10 * disc * components, design.on_time.size / 30))
    gaps = np.diff(np.sort(design.position))
    uneven = not np.allclose(gaps, gaps[:1])
    sizes = [design.on_time.size / 30, design.harmonics / 20, uneven * gaps.sum() / 40]
    return float(np.maximum(sizes, 1).prod())


def _anneal(
    offsets: Offsets, scorer: Scorer, walkers: np.ndarray, sweeps: int, random: np.random.Generator
) -> None:
    costs = scorer.costs(walkers)
    changes = np.abs(scorer.costs(offsets.stepped(walkers, random)) - costs)
    changes = changes[np.isfinite(changes)]
    usual = np.median(changes) if len(changes) else 0.0
    culled = max(1, int(CULLED * len(walkers)))
    for sweep, temperature in enumerate(usual * np.geomspace(HOT, COLD, sweeps), start=1):
        trials = offsets.stepped(walkers, random)
        # Drawing the Metropolis threshold first lets the kernels drop a bad trial early.
        thresholds = costs + temperature * random.standard_exponential(len(walkers))
        trial_costs = scorer.costs(trials, thresholds)
        taken = trial_costs <= thresholds
        walkers[taken], costs[taken] = trials[taken], trial_costs[taken]
        if sweep % SWEEPS_PER_CULL == 0:
            order = np.argsort(costs, kind="stable")
            best, worst = order[:culled], order[-culled:]
            walkers[worst], costs[worst] = walkers[best], costs[best]
