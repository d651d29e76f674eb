"""Checks an answer against the problem, sharing no code with any solver."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from powerlp import Problem, Result

Vector = NDArray[np.float64]

TOLERANCE = 1e-6
# What rounding may leave of a ray's entry that should be zero, relative to its terms.
RAY_ROUNDING = 1e-9
# A ray with larger leaks still counts if it rules out every point up to this size.
RAY_REACH = 1e8


def objective(problem: Problem, x: Vector) -> float:
    return float(problem.c @ x + problem.offset)


def same_objective(value: float, reference: float) -> bool:
    return abs(value - reference) <= TOLERANCE * (1 + abs(reference))


def primal_error(problem: Problem, x: Vector) -> float:
    """The largest violation of a row or a bound, relative to 1 + the size of its terms."""
    if not np.isfinite(x).all():
        return np.inf
    activity, size = _product(problem.A, x)
    rows = np.maximum(problem.row_lower - activity, activity - problem.row_upper) / (1 + size)
    cols = np.maximum(problem.col_lower - x, x - problem.col_upper) / (1 + abs(x))
    return float(max(rows.max(initial=0), cols.max(initial=0)))


def dual_error(problem: Problem, x: Vector, row_duals: Vector, reduced_costs: Vector) -> float:
    """The largest of the relative dual residual, multiplier of an absent bound, and gap."""
    sense = -1 if problem.maximize else 1
    priced, terms = _product(problem.A.T, row_duals)
    residual, size = abs(problem.c - priced - reduced_costs), 1 + abs(problem.c) + terms
    row_terms, row_leaks = _least(sense * row_duals, problem.row_lower, problem.row_upper)
    col_terms, col_leaks = _least(sense * reduced_costs, problem.col_lower, problem.col_upper)
    value = objective(problem, x)
    bound = sense * (row_terms.sum() + col_terms.sum()) + problem.offset
    gap = abs(value - bound) / (1 + abs(value))
    worst = np.concatenate([(residual + col_leaks) / size, row_leaks, [gap]]).max()
    return float(np.inf if np.isnan(worst) else worst)


def worst_error(problem: Problem, result: Result) -> float:
    if result.x is None or result.row_duals is None or result.reduced_costs is None:
        return np.inf
    dual = dual_error(problem, result.x, result.row_duals, result.reduced_costs)
    return max(primal_error(problem, result.x), dual)


def proves_infeasible(problem: Problem, ray: Vector | None) -> bool:
    """Whether min y'w over the row bounds exceeds max y'Ax over the column bounds."""
    if ray is None:
        crossed_rows = problem.row_lower > problem.row_upper
        return bool(crossed_rows.any() or (problem.col_lower > problem.col_upper).any())
    row_terms, row_leaks = _least(ray, problem.row_lower, problem.row_upper)
    priced, sizes = _product(problem.A.T, ray)
    col_terms, col_leaks = _least(-priced, problem.col_lower, problem.col_upper)
    terms = np.concatenate([row_terms, col_terms])
    return not row_leaks.any() and _outweighs(terms, col_leaks, sizes)


def proves_unbounded(problem: Problem, ray: Vector | None) -> bool:
    """Whether the ray improves the objective and meets no bound."""
    if ray is None or _blocked(ray, problem.col_lower, problem.col_upper).any():
        return False
    gains = (1 if problem.maximize else -1) * problem.c * ray
    change, sizes = _product(problem.A, ray)
    return _outweighs(gains, _blocked(change, problem.row_lower, problem.row_upper), sizes)


def is_proved(problem: Problem, result: Result) -> bool:
    """Whether the result carries a valid proof of its status."""
    if result.status == "infeasible":
        return proves_infeasible(problem, result.dual_ray)
    if result.status == "unbounded":
        return proves_unbounded(problem, result.primal_ray)
    return result.status == "optimal" and worst_error(problem, result) <= TOLERANCE


def _product(matrix: Any, vector: Vector) -> tuple[Vector, Vector]:
    """The product, and the size of each entry's terms."""
    return matrix @ vector, abs(matrix) @ abs(vector)


def _least(weights: Vector, lower: Vector, upper: Vector) -> tuple[Vector, Vector]:
    """The terms of min weights'v over the bounds, and the weights that meet an absent bound."""
    bound = np.where(weights > 0, lower, upper)
    present = np.isfinite(bound)
    return weights * np.where(present, bound, 0), np.where(present, 0, abs(weights))


def _blocked(change: Vector, lower: Vector, upper: Vector) -> Vector:
    return np.where(np.isfinite(np.where(change < 0, lower, upper)), abs(change), 0)


def _outweighs(terms: Vector, leaks: Vector, sizes: Vector) -> bool:
    margin = terms.sum()
    real_leak = leaks[leaks > RAY_ROUNDING * sizes].sum()
    return bool(margin > 16 * np.finfo(float).eps * abs(terms).sum() + RAY_REACH * real_leak)
