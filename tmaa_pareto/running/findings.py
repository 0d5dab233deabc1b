"""Turning what the jobs found into a front, and what the user should know about it."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from tmaa_pareto.advice import planar_beam
from tmaa_pareto.analysis.front.merging import merge, violation
from tmaa_pareto.antenna.metrics import metric
from tmaa_pareto.antenna.waveforms import ramps
from tmaa_pareto.errors import NoResultError
from tmaa_pareto.fronts.records import BaselineRecord, RunRecord, runs_of, with_records
from tmaa_pareto.fronts.schema import design_of, designs_of, metrics_of, study_of
from tmaa_pareto.running.jobs import JobStatus
from tmaa_pareto.study import Study
from tmaa_pareto.study.shortfalls import describe_shortfall, shortfalls

_WATCHED_HARMONICS = 30  # by then a single pulse's envelope, 1/(pi k), is down to -39 dB
_HIDDEN_MARGIN_DB = 3.0  # twice the power
_TRANSITION_MARGIN_DB = 1.0  # these lobes are only sampled, so a smaller excess is not reported
_PULLED_DB = 0.1  # of pointing loss: about a tenth of the half-power width
_SHALLOW_NULL_DB = -30.0


def assemble(
    study: Study, statuses: Sequence[JobStatus], partial: bool, starts: xr.Dataset | None
) -> xr.Dataset:
    """The front over all seeds, with their records."""
    runs = [s.record for s in statuses if isinstance(s.record, RunRecord)]
    baselines = [s.record for s in statuses if isinstance(s.record, BaselineRecord)]
    if not any(run.front.sizes["solution"] for run in runs):
        raise NoResultError(_why_nothing(study, statuses))
    front = merge(study, [run.front for run in runs]).assign_attrs(partial=int(partial))
    return with_records(front, runs, baselines, starts)


def _why_nothing(study: Study, statuses: Sequence[JobStatus]) -> str:
    designs = [status.nearest for status in statuses if status.nearest is not None]
    nearest = min(designs, key=lambda design: violation(study, design)[0], default=None)
    metrics = {} if nearest is None else metrics_of(nearest)
    missed = shortfalls(metrics, study.constraints) if metrics else {}
    if not missed:
        return "the search found no design that radiates: every on_time or amplitude was 0"
    lines = ["no feasible design was found. The nearest misses the constraint on"]
    for name, amount in missed.items():
        reached, limit = (metric(name).format(m[name]) for m in (metrics, study.constraints))
        lines.append(f"  {describe_shortfall(name, amount)}: it has {reached}, against {limit}")
    if any(isinstance(s.record, RunRecord) and s.record.exact for s in statuses):
        lines.append("Every design was tried. Relax a constraint, or free more of the array.")
    else:
        lines.append("Relax a constraint, free more of the array, or raise search.evaluations.")
    return "\n".join(lines)


def cautions(front: xr.Dataset) -> Iterator[str]:
    if infeasible := [str(run.seed) for run in runs_of(front) if not run.front.sizes["solution"]]:
        seeds = "seed" if len(infeasible) == 1 else "seeds"
        yield f"{seeds} {', '.join(infeasible)} found no feasible design"
    yield from _hidden_harmonics(front)
    yield from _lobes_in_transitions(front)
    yield from _short_pulses(front)
    yield from _pulled_beams(front)
    yield from _filled_nulls(front)
    yield from _oblique_beams(front)


def _oblique_beams(front: xr.Dataset) -> Iterator[str]:
    """Widths are read along x and y, which leaves a search free to widen the beam between them."""
    if not study_of(front).model.is_planar:
        return
    cuts = {s: planar_beam.wide_cut(design_of(front, s)) for s in front["solution"].values}
    if wide := {solution: cut for solution, cut in cuts.items() if cut}:
        worst = max(wide, key=wide.__getitem__)
        yield (
            f"in {len(wide)} of {len(cuts)} solutions, the main beam is far wider between x and y "
            f"than fnbw and hpbw say. That of solution {worst} is {wide[worst].words()}. Add "
            "directivity to the objectives or the constraints, as it counts the whole beam"
        )


def _short_pulses(front: xr.Dataset) -> Iterator[str]:
    if not (ramp := study_of(front).model.switch.rise_time):
        return
    short = ramps.too_short(ramps.shortest_intervals(designs_of(front)), ramp).any(axis=1)
    if count := short.sum():
        yield (
            f"in {count} of {short.size} solutions, a pulse or a gap is shorter than the ramp "
            f"of {ramp:g} of the period. {ramps.EFFECT}"
        )


def _pulled_beams(front: xr.Dataset) -> Iterator[str]:
    """With fixed phases nothing holds the beam against the slope of the elements' pattern."""
    study = study_of(front)
    is_watched = "pointing_loss" in (*study.objectives, *study.constraints)
    if study.element is None or is_watched or "pointing_loss" not in front:
        return
    losses = front["pointing_loss"].values
    if count := (losses > _PULLED_DB).sum():
        design = design_of(front, int(losses.argmax()))
        (peak,), _ = design.model.sidelobe_directions(design)
        place = design.model.geometry.direction_words(peak, study.angles)
        yield (
            f"in {count} of {len(losses)} solutions, the beam peaks away from its direction. The "
            f"worst is solution {losses.argmax()}, at {place}. The "
            "elements' pattern pulls a steered beam: free the phases, and the search holds it"
        )


