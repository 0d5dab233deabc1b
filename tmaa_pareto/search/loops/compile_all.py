"""Compiling the kernels that never measure a design, by calling them with nothing to do.

They share no code with those that do, so another process can compile them into the cache meanwhile.
"""

import numpy as np

from tmaa_pareto.kernels.jacobians import linearised_constraints
from tmaa_pareto.kernels.jacobians.p_norm import p_norm_peak
from tmaa_pareto.search.loops import costs, moves, programs


def compile_loops() -> None:
    row, table, stack = np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0, 0))
    whole, one = np.zeros(0, dtype=np.int64), np.zeros((1, 0))
    p_norm_peak(table, whole, whole, 0, 2, table)
    linearised_constraints.fill_constraints(table, row, table, stack, table, table, table)
    program = programs.Program(table, np.zeros(2), table, np.zeros(2), np.zeros(2))
    programs.fill_program(np.zeros((0, linearised_constraints.GRADIENT)), row, table, program)
    programs.learn_curvature(table, table, table, row, row, table, np.zeros((2, 0)))
    layout = moves.VariableLayout(
        row, row, row, row, row, row, whole, whole, whole, whole, whole, whole
    )
    moves.make_moves(one, layout, whole, row, table, table)
    chains = costs.ChainStates(np.zeros((1, 5, 0)), one, one, one, one)
    costs.fill_costs(table, table, row)
    costs.set_ceilings(chains, row, table)
    costs.accept_children(chains, table, table, row)
