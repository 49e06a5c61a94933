import os
import signal
import socket
import subprocess
import sys

import distributed
import pytest

import tierwise
from tierwise import InputError
from tierwise.errors import InputWarning

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
LOOPBACK["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):
        yield connected


def test_a_batch_and_the_command_run_on_a_cluster(client, command, command_process, files, catalog, market):
    table = {**catalog, "kind": list("aabbb")}
    there = tierwise.batch(table, market, by="kind", executor=client)
    assert there.to_dict() == tierwise.batch(table, market, by="kind", workers=1).to_dict()

    line = "sweep", *files, "--vary", "network.strength=0:2:9", "--json"
    with distributed.get_task_stream(client) as stream:
        done = command_process(*line, "--scheduler", client.scheduler.address)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == command(*line, "--workers", 1).stdout
    assert len(stream.data) > 2


def test_a_cluster_serves_as_the_executor_until_it_is_closed(client, catalog, market):
    there = tierwise.sweep(catalog, market, {"size": [1000, 2000]}, executor=client.cluster)
    assert there.to_dict() == tierwise.sweep(catalog, market, {"size": [1000, 2000]}, workers=1).to_dict()
    assert client.cluster.status == distributed.Status.running
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as closed:
        pass
    with pytest.raises(InputError, match="cluster is closed"):
        tierwise.sweep(catalog, market, {"size": [1, 2]}, executor=closed)


def test_a_worker_killed_part_way_changes_nothing(client, catalog, market):
    market["network"]["curve"] = lambda size: size**0.5
    vary = {"network.strength": "0:2:8", "fixed_cost": "0:500:5"}
    pids, killed = client.run(os.getpid), []

    def kill_one(_, done):
        if not killed and done > 0.1:
            # The worker that holds the job's data is the greatest loss.
            holders = next(held for key, held in client.who_has().items() if str(key).startswith("tierwise-job"))
            os.kill(pids[holders[0]], signal.SIGKILL)
            killed.append(done)

    there = tierwise.sweep(catalog, market, vary, prices="optimize", executor=client, progress=kill_one)
    assert killed[0] < 1
    assert there.failed == 0
    assert there.to_dict() == tierwise.sweep(catalog, market, vary, prices="optimize", workers=1).to_dict()


def test_a_cluster_with_no_workers_is_named_and_losing_it_is_an_error(catalog, market):
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as cluster,
        pytest.warns(InputWarning, match="no workers") as warned,
        pytest.raises(InputError, match="connection to the Dask scheduler was lost"),
    ):
        tierwise.sweep(
            catalog,
            market,
            {"size": [1, 2]},
            executor=cluster.scheduler_address,
            progress=lambda *_: any("no workers" in str(one.message) for one in warned) and cluster.close(),
        )


def test_an_unreachable_scheduler_is_a_clear_error(files, tmp_path):
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{listener.getsockname()[1]}"
    impatient = "import tierwise.parallel.cluster as c; c._CONNECT_SECONDS = 0.3; from tierwise.cli import main; main()"
    line = [sys.executable, "-c", impatient, "sweep", *files]
    done = subprocess.run(
        [*line, "--vary", "size=1,2", "--scheduler", address], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"Error: Cannot reach a Dask scheduler at '{address}'")
    assert done.stderr.count("\n") == 1
    assert not list(tmp_path.glob("*.checkpoint*"))


def test_without_dask_it_says_what_to_install(catalog, market, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install .dask\[distributed\]"):
        tierwise.sweep(catalog, market, {"size": [1, 2]}, executor="never used")
