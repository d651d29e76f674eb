from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from powerlp import Solver


def test_solver_updates(plan):
    solver = Solver(plan)
    plan.c[:] = 0
    assert solver.solve().objective == pytest.approx(37)
    for change, objective in [
        ({"c": [3, 0]}, 13),
        ({"row_upper": [1e20, 12, 18]}, 19),
        ({"col_upper": 5}, 16),
        ({"col_lower": [0, 3]}, 13),
        ({"row_lower": [5, 0, 0]}, None),
        ({"row_lower": -np.inf}, 13),
    ]:
        solver.update(**change)
        assert solver.solve().objective == pytest.approx(objective)
    with pytest.raises(ValueError, match="col_upper has length 3"):
        solver.update(c=0, col_upper=[1, 2, 3])
    assert solver.solve().by_name()["doors"] == pytest.approx(4)


def test_solver_refuses_its_own_callback_and_a_second_thread(iterated):
    def meddle(step):
        with pytest.raises(RuntimeError, match="already solving"):
            solver.update(c=0)
        with ThreadPoolExecutor(1) as pool:
            assert isinstance(pool.submit(solver.solve).exception(), RuntimeError)
        return True

    solver = Solver(iterated, callback=meddle)
    assert solver.solve().status == "interrupted"
