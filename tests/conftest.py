import os
import subprocess
import sys

import pytest

pytest.register_assert_rewrite("oracle", "solvers.checks")


def pytest_generate_tests(metafunc):
    """`@pytest.mark.seeds(n)` runs a test on n seeds. TIERWISE_SEEDS=20 runs twenty times as many."""
    if marker := metafunc.definition.get_closest_marker("seeds"):
        metafunc.parametrize("seed", range(marker.args[0] * int(os.environ.get("TIERWISE_SEEDS", "1"))))


@pytest.fixture
def command(tmp_path):
    """Runs the real command line in an empty folder."""

    def run(*arguments, **keys):
        line = [sys.executable, "-m", "tierwise", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=300, **keys)

    return run
