"""Benchmarks. Run each from the top of the checkout, such as `python -m bench.race --help`."""

import os

# These are read when a library loads, so they must be set before any is imported.
for _variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")
