"""The checks of the front that a run has found."""

import xarray as xr

from tmaa_pareto.advice import beamwidth, pointing, pulses, shaped_beams, sidebands
from tmaa_pareto.advice.wording import Advice, for_each_beam
from tmaa_pareto.antenna.beams import Beam
from tmaa_pareto.fronts.records import runs_of
from tmaa_pareto.fronts.schema import designs_of, study_of


def advise_front(front: xr.Dataset) -> Advice:
    """What the metrics do not show. The solutions must be numbered from 0, as a run's are."""
    if infeasible := [str(run.seed) for run in runs_of(front) if not run.front.sizes["solution"]]:
        seeds = "seed" if len(infeasible) == 1 else "seeds"
        yield f"{seeds} {', '.join(infeasible)} found no feasible design"
    study, designs = study_of(front), designs_of(front)
    model = study.model

    def advise_beam(beam: Beam) -> Advice:
        suffix = f"_beam{model.beams.index(beam) + 1}" if model.other_beams else ""
        if beam.shaped:
            sll = front[f"sll{suffix}"].values
            yield from shaped_beams.transition_lobes_in_front(model, designs, beam, sll)
        if beam.shape == "difference":
            yield from pointing.filled_nulls_in_front(study, front[f"null_depth{suffix}"].values)
        yield from beamwidth.oblique_beams_in_front(model, designs, beam)

    yield from sidebands.hidden_harmonics_in_front(model, designs)
    yield from pulses.short_pulses_in_front(model, designs)
    if "pointing_loss" in front:
        yield from pointing.squint_in_front(study, designs, front["pointing_loss"].values)
    yield from for_each_beam(model, advise_beam)
