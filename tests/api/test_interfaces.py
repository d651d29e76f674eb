"""The same models through each modelling layer, against HiGHS."""

from dataclasses import dataclass

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

import powerlp

SIGNS = ("<=", "<=", ">=", "==")


@dataclass
class Model:
    """Rows A x (SIGNS) b, with 0 <= x <= upper."""

    c: np.ndarray
    A: np.ndarray
    b: np.ndarray
    upper: float
    maximize: bool
    integer: bool = False

    def rows(self, activity):
        for k, (sign, side) in enumerate(zip(SIGNS, self.b.tolist(), strict=True)):
            row = activity(self.A[k].tolist())
            yield row <= side if sign == "<=" else row >= side if sign == ">=" else row == side


@dataclass
class Outcome:
    status: str
    objective: float | None = None
    x: list | None = None
    # The objective's derivative by each right-hand side.
    duals: list | None = None


def feasible(seed=0, maximize=False):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(4, 7))
    sides = matrix @ rng.uniform(0, 1, 7) + [0.3, 0.3, -0.3, 0]
    return Model(rng.normal(size=7), matrix, sides, 2.0, maximize)


def by_highs(model):
    sense, flip = -1 if model.maximize else 1, np.array([1, 1, -1])
    inequalities = (flip[:, None] * model.A[:3], flip * model.b[:3])
    found = scipy.optimize.linprog(
        sense * model.c, *inequalities, model.A[3:], model.b[3:], (0, model.upper)
    )
    duals = [*(flip * found.ineqlin.marginals), *found.eqlin.marginals]
    return Outcome("optimal", sense * found.fun, found.x, sense * np.array(duals))


def dot(coefficients, variables):
    return sum(a * v for a, v in zip(coefficients, variables, strict=True))


class Layer:
    """Each subclass builds a Model in its library, solves it, and reads an Outcome back."""

    @pytest.mark.parametrize("maximize", [False, True])
    @pytest.mark.parametrize("seed", range(3))
    def test_values_and_duals_match_highs(self, seed, maximize):
        model = feasible(seed, maximize)
        ours, theirs = self.solve(model), by_highs(model)
        assert (ours.status, ours.objective) == ("optimal", pytest.approx(theirs.objective))
        assert_allclose(ours.x, theirs.x, atol=1e-6)
        assert_allclose(ours.duals, theirs.duals, atol=1e-6)

    def test_infeasible(self):
        model = feasible()
        model.b[3] = 1000
        assert self.solve(model).status == "infeasible"

    def test_unbounded(self):
        model = feasible()
        model.upper, model.c[0], model.A[:, 0] = np.inf, -1, [-1, -1, 1, 0]
        assert self.solve(model).status == "unbounded"

    def test_time_limit(self):
        assert self.solve(feasible(), time_limit=0).status == "limit"

    def test_verbosity(self, capsys):
        self.solve(feasible())
        assert "powerlp" not in capsys.readouterr().out
        self.solve(feasible(), verbose=True)
        assert "Status:     optimal" in capsys.readouterr().out

    def test_options_are_passed_on(self, capsys):
        assert self.solve(feasible(), verbose=True, method="power", max_iter=2).status == "limit"
        assert "power method" in capsys.readouterr().out
        with pytest.raises(TypeError, match="unheard_of"):
            self.solve(feasible(), unheard_of=1)

    def test_integers_are_refused(self):
        model = feasible()
        model.integer = True
        with pytest.raises(Exception, match="integer"):
            self.solve(model)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
