"""Seeded small models, rich in the structures that presolve looks for."""

import numpy as np

from tests.presolve.oracle import Lp


def random_matrix(rng):
    rows, cols = rng.integers(1, 10), rng.integers(1, 12)
    entries = rng.choice([-3, -2, -1, -1, 1, 1, 2, 3], (rows, cols)).astype(float)
    A = entries * (rng.random((rows, cols)) < rng.uniform(0.15, 0.7))
    for _ in range(rng.integers(4)):
        first, second = rng.integers(len(A), size=2)
        combined = rng.choice([-2, -1, 1, 3]) * A[first] + rng.choice([0, 0, 1]) * A[second]
        extra = rng.integers(-1, 2, A.shape[1]) * (rng.random(A.shape[1]) < rng.choice([0, 0.3]))
        A = np.vstack([A, combined + extra])
        if rng.random() < 0.5:
            A = A.T
    return A


def bounds_around(rng, values, equal_share):
    """Bounds of every pattern that hold at the values, and multipliers that suit them."""
    size = values.size
    lower = values - rng.choice([0, 0, 0, 1, 4, np.inf, np.inf], size)
    upper = values + rng.choice([0, 1, 2, 5, np.inf, np.inf, np.inf], size)
    equal = rng.random(size) < equal_share
    lower[equal] = upper[equal] = values[equal]
    pushes = rng.choice([0, 0, 1, 2], (2, size))
    return lower, upper, pushes[0] * np.isfinite(lower) - pushes[1] * np.isfinite(upper)


def random_lp(rng, solvable=True):
    A = random_matrix(rng)
    x = rng.integers(-2, 4, A.shape[1]).astype(float)
    col_lower, col_upper, z = bounds_around(rng, x, 0.02)
    shift = 0 if solvable else rng.choice([0, 0, 0, 0, 0, 0, 1, -3], len(A))
    row_lower, row_upper, y = bounds_around(rng, A @ x + shift, rng.choice([0, 0.3, 0.8]))
    c = A.T @ y + z + (0 if solvable else rng.choice([0, 0, 0, 0, 1, -2], x.size))
    return Lp.of(c, A, row_lower, row_upper, col_lower, col_upper)


def in_other_units(lp, rng, decades):
    return lp.rescaled(*(10 ** rng.uniform(-decades, decades, size) for size in lp.A.shape))
