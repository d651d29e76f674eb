"""The CVXPY adapter: ``problem.solve(solver=PowerLP())``."""

from __future__ import annotations

from typing import Any

import numpy as np

from powerlp import Problem, Result, Status, solve
from powerlp.interfaces import _common

with _common.requires("cvxpy"):
    from cvxpy import SolverError, settings
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers import utilities
    from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

__all__ = ["PowerLP"]

_STATUSES = {
    Status.OPTIMAL: settings.OPTIMAL,
    Status.INFEASIBLE: settings.INFEASIBLE,
    Status.UNBOUNDED: settings.UNBOUNDED,
    Status.INACCURATE: settings.OPTIMAL_INACCURATE,
    Status.ITERATION_LIMIT: settings.USER_LIMIT,
    Status.TIME_LIMIT: settings.USER_LIMIT,
    Status.INTERRUPTED: settings.USER_LIMIT,
}


class PowerLP(ConicSolver):
    """A CVXPY solver for linear programs. Integer variables and other cones are refused.

    Parameters
    ----------
    **options
        As for `powerlp.solve`. They may also be given to CVXPY's `solve`, except `method`, which
        it takes for itself. Our `Result` is in ``problem.solver_stats.extra_stats``.
    """

    # Only so that `apply` can refuse integers by name, which CVXPY 1.7 does not.
    MIP_CAPABLE = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS
    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options

    def name(self) -> str:
        return "POWERLP"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: Any) -> str:
        return "@misc{powerlp, title = {powerlp}, author = {{The powerlp authors}}}"

    def apply(self, problem: Any) -> Any:
        """Arrange the data, unless some variables are integer."""
        if problem.is_mixed_integer():
            raise SolverError("powerlp solves continuous problems, and this has integer variables")
        return super().apply(problem)

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any] | None,
        solver_cache: Any = None,
    ) -> tuple[Result, int]:
        """Solve min c'x with Ax = b in the first rows and Ax <= b in the rest."""
        sides = data[settings.B]
        is_equation = np.arange(len(sides)) < data[self.DIMS].zero
        lower, upper = data.get(settings.LOWER_BOUNDS), data.get(settings.UPPER_BOUNDS)
        problem = Problem(
            data[settings.C],
            data[settings.A],
            row_lower=np.where(is_equation, sides, -np.inf),
            row_upper=sides,
            col_lower=-np.inf if lower is None else lower,
            col_upper=np.inf if upper is None else upper,
        )
        options = {"verbose": verbose, **self._options, **(solver_opts or {})}
        # This one steers CVXPY's own reductions.
        options.pop("use_quad_obj", None)
        return solve(problem, **options), len(problem.c)

    def invert(self, solution: tuple[Result, int], inverse_data: Any) -> Solution:
        """Express the result in CVXPY's terms."""
        result, cols = solution
        status = _STATUSES[result.status]
        if result.status == "inaccurate" and not _common.is_nearly_optimal(result):
            status = settings.SOLVER_ERROR
        statistics = {
            settings.SOLVE_TIME: result.seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        multipliers = result.dual_ray if result.row_duals is None else result.row_duals
        duals = {}
        if multipliers is not None:
            constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = utilities.get_dual_values(
                -multipliers, utilities.extract_dual_value, constraints
            )
        if status not in settings.SOLUTION_PRESENT:
            failure = failure_solution(status, statistics)
            failure.dual_vars = duals
            return failure
        # CVXPY expects a point after any limit, even one that came before the first step.
        x = np.full(cols, np.nan) if result.x is None else result.x
        value = np.nan if result.objective is None else result.objective
        primals = {inverse_data[self.VAR_ID]: x}
        return Solution(status, value + inverse_data[settings.OFFSET], primals, duals, statistics)
