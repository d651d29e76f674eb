import io
from pathlib import Path

import numpy as np
import pytest

import powerlp

SAMPLES = Path(__file__).parent / "samples"
VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


def parse(text, **options):
    return powerlp.read(io.StringIO(text), **options)


def refusal(text, **options):
    with pytest.raises(powerlp.ReadError) as caught:
        parse(text, **options)
    return caught.value


def bounds(problem, kind):
    lower, upper = getattr(problem, f"{kind}_lower"), getattr(problem, f"{kind}_upper")
    return list(zip(lower.tolist(), upper.tolist(), strict=True))


def assert_same(found, expected, *, names=True):
    """Compare to the last bit."""
    for vector in VECTORS:
        np.testing.assert_array_equal(getattr(found, vector), getattr(expected, vector), vector)
    assert found.A.shape == expected.A.shape
    assert (found.A != expected.A).nnz == 0
    assert (found.offset, found.maximize) == (expected.offset, expected.maximize)
    if names:
        assert (found.row_names, found.col_names) == (expected.row_names, expected.col_names)


def bakery():
    """The model of samples/free.mps, fixed.mps and plain.lp."""
    return powerlp.Problem(
        [2, -3, 0],
        [[1.5, 0.5, 0], [1, 0, 0.25], [0, 1, -1]],
        row_lower=[-np.inf, 2, 0],
        row_upper=[10, np.inf, 4],
        col_lower=[0, 0, -1],
        col_upper=[6, np.inf, 3],
        offset=7,
        row_names=["oven", "café", "mix"],
        col_names=["rye_loaf", "bun", "thé"],
    )


def new_highs():
    highs = pytest.importorskip("highspy").Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def read_with_highs(path):
    from scipy.sparse import csc_array

    highs = new_highs()
    assert highs.readModel(str(path)).name != "kError"
    model = highs.getLp()
    matrix = model.a_matrix_
    shape = model.num_row_, model.num_col_
    return powerlp.Problem(
        model.col_cost_,
        csc_array((matrix.value_, np.int32(matrix.index_), matrix.start_), shape=shape),
        row_lower=model.row_lower_,
        row_upper=model.row_upper_,
        col_lower=model.col_lower_,
        col_upper=model.col_upper_,
        offset=model.offset_,
        maximize=model.sense_.name == "kMaximize",
        row_names=model.row_names_,
        col_names=model.col_names_,
    )
