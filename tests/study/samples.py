from tmaa_pareto.study import Study

FLAT_TOP = {"shape": "flat_top", "region": [75, 105], "transition": 8}
COSECANT = {"shape": "cosecant_squared", "region": [95, 130], "transition": 8}
FREE_PHASE = {"min": -180, "max": 180}

EVERY_KEY = """\
name: every-key
array:
  elements: 8
  spacing: {min: 0.4, max: 0.8, uniform: false}
  symmetric: true
  amplitude: {min: 0.2, max: 1, step: 0.1, only: [1, 2]}
  phase: [0, -10, 20.5, 0]
switching:
  strategy: pulse_shifting
  on_time: {taylor: -30, nbar: 3}
  start: {min: 0, max: 1}
beam: {shape: pencil, direction: 80}
harmonics: 3
objectives: [sll, sbl, fnbw]
constraints: {directivity: 5, sbl2: -10}
goals:
  - {name: spec, sll: -20, sbl: -25}
search: {algorithm: nsga2, population: 20, evaluations: 100000, time_limit: 60, seeds: [3, 4]}
baselines:
  - algorithm: de
    name: first
    optional: true
    options: {CR: 0.5}
    weights: {sll: 2, sbl: 1}
    targets: {sll: -20}
    exponent: 1
    relative: true
    population: 10
    evaluations: 500
    seeds: 2
"""


def keys(array=(), switching=(), **others):
    """A small valid study's keys, with some changed. None leaves a key out."""
    return {
        "array": {"elements": 6, "spacing": 0.5, **dict(array)},
        "switching": {"strategy": "vas", **dict(switching)},
        "objectives": ["sll", "sbl", "fnbw"],
    } | others


def study(**changes):
    return Study(**keys(**changes))
