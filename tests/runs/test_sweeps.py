"""Designs, and sweeps that resume."""

import errno
import json
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import duckdb
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.settings import Settings
from creditcycle.policies.macroprudential import multipliers
from creditcycle.runs.plan.designs import design_points
from creditcycle.runs.store.folder import Store

REGIME, ALPHA = "basel2-irb+multiplier", "multiplier.alpha"
TINY = {"paths": 2, "quarters": 8, "firms": 100, "banks": 3, "settings": {"run.warmup": 4}}
QUIET = TINY | {"jobs": 1, "progress": False, "report": False}
FLAGS = "--paths 2 --quarters 8 --firms 100 --banks 3 --set run.warmup=4 --no-report"


def sweep(cli, words, status=0):
    return cli("sweep", REGIME, *f"{FLAGS} --jobs 1 {words}".split(), status=status)


def test_designs():
    def points(vary, *how):
        return pd.DataFrame(design_points(Settings(), vary, *how))

    both = {ALPHA: "0:0.3:4", "banks.count": [2, 3, 4, 5]}
    assert points(both).shape == (16, 2)
    assert points(both, "list")[ALPHA].tolist() == [0, 0.1, 0.2, 0.3]
    cube = points(
        {ALPHA: (0, 1), "banks.count": "1:5", "lgd.form": ["resti", "repullo"]}, "lhs", 10
    )
    assert sorted((10 * cube[ALPHA]).astype(int)) == list(range(10))
    assert cube["banks.count"].value_counts().to_dict() == dict.fromkeys(range(1, 6), 2)
    assert cube["lgd.form"].value_counts().tolist() == [5, 5]
    assert points({ALPHA: "0:1"}, "sobol", 8).equals(points({ALPHA: "0:1"}, "sobol", 16)[:8])
    with pytest.raises(cc.InputError, match="a range or two values"):
        points({ALPHA: [0, 0.2]}, "lhs")


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("", "Name a setting to vary"),
        ("--vary alpha=0,1", "Did you mean 'multiplier.alpha'"),
        ("--vary banks.buffer=0.02,3.5", "At banks.buffer=3.5: Setting banks.buffer = 3.5 is out"),
        ("--vary banks.buffer=0:0.1", "needs a count"),
        ("--vary banks.buffer=0:0,1:3", "decimal point"),
        ("--vary banks.buffer=0,02,0,035", "decimal point"),
        ("--vary banks.buffer=0.1:0 --design lhs", "lower end first"),
        ("--vary regulator.failure=0.04,0.09", "must not exceed"),
        ("--vary firms.count=1,2", "both set and varied"),
        ("--vary run.seed=1,2", "cannot vary"),
        ("--vary ar.speed=0:1:999 --vary ttc.weight=0:1:999", "use 1 to 100,000"),
        ("--vary ar.speed=0,1 --vary ttc.weight=0 --design list", "same number"),
        ("--vary ar.speed=0,1 --points 4", "for sampled designs"),
    ],
)
def test_every_point_is_checked_before_any_runs(cli, words, says):
    assert says in sweep(cli, words, status=2).err
    assert not list(Path().iterdir())


def test_a_point_is_the_comparison_at_its_settings(cli):
    shown = sweep(cli, f"--vary {ALPHA}=0,0.2 --vary banks.buffers=[0.02,0.05],[0.03]")
    assert "8 runs" in shown.err
    assert "of disk" in shown.err
    settings = {"run.warmup": 4, ALPHA: 0.2, "banks.buffers": [0.03]}
    alone = cc.compare(REGIME, **QUIET | {"settings": settings}).system
    system = cc.load("sweep").system
    point = system[(system[ALPHA] == 0.2) & (system["banks.buffers"] == "[0.03]")]
    assert point[alone.columns].reset_index(drop=True).equals(alone)
    query = f"""select count(*) from 'sweep/banks/*.parquet' where "{ALPHA}" = 0"""
    assert duckdb.sql(query).fetchall() == [(2 * 2 * 8 * 3,)]
    assert len(pd.read_parquet("sweep/system")) == len(system)