def _filled_nulls(front: xr.Dataset) -> Iterator[str]:
    """Symmetric drives give a difference beam its null only if the elements' fields agree."""
    model = study_of(front).model
    if model.beam.shape != "difference" or model.element is None or model.element.patterns == 1:
        return
    designs = [design_of(front, solution) for solution in front["solution"].values]
    angles = np.append(model.beam.angle or 0.0, model.directions(designs[0]))
    fields = np.array([design.field(angles) for design in designs])
    levels = 20 * np.log10(fields[:, 0] / fields.max(axis=1) + 1e-30)
    if count := (levels > _SHALLOW_NULL_DB).sum():
        yield (
            f"in {count} of {len(levels)} solutions, the elements' unequal patterns fill the "
            f"difference beam's null to above {_SHALLOW_NULL_DB:g} dB, which no metric counts. The "
            f"worst is solution {levels.argmax()}, at {levels.max():.2f} dB"
        )


def _hidden_harmonics(front: xr.Dataset) -> Iterator[str]:
    """Repeated pulses can push sidebands above the harmonics that `sbl` covers."""
    study = study_of(front)
    orders = range(study.harmonics + 1, _WATCHED_HARMONICS + 1)
    if not orders:
        return
    levels = study.model.measure(designs_of(front), [f"sbl{order}" for order in orders])
    excess = levels - front["sbl"].values[:, None]
    if count := (excess.max(axis=1) > _HIDDEN_MARGIN_DB).sum():
        solution, column = np.unravel_index(excess.argmax(), excess.shape)
        yield (
            f"in {count} of {len(excess)} solutions, a harmonic above the {study.harmonics} that "
            f"sbl covers exceeds sbl by over {_HIDDEN_MARGIN_DB:g} dB. The worst is harmonic "
            f"{orders[column]} of solution {solution}, at {levels[solution, column]:.2f} dB, "
            f"{excess.max():.2f} dB over. Set `harmonics: {_WATCHED_HARMONICS}` to count them"
        )


def _lobes_in_transitions(front: xr.Dataset) -> Iterator[str]:
    """`sll` does not look inside a shaped beam's transition, where a wide one leaves room."""
    beam = study_of(front).beam
    if beam.region is None:
        return
    ends = zip(beam.region, np.clip(beam.sidelobe_edges, 0, 180), strict=True)
    angles = np.array([np.linspace(*beam.region, 65), *(np.linspace(*e, 65) for e in ends)])
    excess = np.zeros(front.sizes["solution"])
    for solution, sll in enumerate(front["sll"].values):
        levels = design_of(front, solution).field(angles.ravel()).reshape(angles.shape)
        for band in levels[1:]:
            lowest_yet = np.minimum.accumulate(band)
            lobes = band[(band > lowest_yet) & (lowest_yet < band[0] / 2)]
            level = 20 * np.log10(lobes.max(initial=0) / levels.max() + 1e-30)
            excess[solution] = max(excess[solution], level - sll)
    if count := (excess > _TRANSITION_MARGIN_DB).sum():
        yield (
            f"in {count} of {len(excess)} solutions, a lobe inside the transition is over "
            f"{_TRANSITION_MARGIN_DB:g} dB above sll, which begins beyond it. The worst is in "
            f"solution {excess.argmax()}, {excess.max():.2f} dB over. Narrow the transition to "
            "count such lobes, and leave fnbw out of the objectives"
        )
