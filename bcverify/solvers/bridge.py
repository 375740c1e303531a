"""General SDP solvers, through picos.

picos is given the dual program

    maximise Σ (b_g - ε e_g)ᵀ y_g    subject to    Σ F_gᵀ y_g = c,    ρ I - A_gbᵀ(y_g) ⪰ 0,

whose multipliers are z and X. It has one variable per row, not one per Gram entry, which is the
form that these solvers are fast on. Each margin t_g is fixed at ε.
"""

from typing import Any

import cvxopt.solvers
import numpy as np
import picos
from scipy.sparse import coo_array

from bcverify.solvers.program import (
    Array,
    Iterate,
    LicenceError,
    Program,
    Settings,
    Solution,
    SolverError,
    Termination,
)

_TOLERANCES = {"cvxopt": 1e-7}
"""Tighter than this, cvxopt overshoots or divides by zero. The others take the default below."""
_TOLERANCE = 1e-9
_ITERATIONS = 100
_MOSEK_LICENCE_CODES = range(1000, 1029)


def solve(program: Program, settings: Settings, solver: str) -> Solution:
    model, links, cones = _assemble(program, settings)
    tolerance = _TOLERANCES.get(solver, _TOLERANCE)
    options = dict(cvxopt.solvers.options)  # they are global, and picos replaces them
    try:
        answer = model.solve(
            solver=solver,
            primals=None,
            duals=None,
            max_iterations=_ITERATIONS,
            abs_prim_fsb_tol=tolerance,  # picos hands MOSEK these two,
            abs_dual_fsb_tol=tolerance,
            rel_prim_fsb_tol=tolerance,  # and the others these
            rel_dual_fsb_tol=tolerance,
            rel_ipm_opt_tol=tolerance,
            abs_ipm_opt_tol=tolerance,
            cvxopt_kktsolver="qr",  # cvxopt's own default; picos would fall back on a dense LDL
            mosek_params={"MSK_IPAR_NUM_THREADS": settings.threads},  # it would take every core
        )
    except Exception as error:  # each solver has its own ways to fail
        if solver == "mosek" and getattr(error, "errno", None) in _MOSEK_LICENCE_CODES:
            fix = "Set MOSEKLM_LICENSE_FILE to a valid licence, or choose another solver"
            why = " ".join(str(error).split()).rstrip(".")
            raise LicenceError(f"MOSEK has no licence for this run: {why}. {fix}") from None
        raise SolverError(f"{solver} failed: {type(error).__name__}: {error}") from error
    finally:
        cvxopt.solvers.options.clear()
        cvxopt.solvers.options.update(options)
    if any(link.dual is None for link in links):
        return Solution(Termination.STALLED, None, [])
    free = -np.concatenate([np.ravel(link.dual) for link in links])
    grams = [[np.atleast_2d(np.array(cone.dual)) for cone in own] for own in cones]
    status = Termination.CONVERGED if answer.claimedStatus == "optimal" else Termination.STALLED
    return solution_from(program, settings, status, free, grams)


def solution_from(
    program: Program, settings: Settings, status: Termination, free: Array, grams: list[list[Array]]
) -> Solution:
    """A general solver's last point, with each Gram matrix projected onto its cone."""
    if not all(np.isfinite(x).all() for x in (free, *(gram for own in grams for gram in own))):
        return Solution(Termination.STALLED, None, [])
    spectra = [[np.linalg.eigh(gram) for gram in own] for own in grams]
    factors = [[vectors * np.sqrt(values.clip(0)) for values, vectors in own] for own in spectra]
    objective = float(program.cost @ free)
    margins = [settings.margin] * len(program.constraints)
    return Solution(status, objective, [Iterate(objective, free, factors, margins)])


def _sparse(matrix: Any) -> Any:
    entries = coo_array(matrix)
    rows, columns = (index.tolist() for index in entries.coords)
    return picos.Constant(cvxopt.spmatrix(entries.data.tolist(), rows, columns, entries.shape))


def _assemble(program: Program, settings: Settings) -> tuple[Any, list[Any], list[list[Any]]]:
    """The model, its equations for each group of z, and its cones for each constraint."""
    model = picos.Problem()
    gains, cones = [], []
    pulls: list[list[Any]] = [[] for _ in program.costs]
    for g, constraint in enumerate(program.constraints):
        pattern = constraint.pattern
        y = picos.RealVariable(f"y{g}", pattern.rows)
        gains.append(_sparse((constraint.rhs - settings.margin * pattern.margin)[None]) * y)
        ends = np.cumsum([len(program.costs[group]) for group in constraint.groups])
        for group, part in zip(constraint.groups, np.split(constraint.free.T, ends), strict=False):
            pulls[group].append(_sparse(part) * y)
        own = []
        for block in pattern.blocks:
            moments = (_sparse(block.coefficients.T) * y).reshaped((block.size, block.size))
            own.append(
                model.add_constraint(moments << settings.regularisation * np.eye(block.size))
            )
        cones.append(own)
    links = [
        model.add_constraint(picos.sum(parts) == cost)
        for parts, cost in zip(pulls, program.costs, strict=True)
    ]
    model.set_objective("max", picos.sum(gains))
    return model, links, cones
