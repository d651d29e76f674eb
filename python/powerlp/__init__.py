"""powerlp: linear programming by the primal power affine scaling method."""

from powerlp._iteration import Iteration, StepState
from powerlp._problem import Problem
from powerlp._result import Partition, Result, Status

__all__ = ["Iteration", "Partition", "Problem", "Result", "Status", "StepState"]
