"""Running a study: its seeds and baselines, on workers, with checkpoints."""

from tmaa_pareto.running.runner import run

__all__ = ["run"]
