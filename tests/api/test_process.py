"""Threads, forks, and what an import loads."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec

import pytest

import powerlp
from powerlp import solve
from tests.processes import run_python


def test_solves_from_several_threads_agree(iterated):
    barrier = threading.Barrier(4)

    def work(_):
        barrier.wait()
        return {solve(iterated).x.tobytes() for _ in range(20)}

    with ThreadPoolExecutor(4) as pool:
        assert set.union(*pool.map(work, range(4))) == {solve(iterated).x.tobytes()}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_solve_after_fork():
    output = run_python(
        """
import os, signal, numpy as np, powerlp
rng = np.random.default_rng(0)
A = rng.normal(size=(400, 600))
problem = powerlp.Problem.standard(rng.uniform(1, 2, 600), A, A.sum(axis=1))
first = powerlp.solve(problem, threads=2)
if os.fork() == 0:
    signal.alarm(120)
    os._exit(int(powerlp.solve(problem, threads=2).objective != first.objective))
print(first.status, os.wait()[1])
"""
    )
    assert output == "optimal 0\n"


@pytest.mark.parametrize("name", ["baseline", "avx2"])
def test_each_instruction_set(name):
    if not find_spec(f"powerlp._core_{name}"):
        pytest.skip("this core was not built")
    if name == "avx2" and not powerlp._native.core.has_avx2():
        pytest.skip("the processor lacks AVX2")
    code = "import powerlp as p; r = p.solve(p.Problem([1, 2], [[1, 1]], row_lower=3), presolve=0)"
    output = run_python(
        f"{code}; print(p._native.core.__name__, round(r.objective))", POWERLP_ISA=name
    )
    assert output == f"powerlp._core_{name} 3\n"


def test_unknown_instruction_set():
    with pytest.raises(AssertionError, match="POWERLP_ISA must be 'baseline' or 'avx2'"):
        run_python("import powerlp; powerlp._native.core", POWERLP_ISA="sse9")


def test_import_and_a_dense_solve_need_only_numpy():
    code = "import sys, powerlp as p; p.solve(p.Problem([1], [[1]])); print('scipy' in sys.modules)"
    assert run_python(code) == "False\n"
