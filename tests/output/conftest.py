import gc

import pytest


@pytest.fixture(autouse=True, scope="module")
def _collect_figures():
    """Figures are cycles with finalisers, which a later test's time limit would interrupt."""
    yield
    gc.collect()