class TestCvxpy(Layer):
    @pytest.fixture(autouse=True)
    def library(self):
        self.cp = pytest.importorskip("cvxpy")
        from powerlp.interfaces.cvxpy import PowerLP

        self.solver = PowerLP

    def solve(self, model, method="hybrid", **options):
        cp = self.cp
        x = cp.Variable(7, bounds=[0, model.upper], integer=model.integer)
        rows = list(model.rows(lambda a: np.array(a) @ x))
        problem = cp.Problem(
            (cp.Maximize if model.maximize else cp.Minimize)(model.c @ x + 5), rows
        )
        problem.solve(solver=self.solver(method=method), **options)
        if problem.status != "optimal":
            return Outcome(problem.status.removeprefix("user_"))
        # CVXPY gives an inequality a multiplier of at least 0, whatever the sense.
        signs = np.array([-1, -1, 1, -1]) * (-1 if model.maximize else 1)
        duals = signs * [row.dual_value for row in rows]
        return Outcome("optimal", problem.solution.opt_val - 5, x.value, duals)

    def test_matrix_constraints_and_atoms_match_its_own_solver(self):
        cp, target = self.cp, np.random.default_rng(0).normal(size=(2, 3))
        x = cp.Variable((2, 3))
        rows = [x <= 0.1, cp.sum(x, axis=1) == [-2, -3]]
        weights = np.arange(1, 7).reshape(2, 3)
        problem = cp.Problem(cp.Minimize(cp.sum(cp.multiply(weights, cp.abs(x - target)))), rows)
        value, duals = problem.solve(solver="SCIPY"), [row.dual_value for row in rows]
        assert problem.solve(solver=self.solver()) == pytest.approx(value)
        assert isinstance(problem.solver_stats.extra_stats, powerlp.Result)
        for row, dual in zip(rows, duals, strict=True):
            assert_allclose(row.dual_value, dual, atol=1e-6)

    def test_no_rows(self):
        x = self.cp.Variable(2, bounds=[1, 2])
        problem = self.cp.Problem(self.cp.Minimize(x[0] - x[1]))
        assert problem.solve(solver=self.solver()) == pytest.approx(-1)

    def test_quadratic_is_refused(self):
        problem = self.cp.Problem(self.cp.Minimize(self.cp.square(self.cp.Variable())))
        with pytest.raises(self.cp.SolverError):
            problem.solve(solver=self.solver())


