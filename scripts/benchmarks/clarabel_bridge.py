"""Clarabel on the dual program of `bcverify.solvers.bridge`, since picos does not drive it."""

import clarabel
import numpy as np
from scipy import sparse

from bcverify.solvers.bridge import solution_from
from bcverify.solvers.program import Program, Settings, Solution, Termination, positions


def solve(program: Program, settings: Settings) -> Solution:
    cost, columns = program.cost, program.columns()
    links, moments, gains, bounds, sizes = [], [], [], [cost], []
    for constraint in program.constraints:
        pattern, free = constraint.pattern, sparse.coo_array(constraint.free.T)
        rows = positions(columns, constraint.groups)[free.row]
        links.append(sparse.coo_array((free.data, (rows, free.col)), (len(cost), pattern.rows)))
        gains.append(constraint.rhs - settings.margin * pattern.margin)
        own = []
        for block in pattern.blocks:
            i, j = np.tril_indices(block.size)
            scale = sparse.diags_array(np.where(i == j, 1.0, 2**0.5))
            own.append(scale @ block.coefficients.T.tocsr()[i * block.size + j])
            bounds.append(settings.regularisation * (i == j))
            sizes.append(block.size)
        moments.append(sparse.vstack(own))
    matrix = sparse.csc_matrix(sparse.vstack([sparse.hstack(links), sparse.block_diag(moments)]))
    cones = [clarabel.ZeroConeT(len(cost)), *map(clarabel.PSDTriangleConeT, sizes)]
    options = clarabel.DefaultSettings()
    options.verbose, options.max_threads = False, settings.threads
    quadratic = sparse.csc_matrix((matrix.shape[1], matrix.shape[1]))
    data = (quadratic, -np.concatenate(gains), matrix, np.concatenate(bounds), cones, options)
    answer = clarabel.DefaultSolver(*data).solve()

    parts = iter(np.split(np.array(answer.z), np.cumsum([len(bound) for bound in bounds])))
    free = next(parts)
    grams = [[_unpack(next(parts), b.size) for b in c.pattern.blocks] for c in program.constraints]
    status = (
        Termination.CONVERGED
        if answer.status == clarabel.SolverStatus.Solved
        else Termination.STALLED
    )
    return solution_from(program, settings, status, free, grams)


def _unpack(triangle: np.ndarray, size: int) -> np.ndarray:
    i, j = np.tril_indices(size)
    matrix = np.zeros((size, size))
    matrix[i, j] = matrix[j, i] = triangle / np.where(i == j, 1.0, 2**0.5)
    return matrix
