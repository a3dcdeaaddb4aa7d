import os
import subprocess
import sys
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


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out workflow runs and slow tests")


def pytest_collection_modifyitems(config, items):
    # The longest files go first, so that no core waits for the last of them.
    items.sort(key=lambda item: item.path.parent.name not in ("whole", "workflow"))
    if config.getoption("quick"):
        items[:] = [item for item in items if not _is_slow(item)]


def _is_slow(item):
    return item.get_closest_marker("slow") or "real_data" in item.fixturenames


@pytest.fixture(scope="session", autouse=True)
def _no_workflow_if_quick(pytestconfig):
    start = subprocess.Popen.__init__

    def guarded(self, args, *arguments, **options):
        if args[0] == sys.executable:
            pytest.skip("it starts erpflow or Snakemake")
        start(self, args, *arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        if pytestconfig.getoption("quick"):
            patch.setattr(subprocess.Popen, "__init__", guarded)
            patch.setattr("warm._same_variables", lambda: False)
        yield