class TestPulp(Layer):
    @pytest.fixture(autouse=True)
    def library(self):
        self.pulp = pytest.importorskip("pulp")
        from powerlp.interfaces.pulp import PowerLP

        self.solver = PowerLP

    def build(self, model):
        pulp = self.pulp
        problem = pulp.LpProblem("model", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
        kind = pulp.LpInteger if model.integer else pulp.LpContinuous
        upper = model.upper if np.isfinite(model.upper) else None
        x = [problem.add_variable(f"x{k}", 0, upper, kind) for k in range(7)]
        problem += dot(model.c.tolist(), x) + 5
        for row in model.rows(lambda a: dot(a, x)):
            problem += row
        return problem, x

    def solve(self, model, verbose=False, time_limit=None, **options):
        problem, x = self.build(model)
        returned = problem.solve(self.solver(msg=verbose, timeLimit=time_limit, **options))
        code = int(getattr(returned, "status", returned))
        if code != 1:
            return Outcome({-1: "infeasible", -2: "unbounded"}.get(code, "limit"))
        duals = [row.pi for row in problem.constraints()]
        return Outcome("optimal", problem.objective.value() - 5, [v.value() for v in x], duals)

    def test_slacks_reduced_costs_and_stale_values(self):
        model = feasible(maximize=True)
        (problem, x), truth = self.build(model), by_highs(model)
        problem.solve(self.solver(msg=False).copy())
        slacks = [row.slack for row in problem.constraints()]
        assert_allclose(slacks, model.b - model.A @ truth.x, atol=1e-6)
        assert_allclose([v.dj for v in x], model.c - model.A.T @ truth.duals, atol=1e-6)
        problem += x[0] >= 3
        problem.solve(self.solver(msg=False))
        assert x[0].value() is None

    def test_relaxation_on_request(self):
        model = feasible()
        model.integer = True
        assert self.solve(model, mip=False).objective == pytest.approx(by_highs(model).objective)

    def test_no_objective(self):
        problem = self.pulp.LpProblem("model")
        x = problem.add_variable("x")
        problem += 2 * x == 3
        problem.solve(self.solver(msg=False))
        assert x.value() == pytest.approx(1.5)


class TestPyomo(Layer):
    @pytest.fixture(autouse=True)
    def library(self):
        self.pyo = pytest.importorskip("pyomo.environ")
        import powerlp.interfaces.pyomo  # noqa: F401

    def build(self, model):
        pyo = self.pyo
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(7), bounds=(0, model.upper), domain=pyo.Reals)
        if model.integer:
            m.x[3].domain = pyo.Integers
        sense = pyo.maximize if model.maximize else pyo.minimize
        m.goal = pyo.Objective(expr=dot(model.c.tolist(), m.x.values()) + 5, sense=sense)
        m.rows = pyo.ConstraintList()
        for row in model.rows(lambda a: dot(a, m.x.values())):
            m.rows.add(row)
        m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
        return m

    def solve(self, model, verbose=False, time_limit=None, **options):
        m, solver = self.build(model), self.pyo.SolverFactory("powerlp")
        settings = {"tee": verbose, "timelimit": time_limit, "options": options}
        status = str(solver.solve(m, load_solutions=False, **settings).solver.termination_condition)
        if status != "optimal":
            return Outcome("limit" if status.startswith("max") else status)
        results = solver.solve(m)
        x, duals = [v.value for v in m.x.values()], [m.dual[row] for row in m.rows.values()]
        assert_allclose([m.rc[v] for v in m.x.values()], model.c - model.A.T @ duals, atol=1e-6)
        return Outcome("optimal", results.problem.upper_bound - 5, x, duals)

    def test_new_interface_with_a_range_and_a_fixed_variable(self):
        from pyomo.contrib.solver.common import factory, util

        pyo, solver = self.pyo, factory.SolverFactory("powerlp")
        m = pyo.ConcreteModel()
        m.x, m.k = pyo.Var(), pyo.Var(domain=pyo.Integers)
        m.k.fix(2)
        m.goal = pyo.Objective(expr=3 * m.x, sense=pyo.maximize)
        m.band = pyo.Constraint(expr=(1, m.k * m.x + m.k, 10))
        results = solver.solve(m)
        assert (m.x.value, results.incumbent_objective) == pytest.approx((4, 12))
        assert results.solution_loader.get_duals([m.band]) == {m.band: pytest.approx(1.5)}
        m.impossible = pyo.Constraint(expr=m.k >= 3)
        with pytest.raises(util.NoOptimalSolutionError):
            solver.solve(m)

    @pytest.mark.parametrize("kind", ["bent", "SOSConstraint"])
    def test_other_content_is_refused(self, kind):
        m = self.build(feasible())
        if kind == "bent":
            m.bent = self.pyo.Constraint(expr=m.x[0] * m.x[1] <= 1)
        else:
            m.one = self.pyo.SOSConstraint(var=m.x, sos=1)
        with pytest.raises(Exception, match=kind):
            self.pyo.SolverFactory("powerlp").solve(m)


class TestLinopy(Layer):
    @pytest.fixture(autouse=True)
    def library(self):
        self.linopy = pytest.importorskip("linopy")
        from powerlp.interfaces.linopy import solve

        self.run = solve

    def solve(self, model, **options):
        m = self.linopy.Model()
        x = m.add_variables(0, model.upper, coords=[range(7)], integer=model.integer)
        rows = [m.add_constraints(row) for row in model.rows(lambda a: (x * np.array(a)).sum())]
        m.add_objective((x * model.c).sum(), sense="max" if model.maximize else "min")
        _, condition = self.run(m, **options)
        if condition != "optimal":
            return Outcome(condition.rpartition("_")[2])
        return Outcome("optimal", m.objective.value, x.solution, [float(row.dual) for row in rows])

    @pytest.mark.filterwarnings("ignore:Variable .* has absent slots")
    def test_masks(self):
        import xarray

        m, mask = self.linopy.Model(), xarray.DataArray([True, False, True], [range(3)])
        x = m.add_variables(0, 9, coords=[range(3)], mask=mask)
        rows = m.add_constraints(x >= np.array([1, 2, 3]), mask=mask)
        m.add_objective(2 * x.sum())
        assert self.run(m) == ("ok", "optimal")
        assert_allclose([x.solution, rows.dual], [[1, np.nan, 3], [2, np.nan, 2]], atol=1e-6)

    def test_quadratic_is_refused(self):
        m = self.linopy.Model()
        x = m.add_variables(0, 1)
        m.add_objective(x * x)
        with pytest.raises(ValueError, match="quadratic"):
            self.run(m)
