"""The part of the paper's benchmark that runs on models."""

import powerlp
from bench import paper
from bench.planted import degenerate


def test_every_power_and_rule_gets_a_cell(tmp_path, capsys):
    problem = degenerate(0)
    powerlp.write(powerlp.Problem.standard(*problem.data[:3]), tmp_path / "small.mps")
    (tmp_path / "reference.csv").write_text(
        f"name,status,objective\nsmall,optimal,{problem.optimum}\n"
    )
    paper.main([str(tmp_path), "--models-only"])
    output = capsys.readouterr().out
    (row,) = [line for line in output.splitlines() if line.startswith("| (0.75, 1.5)")]
    assert row.count("| 1 (") == 6
    assert "Of 54 runs, 0 met the limit and 0 were wrong." in output
