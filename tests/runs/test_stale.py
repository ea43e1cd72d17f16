"""Rules run as they now stand, nothing given is ignored, and other machines get the same."""

import errno
import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import mesa
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.firms.kernels import compiler
from creditcycle.core import source
from creditcycle.core.commands import command_line
from creditcycle.runs.execute import cluster

RULE = """
import creditcycle as cc
import {name}_helper as helper

class Scaled(cc.Multiplier):
    def scale(self, book):
        return {own} * helper.factor() if "a" in {{"a", "b", "c", "d"}} else 0
"""
HELPER = "SIZES = {{'usual': {size}}}\ndef factor():\n    return SIZES['usual']\n"


@pytest.fixture
def edited(tmp_path, monkeypatch, request):
    """Write a rule and its helper, and load both afresh, as a notebook's user would."""
    name = f"rule_{request.node.name}"
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(own=1, size=1):
        (tmp_path / f"{name}_helper.py").write_text(HELPER.format(size=size))
        (tmp_path / f"{name}.py").write_text(RULE.format(name=name, own=own))
        importlib.invalidate_caches()
        importlib.reload(importlib.import_module(f"{name}_helper"))
        return cc.Regime("basel1", importlib.reload(importlib.import_module(name)).Scaled())

    write.name = name
    return write


@pytest.mark.long
def test_workers_run_the_rule_as_it_now_stands(edited, small):
    for edit, expected in (({}, 0.08), ({"own": 2}, 0.16), ({"own": 2, "size": 1.5}, 0.24)):
        results = cc.compare(edited(**edit), **small | {"jobs": 2})
        assert results.system["requirement"].to_numpy() == pytest.approx(expected)


def test_a_folder_notices_an_edited_helper(edited, small, tmp_path):
    options = small | {"out": tmp_path / "out", "report": False}
    cc.compare(edited(), **options)
    cc.compare(edited(), **options)
    with pytest.raises(cc.InputError, match="rules of basel1\\+Scaled"):
        cc.compare(edited(size=2), **options)


def test_a_fingerprint_is_the_same_in_every_process(edited, tmp_path):
    here = edited().describe()["rules"][0]
    code = f"import {edited.name} as m; print(m.cc.Regime('basel1', m.Scaled()).describe())"
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        assert here in subprocess.check_output(
            [sys.executable, "-c", code], cwd=tmp_path, env=environment, text=True
        )


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("the share", "a share", False),
        ("# why", "", False),
        ('"""Pay out."""', "", False),
        ("(a, 0)", "(\n        a,\n        0,\n    )", False),
        ("0.5", "0.6", True),
        ("(a, 0)", "(a, 0.0)", True),
        ("(a, 0)", "(0, a)", True),
        ("'paid'", "'kept'", True),
        ("    return", "        return", True),
    ],
)
def test_only_an_edit_to_the_code_itself_counts(tmp_path, monkeypatch, old, new, counts):
    def fingerprint(text):
        (tmp_path / "abm" / "behaviour.py").write_text(text)
        return source.code_fingerprint.__wrapped__("abm")

    (tmp_path / "abm").mkdir()
    monkeypatch.setattr(source, "_ROOT", tmp_path)
    text = (
        '"""Pay out."""\ndef f(a):\n    """Of the share."""\n    if a:  # why\n        a -= 1\n'
        "    return 'paid', 0.5 * max(a, 0)\n"
    )
    assert (fingerprint(text) != fingerprint(text.replace(old, new))) == counts


def test_a_rules_docstring_may_be_reworded():
    def described(docstring, scale=1):
        names = {"cc": cc, "__name__": "notebook"}
        method = f"    def scale(self, book):\n        {docstring!r}\n        return {scale}"
        exec(f"class Mine(cc.Multiplier):\n{method}", names)
        return cc.Regime("basel1", names["Mine"]()).describe()

    assert described("Scale it.") == described("Scale the weights.") != described("Scale it.", 2)


@pytest.mark.parametrize("differing", ["creditcycle", "numpy"])
def test_a_worker_with_other_code_or_libraries_is_refused(differing):
    with pytest.raises(ImportError, match=f"it has {differing} .* and needs other"):
        cluster._checked(print, cluster._environment() | {differing: "other"}, None, None)


def test_an_old_folder_that_a_correction_touches_is_not_built_on(small, tmp_path):
    options = small | {"out": tmp_path, "report": False}
    cc.compare("basel1+ifrs9", **options)
    manifest = tmp_path / "manifest.json"
    manifest.write_text(manifest.read_text().replace(f'"{cc.__version__}"', '"0.1.0"', 1))
    with pytest.raises(cc.InputError, match=r"creditcycle: 0\.1\.0 there"):
        cc.compare("basel1+ifrs9", **options)


def test_nothing_given_is_ignored_in_silence(cli):
    small = "--paths 1 --quarters 8 --firms 50 --no-report --jobs 1".split()
    said = cli("compare", "basel1", *small, "--set", "ccyb.high=0.2", "--matrix-is", "annual").out
    assert "ccyb.high has no effect, since no regime has ccyb" in said
    assert "--matrix-is has no effect" in said
    Path("e.toml").write_text('regimes = ["basel1+dynamic"]\n[sweep]\nbanks.buffer = [0.02, 0.03]')
    assert "[sweep] in e.toml is not used" in cli("optimise", "e.toml", *small, "--rounds", 1).out
    tape = pd.DataFrame({"exposure": [1], "pd": 0.01})
    settings = {"banks.buffer": 0.1, "irb.confidence": 0.99, "regulator.minimum": 0.1}
    for regime, idle in (("basel1", 2), ("basel2-irb", 1)):
        notes = cc.capital(tape, regime, settings=settings).notes
        assert [note.split()[1] for note in notes if "no effect" in note] == list(settings)[:idle]


