"""The reference and the compiled solver behind one signature."""

from types import SimpleNamespace

import powerlp
from powerlp import reference

RULES = ["constant", "variable", "two-step", "three-step"]


def compiled(c, A, b, x0, **options):
    """Solve in the setting in which the compiled solver takes exactly the paper's iterates."""
    problem = powerlp.Problem.standard(c, A, b)
    result = powerlp.solve(problem, method="power", x0=x0, presolve=False, scale=False, **options)
    return SimpleNamespace(
        status=result.status,
        x=result.x,
        y=result.row_duals,
        s=result.reduced_costs,
        objective=result.objective,
        history=result.history,
    )


ENGINES = {"reference": reference.solve, "compiled": compiled}
