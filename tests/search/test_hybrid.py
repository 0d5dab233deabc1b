import gc
import itertools
import os
import pickle
from contextlib import closing

import moocore
import numpy as np
import psutil
import pytest
from numba.core.registry import CPUDispatcher
from pymoo.optimize import minimize

import tmaa_pareto as tp
from tests import reference
from tests.switching.test_strategies import SWITCHING
from tmaa_pareto.antenna.tapers.classical import chebyshev
from tmaa_pareto.fronts.records import runs_of
from tmaa_pareto.kernels.jacobians.linearised_constraints import (
    CENTRE_SIGN,
    GRADIENT,
    METRIC_INDEX,
    SLACK,
)
from tmaa_pareto.search.budget import Budget
from tmaa_pareto.search.hybrid import Hybrid, warm_up, workers
from tmaa_pareto.search.hybrid.local_problem import LocalProblem
from tmaa_pareto.search.hybrid.starts import same_pattern
from tmaa_pareto.search.processes import Processes
from tmaa_pareto.study.examples import example_paths
from tmaa_pareto.study.usable import is_usable

SHAPING = {"amplitude": {"min": 0.2, "max": 1}, "phase": {"min": -180, "max": 180}}
BEAMS = {
    "pencil": ({"direction": 70}, {"spacing": {"min": 0.4, "max": 0.7, "uniform": False}}, "hpbw"),
    "difference": ({}, {"amplitude": {"min": 0.3, "max": 1, "step": 0.1}}, "drr"),
    "flat_top": ({"region": [70, 110], "transition": 12}, SHAPING | {"symmetric": True}, "ripple"),
    "cosecant_squared": ({"region": [100, 130], "transition": 12}, SHAPING, "ripple"),
}


def study_of(elements=12, array=None, switching=None, evaluations=20_000, **sections):
    return tp.Study(
        array={"elements": elements, "spacing": 0.5} | (array or {}),
        switching=switching or {"strategy": "vas"},
        **{"objectives": ["sll", "sbl", "fnbw"], "search": {"evaluations": evaluations}} | sections,
    )


def any_study(strategy, shape, evaluations=6000):
    beam, array, own_metric = BEAMS[shape]
    return study_of(
        9,
        array,
        {"strategy": strategy} | SWITCHING[strategy],
        evaluations,
        beam=beam | {"shape": shape},
        harmonics=2,
        objectives=["sll", "sbl", own_metric, "sideband_power"],
        constraints={"directivity": 0, "fnbw": 120},
    )


def searched(study, threads=1, seed=1):
    search = Hybrid(study.search.population)
    budget = Budget(study.search.evaluations)
    search.setup(tp.TMAAProblem(study, threads=threads), termination=budget, seed=seed)
    return search


@pytest.mark.parametrize(("strategy", "shape"), list(itertools.product(SWITCHING, BEAMS)))
def test_every_strategy_and_beam_gives_a_true_front(strategy, shape):
    study = any_study(strategy, shape)
    result = searched(study).run()
    objectives, beyond = result.problem.evaluate(result.X)
    assert pytest.approx(objectives, abs=1e-6) == result.F
    assert np.all(beyond <= 1e-9) and moocore.is_nondominated(result.F).all()
    assert pytest.approx(study.space.variables.snap(result.X), abs=1e-12) == result.X
    assert len(result.X) > 1


@pytest.mark.parametrize(
    ("strategy", "shape"), list(itertools.product(["pulse_shifting", "sots", "npm"], BEAMS))
)
def test_linearised_constraints_predict_a_small_step(strategy, shape):
    local = LocalProblem(tp.TMAAProblem(any_study(strategy, shape)))
    variables, random = local.variables, np.random.default_rng(2)
    free, span = np.flatnonzero(variables.smooth), variables.high - variables.low
    vector = variables.sample(1, random)[0]
    vector[free] = (variables.low + random.uniform(0.2, 0.8, len(span)) * span)[free]
    step, moved = random.normal(0, 1e-6, len(free)), vector.copy()
    moved[free] += step * span[free]
    before, after = local.values(np.array([vector, moved]))
    found = local.linearise(vector, before, free)
    changes = found[:, GRADIENT:] @ step - found[:, SLACK]
    for owner, name in enumerate(local.names):
        own = found[:, METRIC_INDEX] == owner
        sides = [
            changes[own & (found[:, CENTRE_SIGN] == side)].max()
            for side in set(found[own, CENTRE_SIGN])
        ]
        assert np.mean(sides) == pytest.approx(after[owner] - before[owner], rel=0.05, abs=2e-6), (
            name
        )


def test_one_objective_reaches_the_dolph_chebyshev_limit():
    limit = tp.evaluate(tp.Design(chebyshev(20, -45), spacing=0.5))["fnbw"]
    front = tp.run(study_of(20, objectives=["sll"], constraints={"fnbw": limit}))
    assert front["sll"].item() == pytest.approx(-45, abs=0.02)


@pytest.mark.parametrize(
    "name", ["de-2-tapered", "de-3a-low-sidelobe", "shift-16-chebyshev", "chapter-2-sum"]
)
def test_published_goals_are_met_by_designs_that_the_reference_confirms(name):
    study = tp.load_study(example_paths()[name]).replace(search={"evaluations": 300_000})
    front = tp.run(study)
    for verdict in front.tmaa.goals():
        assert verdict.met, verdict
        found = reference.measure(front.tmaa.design(verdict.solution))
        assert all(found[metric] <= limit + 0.01 for metric, limit in verdict.limits.items())


