"""A real Dask scheduler and worker processes, on loopback."""

import importlib
import socket
import subprocess
import sys
import threading
import time

import pandas as pd
import pytest
from distributed import Client

import creditcycle as cc

RULE = """
import creditcycle as cc

def relief(growth):
    return 0.8 if growth < 0.02 else 1.0

class Relief(cc.Multiplier):
    def scale(self, book):
        return relief(book.published.gdp_growth)
"""


@pytest.fixture
def cluster(tmp_path_factory):
    """Each process starts in an empty folder, so it cannot see the user's files."""
    home, processes = tmp_path_factory.mktemp("cluster"), []

    def start(words):
        command = [sys.executable, "-m", "dask", *words.split(), "--host", "127.0.0.1"]
        command += [
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            "address.json",
        ]
        processes.append(subprocess.Popen(command, cwd=home, stderr=subprocess.DEVNULL))

    try:
        start("scheduler --port 0")
        for _ in range(2):
            start("worker --nthreads 1 --no-nanny")
        with Client(scheduler_file=home / "address.json", set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.long
def test_a_cluster_that_loses_a_worker_gives_the_local_result(cluster, tmp_path, monkeypatch):
    client, workers = cluster
    (tmp_path / "my_rules.py").write_text(RULE)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(
        {"exposure": range(1, 61), "rating": ["A", "BB", "B"] * 20, "bank": ["x", "y"] * 30}
    ).to_csv("tape.csv", index=False)
    regime = cc.Regime("basel2-irb", importlib.import_module("my_rules").Relief())
    options = {"loans": "tape.csv", "paths": 3, "quarters": 40, "report": False, "progress": False}
    left = []

    def kill_halfway():
        while len(done := list(tmp_path.glob("far/receipts/*.json"))) < 12:
            time.sleep(0.005)
        workers[0].kill()
        left.append(24 - len(done))

    threading.Thread(target=kill_halfway, daemon=True).start()
    vary = {"banks.buffer": "0:0.05:24"}
    far = cc.sweep(regime, vary, **options, out="far", scheduler=client.scheduler.address)
    near = cc.sweep(regime, vary, **options, jobs=1)
    assert left[0] > 0
    assert len(client.nthreads()) == 1
    assert far.system.equals(near.system)
    assert far.banks.equals(near.banks)
    given_client = cc.compare(regime, **options, settings={"banks.buffer": 0}, scheduler=client)
    assert given_client.system["credit"].equals(near.system["credit"][:120])
    staged = {"precision": {"spread": 1e-9}, "max_paths": 34, "quarters": 4, "firms": 50}
    with pytest.warns(UserWarning, match="not reached in 34 paths"):
        far = cc.compare(["basel1", "basel3"], **staged, scheduler=client)
    assert far.runs.equals(cc.compare(far.regimes, paths=34, quarters=4, firms=50, jobs=1).runs)


def test_an_address_with_no_scheduler_is_named(cli, monkeypatch):
    monkeypatch.setattr("creditcycle.runs.execute.cluster._PATIENCE", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        refused = cli("compare", "basel1", "--scheduler", address, status=2)
    assert f"No Dask scheduler answers at {address}" in refused.err
