"""Compiling the search's kernels before its clock starts."""

from concurrent.futures import Future, wait
from contextlib import ExitStack, closing

import numpy as np
from numba.core import event

from tmaa_pareto.antenna import measuring
from tmaa_pareto.antenna.design import Design
from tmaa_pareto.search.hybrid.linearising import find_lobes
from tmaa_pareto.search.loops.compile_all import rehearse
from tmaa_pareto.search.processes import Processes, may_start_processes
from tmaa_pareto.search.threads import available_cores


class _SecondCompiler(event.Listener):
    """Starts a process on the rest of the kernels, if the first ones turn out not to be cached."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self.started: list[Future[None]] = []

    def on_start(self, _: object) -> None:
        if not self.started:
            self.started = [self._cleanup.enter_context(closing(Processes(1))).submit(rehearse)]

    def on_end(self, _: object) -> None:
        pass


def warm_up(alone: bool = False) -> None:
    """Compile every kernel of the search, or load it from the cache."""
    with ExitStack() as cleanup:
        second = _SecondCompiler(cleanup)
        if not alone and available_cores() > 1 and may_start_processes():
            cleanup.enter_context(event.install_listener("numba:compile", second))
        measuring.warm_up()
        design = Design([1, 0.5], spacing=0.5)
        find_lobes(design.as_batch(), measuring.beam_code(design.beam), np.ones(12, dtype=bool))
        wait(second.started)
    rehearse()