@pytest.mark.long
def test_a_folder_notices_an_edited_model_and_says_when_nothing_ran(root, tmp_path):
    package = tmp_path / "creditcycle"
    shutil.copytree(root, package, ignore=shutil.ignore_patterns(".*", "tests", "docs", "*results"))
    words = "compare basel1 --paths 1 --quarters 4 --firms 50 --no-report --jobs 1"

    def run():
        command = [sys.executable, "-m", "creditcycle", *words.split()]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    assert "Nothing was run" not in run().stderr
    assert "Nothing was run: all 1 runs" in run().stderr
    bank = package / "abm" / "banks" / "behaviour.py"
    bank.write_bytes(bank.read_bytes() + b"LARGEST_SURPLUS = 0.1\n")
    refused = run()
    assert refused.returncode == 2
    assert "source code has been edited" in refused.stderr


@pytest.fixture
def answer_and_cache_hits(tmp_path, monkeypatch):
    """Load a kernel afresh, as a new process would, and call it."""
    (tmp_path / "kernel.py").write_text(
        "from creditcycle.abm.firms.kernels.compiler import compiled\n"
        "@compiled\ndef double(x):\n    return 2 * x\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path / "cache"))

    def call():
        sys.modules.pop("kernel", None)
        double = importlib.import_module("kernel").double
        return double(21), sum(double.stats.cache_hits.values())

    return call


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_compiled_file_that_was_cut_short_is_made_again(answer_and_cache_hits, tmp_path, ending):
    assert answer_and_cache_hits() == (42, 0)
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(file.read_bytes()[:40])
    assert answer_and_cache_hits() == (42, 0)
    assert answer_and_cache_hits() == (42, 1)


def test_a_numba_that_is_newer_than_those_tested_still_caches(answer_and_cache_hits, monkeypatch):
    monkeypatch.setattr(compiler, "_LAST_TESTED", (0, 0))
    monkeypatch.delattr(compiler, "_mend_when_damaged")
    assert [answer_and_cache_hits(), answer_and_cache_hits()] == [(42, 0), (42, 1)]


@pytest.mark.long
def test_a_minus_sign_survives_a_windows_code_page(tmp_path):
    words = "compare basel2-irb basel1 --paths 2 --quarters 8 --firms 100 --no-report".split()

    def output(encoding):
        command = [sys.executable, "-m", "creditcycle", *words]
        environment = os.environ | {"PYTHONIOENCODING": encoding}
        return subprocess.check_output(command, cwd=tmp_path, env=environment).decode(encoding)

    modern, legacy = output("utf-8"), output("cp1252")
    negative = [word.replace("−", "-") for word in modern.split() if word.startswith("−")]
    assert negative
    assert set(negative) <= set(legacy.replace("|", " ").split())
    assert "?" not in legacy


def test_commands_are_quoted_for_any_shell():
    words = ["run", "my file.toml", r"C:\data\gdp.csv", "a=1,2", "basel3+ccyb"]
    assert command_line(words) == r'run "my file.toml" "C:\data\gdp.csv" "a=1,2" basel3+ccyb'


@pytest.mark.skipif(sys.platform == "win32", reason="needs fcntl")
@pytest.mark.parametrize("reason", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS])
def test_a_drive_without_locks_works(small, tmp_path, monkeypatch, recwarn, reason):
    def refuse(*_):
        raise OSError(reason, os.strerror(reason))

    monkeypatch.setattr("fcntl.flock", refuse)
    assert len(cc.compare("basel1", **small, out=tmp_path, report=False).runs) == 3


def test_batch_run_keeps_its_seeds_and_explains_a_bare_dict():
    def credit(**parameters):
        parameters = {"settings": [{"firms.count": 50, "run.warmup": 0}]} | parameters
        rows = mesa.batch_run(cc.BankingModel, parameters, max_steps=3, display_progress=False)
        return [row["credit"] for row in rows]

    first, second = credit(rng=[1, 2])
    assert [first, second] == credit(rng=[1, 2])
    assert first != second
    assert credit() != credit()
    with pytest.raises(cc.InputError, match="put the dict in a list"):
        credit(settings={"firms.count": 50})


def test_agents_never_share_an_id():
    model = cc.BankingModel("basel1", rng=1, settings={"firms.count": 50})
    mesa.Agent(model), mesa.Agent(model)
    assert len({agent.unique_id for agent in model.agents}) == len(model.agents) == 13


def test_a_run_from_a_tape_takes_more_paths(tmp_path):
    tape = pd.DataFrame({"exposure": range(1, 41), "rating": ["A", "BB"] * 20})
    options = {"loans": tape, "quarters": 4, "jobs": 1, "report": False, "progress": False}
    cc.compare("basel3", paths=1, out=tmp_path, **options)
    resumed = cc.compare("basel3", paths=2, out=tmp_path, **options)
    pd.testing.assert_frame_equal(resumed.runs, cc.compare("basel3", paths=2, **options).runs)
