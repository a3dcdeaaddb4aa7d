import os
from pathlib import Path

import pytest
from hypothesis import settings

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ.setdefault(f"{library}_NUM_THREADS", "1")

settings.register_profile("quick", max_examples=40, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("ERPFLOW_TEST_DATA")
    if not folder:
        pytest.skip("needs real recordings: set ERPFLOW_TEST_DATA to their folder")
    return Path(folder).resolve()
