"""Steps 1 and 2, y = (A W A')^-1 A W c and s = c - A'y, for weights of any spread.

Taken literally they fail near a degenerate optimum: A W A' tends to a singular matrix, and s_B,
of order gap^(2r) by Lemma 13, drowns in the rounding of c - A'y. So the rows are first recombined
into a simplex tableau whose basis is the heaviest columns. That changes neither s nor the step,
but makes the normal matrix well conditioned up to a diagonal scaling and c_B exactly zero.
Dependent rows drop out on the way.
"""

from __future__ import annotations

import numpy as np

from powerlp.reference._arithmetic import Arithmetic, Array


class Tableau:
    """The problem after Gauss-Jordan elimination, with pivots chosen by |entry| * priority."""

    def __init__(
        self, c: Array, A: Array, b: Array, priority: Array, arithmetic: Arithmetic
    ) -> None:
        m, n = A.shape
        zeros = np.zeros(m + 1, int)
        table = np.block([[A, b[:, None], np.eye(m, dtype=int)], [c, zeros]])
        table = arithmetic.array(table) if table.dtype == object else table
        for row in table[:m]:
            row /= abs(row[:n]).max() or 1
        largest_term = abs(table)
        waiting, rows, self.basis = list(range(m)), [], []
        while waiting and (merit := abs(table[waiting, :n]) * priority).max() > 0:
            place, j = divmod(int(merit.argmax()), n)
            i = waiting.pop(place)
            largest_term[i] /= abs(table[i, j])
            pivot_row = table[i] / table[i, j]
            update = np.outer(table[:, j], pivot_row)
            update[i] *= 0
            table -= update
            table[i] = pivot_row
            largest_term = np.maximum(largest_term, abs(update))
            cancelled = abs(table) <= largest_term * arithmetic.noise
            cancelled[i] = False
            table[cancelled] *= 0
            rows.append(i)
            self.basis.append(j)
        self.A, self.b, self.row_operations = np.split(table[rows], [n, n + 1], axis=1)
        self.c, self.y = table[m, :n], -table[m, n + 1 :]

    def without_drift(self, x: Array) -> Array:
        """Recompute the basic entries of x from the others, unless that leaves the interior."""
        result = x.copy()
        result[self.basis] *= 0
        result[self.basis] = self.b[:, 0] - self.A @ result
        return result if (result > 0).all() else x

    def dual_estimate(self, weights: Array) -> tuple[Array, Array]:
        """Return y and s."""
        weighted = self.A * weights
        shift = solve_positive_definite(weighted @ self.A.T, weighted @ self.c)
        return self.y + shift @ self.row_operations, self.c - shift @ self.A


def solve_positive_definite(matrix: Array, right: Array) -> Array:
    # LAPACK takes no mpmath numbers, and its pivoting would mix rows of very different size.
    table = np.column_stack([matrix, right])
    for i in range(len(right)):
        pivot_row = table[i, i:] / table[i, i]
        table[:, i:] -= np.outer(table[:, i], pivot_row)
        table[i, i:] = pivot_row
    return table[:, -1]