def test_a_file_gives_the_same_sweep_as_flags(cli):
    Path("e.toml").write_text(
        f'regimes = ["{REGIME}"]\n[sweep]\n{ALPHA} = "0:0.2:3"\nar.speed = [1]'
    )
    cli("run", "e.toml", *FLAGS.split(), "--jobs", 1, "--out", "file")
    sweep(cli, f"--vary {ALPHA}=0,0.1,0.2 --vary ar.speed=1 --summaries-only")
    assert cc.load("sweep").runs.equals(cc.load("file").runs)
    assert not Path("sweep/system").exists()


def test_only_new_work_is_done_and_changes_are_refused(cli):
    sweep(cli, f"--vary {ALPHA}=0:0.2:3")
    before = {file: file.stat().st_mtime_ns for file in Path("sweep/system").iterdir()}
    assert "10 runs, of which 4 remain" in sweep(cli, f"--vary {ALPHA}=0:0.2:5").err
    assert all(file.stat().st_mtime_ns == then for file, then in before.items())
    changed = sweep(cli, f"--vary {ALPHA}=0:0.2:5 --set banks.buffer=0.02", status=2)
    assert "banks.buffer: 0.035 there, 0.02 now" in changed.err
    with Store("sweep").locked():
        assert "Another command" in sweep(cli, f"--vary {ALPHA}=0:0.2:5", status=2).err


def test_a_full_disk_loses_nothing(cli, monkeypatch):
    write, room = Path.write_bytes, iter(range(12))

    def fill_up(path, content):
        if next(room, None) is None:
            write(path, content[:10])
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, content)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fill_up)
        assert "Make room" in sweep(cli, f"--vary {ALPHA}=0,0.1", status=2).err
    assert "of which 2 remain" in sweep(cli, f"--vary {ALPHA}=0,0.1").err
    assert cc.load("sweep").banks.equals(cc.sweep(REGIME, {ALPHA: [0, 0.1]}, **QUIET).banks)


def test_a_point_that_raises_is_recorded_and_the_rest_go_on(cli, monkeypatch):
    def picky(growth, mean, sd, alpha):
        return 1 / (alpha - 0.1) ** 2

    monkeypatch.setattr(multipliers, "cycle_multiplier", picky)
    with pytest.warns(UserWarning, match="at multiplier.alpha=0.1 said: ZeroDivisionError"):
        assert "2 runs failed" in sweep(cli, f"--vary {ALPHA}=0,0.1,0.2", status=1).out
    assert pd.read_csv("sweep/summary.csv")["failed"].tolist() == [0, 2, 0]
    assert cc.load("sweep").failures[ALPHA].tolist() == [0.1, 0.1]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.long
def test_a_sweep_killed_at_random_equals_an_uninterrupted_one(tmp_path):
    out, luck = tmp_path / "killed", random.Random(1)
    words = f"-m creditcycle sweep {REGIME} --vary {ALPHA}=0:0.2:30 {FLAGS}".split()

    def start(jobs):
        command = [sys.executable, *words, "--jobs", str(jobs), "--out", out]
        return subprocess.Popen(
            command,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            # Tests that run in the background would pass on a shell's order to ignore Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def finished():
        return len(list(out.glob("receipts/*.json")))

    for stop, jobs in ((signal.SIGKILL, 2), (signal.SIGKILL, 1), (signal.SIGINT, 2)):
        wanted, process = finished() + luck.randint(1, 3), start(jobs)
        while finished() < wanted and process.poll() is None:
            time.sleep(0.002)
        time.sleep(0.02 * luck.random())
        process.send_signal(stop)
        said = process.communicate(timeout=60)[1]
        assert stop == signal.SIGKILL or ("again to go on" in said and "Traceback" not in said)
        assert not json.loads((out / "manifest.json").read_text())["complete"]

    resumed = cc.sweep(REGIME, {ALPHA: "0:0.2:30"}, **QUIET, out=out)
    whole = cc.sweep(REGIME, {ALPHA: "0:0.2:30"}, **QUIET, out=tmp_path / "whole")
    for table in ("system", "banks", "borrowers", "links", "runs"):
        assert getattr(resumed, table).equals(getattr(whole, table))
    assert (out / "summary.csv").read_bytes() == (tmp_path / "whole/summary.csv").read_bytes()
    assert not list(out.rglob("*.part"))
