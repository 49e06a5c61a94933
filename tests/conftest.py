import os
import re
from functools import partial

import commands
import pytest

pytest.register_assert_rewrite("oracle", "demand.vertical.solvers.checks")
os.environ.pop("COLUMNS", None)  # which would make the output depend on the window that the tests run in

_SLOW_FOLDERS = ("app", "conjoint", "parallel", "projects", "release", "ways")
_SLOW_FILES = re.compile(
    r"test_(books|cases|commands?|dask|decision|docs|large|limits|notebooks|output|properties|recovery|search"
    r"|situations|solving|uncertainty)"
)


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Leave out the slow files, and run one case of each test.")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return
    first_cases = {}
    for item in items:
        slow = item.path.parent.name in _SLOW_FOLDERS or _SLOW_FILES.fullmatch(item.path.stem)
        if not (slow or {"command_process", "browser"} & set(item.fixturenames)):
            first_cases.setdefault((item.path, item.originalname), item)
    items[:] = first_cases.values()


def pytest_generate_tests(metafunc):
    """`@pytest.mark.seeds(n)` runs a test on n seeds. TIERWISE_SEEDS=20 runs twenty times as many."""
    if marker := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", range(marker.args[0] * int(os.environ.get("TIERWISE_SEEDS", "1"))))


@pytest.fixture
def command(tmp_path):
    """Runs the command line in an empty folder, in this process."""
    return partial(commands.run, tmp_path)


@pytest.fixture
def command_process(tmp_path):
    """Runs it in a process of its own, which is slow: for tests of its imports, logs and the like."""
    return partial(commands.run_process, tmp_path)
