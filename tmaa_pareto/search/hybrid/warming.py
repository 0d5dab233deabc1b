"""Compiles the search's Numba kernels before its clock starts.

On a first run, a second process compiles the search's loops into the disk cache while this one
compiles the measuring kernels.
"""

from concurrent.futures import Future, wait
from contextlib import ExitStack, closing

from numba.core import event

from tmaa_pareto.antenna.model import Model
from tmaa_pareto.search.hybrid.coding import has_coded_beams
from tmaa_pareto.search.loops.compile_all import compile_loops
from tmaa_pareto.search.loops.incremental.codes import compile_annealer
from tmaa_pareto.search.processes import Processes, may_start_processes
from tmaa_pareto.search.threads import available_cores
from tmaa_pareto.switching.space import DesignSpace


class _SecondCompiler(event.Listener):
    """Starts that process when Numba begins to compile, which shows that the cache is cold."""

    def __init__(self, cleanup: ExitStack) -> None:
        self._cleanup = cleanup
        self.started: list[Future[None]] = []

    def on_start(self, _: object) -> None:
        if not self.started:
            process = self._cleanup.enter_context(closing(Processes(1)))
            self.started = [process.submit(compile_loops)]

    def on_end(self, _: object) -> None:
        pass


def warm_up_annealer(space: DesignSpace) -> None:
    """Compile or load the annealer of coding matrices, if this space has any use for it."""
    if has_coded_beams(space):
        compile_annealer()


def warm_up(model: Model, alone: bool = False) -> None:
    """Compile or load every kernel of the search. With `alone`, start no second process."""
    with ExitStack() as cleanup:
        second = _SecondCompiler(cleanup)
        if not alone and available_cores() > 1 and may_start_processes():
            cleanup.enter_context(event.install_listener("numba:compile", second))
        model.warm_up(for_refining=True)
        wait(second.started)
    compile_loops()
