"""The linopy adapter: ``solve(model)`` in place of ``model.solve()``."""

from __future__ import annotations

from typing import Any

import numpy as np

import powerlp
from powerlp import Problem, Status
from powerlp._arrays import Vector
from powerlp.interfaces import _common

with _common.requires("linopy"):
    import linopy
    from linopy import constants

__all__ = ["solve"]

_CONDITIONS = {
    Status.OPTIMAL: "optimal",
    Status.INFEASIBLE: "infeasible",
    Status.UNBOUNDED: "unbounded",
    Status.INACCURATE: "imprecise",
    Status.ITERATION_LIMIT: "iteration_limit",
    Status.TIME_LIMIT: "time_limit",
    Status.INTERRUPTED: "user_interrupt",
}


def solve(model: linopy.Model, **options: Any) -> tuple[str, str]:
    """Solve a linopy model, and store the solution and the duals in it.

    Parameters
    ----------
    model : linopy.Model
        A linear program. Integer variables and quadratic terms raise ValueError.
    **options
        As for `powerlp.solve`.

    Returns
    -------
    status, termination_condition : str
        As from `linopy.Model.solve`, such as ``("ok", "optimal")``.
    """
    _require_linear(model)
    model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    result = powerlp.solve(_to_problem(matrices, maximize=model.sense == "max"), **options)
    condition = _CONDITIONS[result.status]
    if result.status == "inaccurate" and not _common.is_nearly_optimal(result):
        condition = "other"
    solution = constants.Solution()
    if result.x is not None and result.row_duals is not None:
        solution = constants.Solution(
            _by_label(result.x, matrices.vlabels, model._xCounter),
            _by_label(result.row_duals, matrices.clabels, model._cCounter),
            result.objective,
        )
    status = constants.Status.from_termination_condition(condition)
    model.solver = None
    model.reset_solution()
    outcome: tuple[str, str] = model.assign_result(
        constants.Result(status, solution, solver_name="powerlp")
    )
    return outcome


def _require_linear(model: Any) -> None:
    if not isinstance(model, linopy.Model):
        raise TypeError(f"model must be a linopy.Model, not {type(model).__name__}")
    refused = {
        "integer variables": [*model.integers, *model.binaries],
        "semi-continuous variables": list(model.semi_continuous),
        "SOS constraints": list(model.variables.sos),
        "indicator constraints": [name for name, c in model.constraints.items() if c.is_indicator],
        "quadratic terms": ["the objective"] if model.is_quadratic else [],
    }
    for kind, names in refused.items():
        if names:
            raise ValueError(f"powerlp solves only linear programs, without {kind}: {names[0]}")


def _to_problem(matrices: Any, *, maximize: bool) -> Problem:
    return Problem(
        matrices.c,
        [] if matrices.A is None else matrices.A,
        row_lower=np.where(matrices.sense == "<", -np.inf, matrices.b),
        row_upper=np.where(matrices.sense == ">", np.inf, matrices.b),
        col_lower=matrices.lb,
        col_upper=matrices.ub,
        maximize=maximize,
    )


def _by_label(values: Vector, labels: Any, count: int) -> Vector:
    """Spread the values over all of linopy's labels, with NaN for the masked ones."""
    spread = np.full(count, np.nan)
    spread[labels] = values
    return spread
