import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def models():
    """The folder of public test models, which are not part of the project."""
    default = Path(__file__).resolve().parents[2] / "shared" / "lp"
    folder = Path(os.environ.get("POWERLP_MODELS", default))
    if not folder.is_dir():
        pytest.skip("the public test models are absent; set POWERLP_MODELS to their folder")
    return folder


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_raises():
    """A shell ignores SIGINT in what it starts in the background, and Python inherits that."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)
