import numpy as np
import pytest

from powerlp import Problem


@pytest.fixture
def plan():
    """Its optimum is 37 at x = (2, 6), with the unique duals (0, 1.5, 1)."""
    return Problem(
        [3, 5],
        [[1, 0], [0, 2], [3, 2]],
        row_upper=[4, 12, 18],
        offset=1,
        maximize=True,
        row_names=["frames", "glass", "assembly"],
        col_names=["doors", "windows"],
    )


@pytest.fixture
def iterated():
    """A problem that presolve cannot solve, so that it takes several iterations."""
    rng = np.random.default_rng(1)
    matrix = rng.normal(size=(12, 30))
    return Problem.standard(rng.uniform(1, 2, 30), matrix, matrix @ rng.uniform(1, 2, 30))