def test_hybrid_beats_nsga2_on_equal_evaluations():
    study = study_of(24, constraints={"sll": -15, "sbl": -15, "fnbw": 16}, evaluations=40_000)
    rival = study.replace(search={"algorithm": "nsga2", "evaluations": 40_000})
    ours, theirs = (
        moocore.hypervolume(
            np.column_stack([front["sll"], front["sbl"].clip(-50), front["fnbw"]]),
            ref=[-15, -15, 16],
        )
        for front in (tp.run(study), tp.run(rival))
    )
    assert ours > 1.05 * theirs


def test_a_small_space_is_enumerated_and_its_front_is_exact():
    study = study_of(8, {"symmetric": True}, {"strategy": "qas", "levels": 5}, search={})
    everything = np.array(list(itertools.product(np.arange(1, 6) / 5, repeat=4)))
    values = tp.TMAAProblem(study).evaluate(everything).round(5)
    front = tp.run(study)
    found = np.column_stack([front[name] for name in study.objectives]).round(5)
    (run,) = runs_of(front)
    assert (run.exact, run.evaluations) == (True, 625)
    assert {*map(tuple, values[moocore.is_nondominated(values)])} == {*map(tuple, found)}


@pytest.mark.parametrize("evaluations", [1, 7, 100, 999, 12_345])
@pytest.mark.parametrize("strategy", ["vas", "qas", "bots"])
def test_the_budget_is_kept_exactly(strategy, evaluations):
    switching = {"strategy": strategy} | SWITCHING[strategy]
    search = searched(study_of(switching=switching, evaluations=evaluations))
    assert len(search.run().X) > 0
    assert search.evaluator.n_eval == evaluations


def test_the_result_depends_on_the_seed_but_not_on_threads_or_pickling():
    study = study_of(evaluations=40_000, goals=[{"name": "low", "sll": -25, "sbl": -20}])
    broken = searched(study, threads=3)
    while broken.has_next():
        broken.next()
        broken = pickle.loads(pickle.dumps(broken))
    assert np.array_equal(broken.result().X, searched(study).run().X)
    assert not np.array_equal(broken.result().X, searched(study, seed=2).run().X)


def test_thinning_keeps_the_extremes_and_the_goals_and_shuns_the_tail():
    goals = [{"name": "narrow", "sll": -17, "sbl": -25, "fnbw": 18}]
    search = searched(study_of(16, goals=goals, search={"evaluations": 60_000, "population": 40}))
    kept, everything = search.run().F, search._archive.front.values
    assert len(kept) == 40 and len(everything) > 300
    usable = everything[is_usable(search.problem.study, ["sll", "sbl", "fnbw"], everything)]
    assert kept.min(axis=0) == pytest.approx(usable.min(axis=0), abs=1e-5)
    assert np.all(kept <= [-17, -25, 18], axis=1).any()
    sll, sbl, fnbw = kept.T
    assert sbl.min() == -120
    assert np.mean((sll < -10) & (sll > -70) & (fnbw < 45) & (sbl > -70)) > 0.6


def test_plain_pymoo_can_drive_it():
    result = minimize(tp.TMAAProblem(study_of()), Hybrid(), ("n_eval", 3000), seed=1)
    assert result.algorithm.evaluator.n_eval == 3000 and result.F[:, 0].min() < -25


@pytest.mark.parametrize("shape", ["flat_top", "cosecant_squared"])
def test_reflecting_roots_keeps_the_carrier_pattern(shape):
    local = LocalProblem(tp.TMAAProblem(any_study("vas", shape)))
    random = np.random.default_rng(0)
    start = local.measured(local.variables.sample(1, random))
    others = local.measured(same_pattern(local, start.vectors[0], 6, random))
    assert others.values[:, [0, 2]] == pytest.approx(start.values[[0] * 6][:, [0, 2]], abs=0.01)
    assert len(np.unique(others.vectors.round(3), axis=0)) > 1


def test_worker_processes_change_nothing_even_when_killed():
    study = study_of(evaluations=10**9)
    alone, helped = searched(study), searched(study, threads=2)
    workers.process_map(abs, 2, 2, study.model)
    ((worker, ready),) = next(iter(workers._workers.values()))
    ready.result(timeout=120)
    process = psutil.Process(worker.submit(os.getpid).result())
    idle = process.cpu_times().user
    try:
        for step in range(8):
            if step == 6:
                assert process.cpu_times().user > idle
                process.kill()
            helped.next()
    finally:
        workers.stop_workers()
    for _ in range(8):
        alone.next()
    workers.stop_workers()
    assert np.array_equal(alone.opt.get("X"), helped.opt.get("X"))


def signatures_in_memory():
    dispatchers = [found for found in gc.get_objects() if type(found) is CPUDispatcher]
    return {f"{each.__name__}{types}" for each in dispatchers for types in each.signatures}


def signatures_before_warm_up_and_around_searches():
    studies = [any_study("sots", "flat_top"), any_study("qas", "pencil")]
    cold = signatures_in_memory()
    warm_up(studies[0].model, alone=True)
    warm = signatures_in_memory()
    for study in studies:
        searched(study).run()
    return cold, warm, signatures_in_memory()


def test_the_warm_up_leaves_nothing_to_compile_or_load():
    with closing(Processes(1)) as fresh:
        cold, warm, used = fresh.submit(signatures_before_warm_up_and_around_searches).result()
    assert warm > cold and used == warm
