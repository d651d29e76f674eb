"""Reproduce the paper's Table 1, and compare its powers, step rules and hybrids in r."""

from __future__ import annotations

import argparse
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bench import accuracy, cases, tables
from bench.planted import Known, degenerate
from powerlp import reference, theory
from powerlp._plot import plot_history

_RULES = ("constant", "variable", "two-step", "three-step")
_TABLE_1_POWERS = (1, 1.5, 2, 4)
_POWERS = (0.75, *_TABLE_1_POWERS)
_HYBRIDS = ((0.75, 1), (0.75, 1.5), (0.75, 2), (1, 2))
_SMALL_PROBLEMS = 12
_LONG_STEPS = (0.66, 0.9)
# Until the gap is this small, the constants in Theorem 35's bounds still show in the rate.
_GAP_DIGITS = 250


class Rate(NamedTuple):
    order: float
    correctors: list[int]  # in each of the last two cycles


def measure_rate(problem: Known, r: float, step: str) -> Rate:
    """Return the ratio of log(c'x - c*) between the points that the last two predictors reach."""
    import mpmath

    # Step 3.2's epsilon, a difference of numbers near 1, falls to gap^(2r).
    digits = int(2 * r * _GAP_DIGITS) + 100
    run = reference.solve(*problem.data, r=r, step=step, tol=10.0**-_GAP_DIGITS, digits=digits)
    predictors: list[Any] = [taken for taken in run.history if taken.kind == "predictor"]
    first, second, third = predictors[-3:]
    before, after = (mpmath.log(taken.objective - problem.optimum) for taken in (second, third))
    correctors = [second.index - first.index - 1, third.index - second.index - 1]
    return Rate(float(after / before), correctors)


def _print_rates() -> None:
    rows = []
    for step in ("two-step", "three-step"):
        for r in _TABLE_1_POWERS:
            rate, predicted = measure_rate(degenerate(0), r, step), theory.convergence_rate(r, step)
            rows.append(
                [
                    step,
                    str(r),
                    f"{predicted:.3f}",
                    f"{rate.order:.3f}",
                    f"{rate.order / predicted - 1:+.1%}",
                    rate.correctors[-1],
                    f"{theory.efficiency(r, step):.4f}",
                ]
            )
    header = ["rule", "r", "predicted", "measured", "difference", "correctors", "efficiency"]
    tables.print_table(f"Table 1, down to a gap of 1e-{_GAP_DIGITS}", header, rows)


def _print_small() -> None:
    problems = [degenerate(seed) for seed in range(_SMALL_PROBLEMS)]
    counts, distances = [], []
    for r in _POWERS:
        runs = _run_rules(problems, r)
        centers = np.array([theory.dual_power_center(p.c, p.A, p.zero, r)[1] for p in problems])
        misses = [abs(centers - [run.s for run in group]).max() for group in runs]
        counts.append([str(r), *map(_median_steps, runs)])
        distances.append([str(r), *(f"{miss:.0e}" for miss in misses)])
    counts += [[str(r), *map(_median_steps, _run_rules(problems, r))] for r in ((0.75, 2), (1, 4))]
    title = f"{_SMALL_PROBLEMS} degenerate 5 x 11 problems, to 1e-8 in doubles"
    tables.print_table(f"{title}: median steps (of those, with x's < 1)", ["r", *_RULES], counts)
    tables.print_table(f"{title}: largest distance of s from the center", ["r", *_RULES], distances)


def _run_rules(
    problems: list[Known], r: float | tuple[float, float]
) -> list[list[reference.Solution]]:
    runs = [[reference.solve(*p.data, r=r, step=step) for p in problems] for step in _RULES]
    if any(run.status != "optimal" for group in runs for run in group):
        raise RuntimeError(f"the reference failed at r = {r}")
    return runs


def _median_steps(runs: list[reference.Solution]) -> str:
    late = [sum(taken.rho is not None for taken in run.history) for run in runs]
    return f"{np.median([run.iterations for run in runs]):g} ({np.median(late):g})"


def _print_models(models: list[cases.Case], steps: int) -> None:
    rules: dict[str, dict[str, Any]] = {step: {"step": step} for step in _RULES}
    rules |= {f"alpha = {alpha}": {"alpha": alpha} for alpha in _LONG_STEPS}
    powers = (*_POWERS, *_HYBRIDS)
    cells: dict[tuple[object, str], list[accuracy.Verdict]] = {}
    for done, model in enumerate(models, 1):
        loaded = replace(model, load=cache(model.load))
        for r in powers:
            for name, options in rules.items():
                verdict = accuracy.judge(
                    loaded, method="power", r=r, max_iter=steps, threads=1, **options
                )
                cells.setdefault((r, name), []).append(verdict)
        tables.progress(done, len(models), model.name)
    rows = [[str(r), *(_cell(cells[r, name]) for name in rules)] for r in powers]
    title = f"{len(models)} models, {steps} steps each: number right (their median iterations)"
    tables.print_table(title, ["r", *rules], rows)
    everything = [(key, verdict) for key, verdicts in cells.items() for verdict in verdicts]
    late = sum(verdict.status == "iteration_limit" for _, verdict in everything)
    wrong = [f"- r = {r}, {name}: {verdict}" for (r, name), verdict in everything if verdict.wrong]
    print(f"\nOf {len(everything)} runs, {late} met the limit and {len(wrong)} were wrong.")
    print(*wrong, sep="\n")


def _cell(verdicts: list[accuracy.Verdict]) -> str:
    iterations = [verdict.iterations for verdict in verdicts if verdict.right]
    return f"{len(iterations)} ({np.median(iterations):g})" if iterations else "0"


def _draw(path: Path) -> None:
    run = reference.solve(*degenerate(0).data, r=2, step="three-step", tol=1e-60, digits=400)
    plot_history(run.history, path)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.paper", description=__doc__)
    add = parser.add_argument
    add("folders", nargs="*", metavar="FOLDER", help="models to compare on, such as Netlib's")
    add("--only", metavar="NAMES", help="comma-separated model names; * is a wildcard")
    add("--steps", type=int, default=300, help="the most steps a solve (default: 300)")
    add("--most-nonzeros", type=int, metavar="N", help="leave out models with more")
    add("--models-only", action="store_true", help="skip Table 1 and the small problems")
    add("--picture", type=Path, metavar="FILE", help="draw a three-step run in high precision")
    arguments = parser.parse_args(argv)
    models = cases.select(parser, arguments) if arguments.folders or arguments.models_only else []
    if arguments.most_nonzeros:
        models = [model for model in models if model.load().A.nnz <= arguments.most_nonzeros]
    if arguments.picture:
        _draw(arguments.picture)
    if not arguments.models_only:
        _print_rates()
        _print_small()
    if models:
        _print_models(models, arguments.steps)


if __name__ == "__main__":
    main()
