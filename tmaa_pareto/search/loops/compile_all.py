"""Compiles the search's kernels that measure no design, by calling them on empty arrays.

They share no code with the measuring kernels, so a second process can compile them into the disk
cache while the first compiles those.
"""

import numpy as np

from tmaa_pareto.kernels.jacobians import linearised_constraints
from tmaa_pareto.kernels.jacobians.p_norm import p_norm_peak
from tmaa_pareto.search.loops import costs, moves, programs


def compile_loops() -> None:
    vector, matrix, tensor = np.zeros(0), np.zeros((0, 0)), np.zeros((0, 0, 0))
    integers, one_row = np.zeros(0, dtype=np.int64), np.zeros((1, 0))
    p_norm_peak(matrix, integers, integers, 0, 2, matrix)
    linearised_constraints.fill_constraints(matrix, vector, matrix, tensor, matrix, matrix, matrix)
    program = programs.Program(matrix, np.zeros(2), matrix, np.zeros(2), np.zeros(2))
    programs.fill_program(np.zeros((0, linearised_constraints.GRADIENT)), vector, matrix, program)
    programs.update_hessian(matrix, matrix, matrix, vector, vector, matrix, np.zeros((2, 0)))
    layout = moves.VariableLayout(
        vector,
        vector,
        vector,
        vector,
        vector,
        vector,
        integers,
        integers,
        integers,
        integers,
        integers,
        integers,
    )
    moves.make_moves(one_row, layout, integers, vector, matrix, matrix)
    chains = costs.ChainStates(np.zeros((1, 5, 0)), one_row, one_row, one_row, one_row)
    costs.fill_costs(matrix, matrix, vector)
    costs.set_ceilings(chains, vector, matrix)
    costs.accept_children(chains, matrix, matrix, vector)
