"""Fills Numba's cache on every core: python -m tests.compile_kernels

Without it, each of pytest's workers would compile the same kernels at the same time.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tmaa_pareto.antenna.design import Design
from tmaa_pareto.antenna.elements.element import Cosine
from tmaa_pareto.antenna.model import Model
from tmaa_pareto.antenna.tolerances.errors import Tolerances
from tmaa_pareto.antenna.waveforms.switch import Switch, equal_steps
from tmaa_pareto.antenna.zones import Zone
from tmaa_pareto.search.loops.compile_all import compile_loops
from tmaa_pareto.search.loops.incremental.codes import compile_annealer

ERRORS = Tolerances(amplitude=0.25)
ON_OFF, WITH_STATES = Switch(), Switch(states=equal_steps(4))


def compile_linear(element, switch=ON_OFF):
    model = Model(element=element, switch=switch, tolerances=ERRORS, zones=(Zone((10, 20)),))
    model.warm_up(for_refining=True)
    model.sidelobe_directions(Design(np.ones(4), spacing=0.5, states=switch.states or None))


def compile_planar(switch=ON_OFF):
    zones = () if switch.states else (Zone((10, 20), phi=(0, 90)),)
    Model(is_planar=True, switch=switch, tolerances=ERRORS, zones=zones).warm_up(for_refining=True)


if __name__ == "__main__":
    slowest_first = [
        (compile_linear, Cosine(1)),
        (compile_planar,),
        (compile_planar, WITH_STATES),
        (compile_linear, None),
        (compile_linear, None, WITH_STATES),
        (compile_loops,),
        (compile_annealer,),
    ]
    with ProcessPoolExecutor() as pool:
        for job in [pool.submit(*call) for call in slowest_first]:
            job.result()
