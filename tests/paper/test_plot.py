"""The convergence picture."""

import sys

import numpy as np
import pytest

from bench.planted import degenerate
from powerlp import Iteration, reference
from powerlp._plot import plot_history

Figure = pytest.importorskip("matplotlib.figure").Figure


def lines_of(history):
    ax = Figure().add_subplot()
    assert plot_history(history, ax=ax) is ax
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_every_step_is_marked_on_the_gap_by_its_kind():
    history = reference.solve(*degenerate(0).data, r=2, step="three-step").history
    lines = lines_of(history)
    for kind in ("variable", "predictor", "corrector"):
        expected = [(step.index, np.log10(step.gap)) for step in history if step.kind == kind]
        np.testing.assert_allclose(lines[f"{kind} step"], expected)
    assert len(lines["gap"]) == len(lines["primal error"]) == len(history)


def test_zeros_sit_on_the_floor_and_absent_values_are_left_out():
    lines = lines_of([Iteration(1, "primal-dual", gap=0.01), Iteration(2, "finish", gap=0.0)])
    assert lines["gap"].tolist() == [[1, -2], [2, -16]]
    assert np.isnan(lines["dual error"][:, 1]).all()


def test_a_gap_below_the_smallest_double_is_drawn():
    tiny = pytest.importorskip("mpmath").mpf("1e-900")
    assert lines_of([Iteration(1, "predictor", gap=tiny)])["gap"][0, 1] == pytest.approx(-900)


@pytest.mark.parametrize("history", [[], [Iteration(1, "exact", gap=0.0)], [Iteration(1, "other")]])
@pytest.mark.parametrize(("name", "magic"), [("run.png", b"\x89PNG"), ("run.svg", b"<?xml")])
def test_the_suffix_chooses_the_format(tmp_path, history, name, magic):
    plot_history(history, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_without_matplotlib_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot_history([])
