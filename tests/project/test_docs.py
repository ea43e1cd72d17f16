"""The manual's commands and the examples run as written, on a smaller economy."""

import re
import runpy
import shlex
import tomllib
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

import creditcycle as cc
from creditcycle.analysis.estimation.parameters import PARAMETERS
from creditcycle.analysis.reporting import report
from creditcycle.analysis.studies import indices, ranges
from creditcycle.api import explain
from creditcycle.api.machinery import precision
from creditcycle.cli.app import TASKS
from creditcycle.core.files import write_bytes
from creditcycle.runs.execute import execution as execute
from creditcycle.runs.plan import experiment

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# These fit or judge an economy, and have tests of their own. Here they read and check all that
# they are given, and are stopped as they start to simulate. So are the commands for a cluster.
SLOW = {"calibrate", "validate", "reproduce", "evidence", "backtest", "plausible"}
FULL_SIZE = experiment._merge
# The files that the manual leaves to its reader, and what stands for each.
SHIPPED = {
    "economy.toml": "data/shipped/economies/estimated-0.3.toml",
    "neighbours.csv": "data/shipped/economies/plausible-0.3.csv",
    "panel.csv": "data/shipped/samples/panel.csv",
    "examples/release.toml": "examples/release.toml",
}
DOWNLOADED = {
    "GDPC1.csv": "us_real_gdp_GDPC1.csv",
    "GDP.csv": "us_nominal_gdp_GDP.csv",
    "BUSLOANS.csv": "us_business_loans_BUSLOANS.csv",
    "DRTSCILM.csv": "us_lending_standards_DRTSCILM.csv",
    "sp_default_counts.csv": "sp_default_counts_1981_2000.csv",
    "moodys_default_rates.csv": "moodys_default_rates_1983_2006.csv",
    "npl.csv": "world_bank_npl_ratio.csv",
    "losses.csv": "us_chargeoffs_delinquency_by_class.csv",
    "history.csv": "fed_2026_historic.csv",
    "JSTdatasetR6.xlsx": "JSTdatasetR6.xlsx",
    "credit_cycles_18_countries.csv": "credit_cycles_18_countries.csv",
}


class Started(BaseException):
    """A command has come as far as its first simulation."""


@pytest.fixture
def shrunk(cli, monkeypatch):
    def smaller(*given):
        changes = FULL_SIZE(*given)
        if "plan.loosening" in changes:  # a stress test, which ends with its scenario
            return changes | {"run.paths": 1}
        quarters = min(int(changes.get("run.quarters", 40)), 40)
        return changes | {"run.paths": 1, "run.robust_paths": 1, "run.quarters": quarters}

    def read_inputs(files, *rest):
        own_banks = files["loans"] is not None or files["system"] is not None
        sizes = {} if own_banks else {"firms.count": 100, "banks.count": 2, "run.warmup": 0}
        inputs, settings = read(files, *rest)
        return inputs, settings.changed(sizes | {"history.settle": 0})

    read = experiment.read_inputs
    monkeypatch.setattr(experiment, "_merge", smaller)
    monkeypatch.setattr(experiment, "read_inputs", read_inputs)
    monkeypatch.setattr(execute, "process_count", lambda jobs: 1)
    monkeypatch.setattr(precision, "MAX_PATHS", 2)
    monkeypatch.setattr(report, "pictures", lambda *_: [])
    monkeypatch.setattr(ranges, "JUDGEMENT", {"banks.buffer": (0.02, 0.06)})
    monkeypatch.setattr(explain, "acting_channels", lambda _: ["demand", "losses"])
    monkeypatch.setitem(indices.SAMPLES, "morris", 4)
    Path("loans.csv").write_text("exposure,rating\n100,BBB\n")
    return cli


@pytest.fixture
def typed(shrunk, downloads, monkeypatch):
    """Run a line of the manual, beside the files that it takes for granted."""
    files = {name: ROOT / file for name, file in SHIPPED.items()}
    files |= {name: downloads / file for name, file in DOWNLOADED.items()}
    lacking = {name for name, file in files.items() if not file.exists()}
    left_out = []
    monkeypatch.setattr("creditcycle.analysis.dashboard.server.serve", lambda *_: None)

    def start(*_, **__):
        raise Started

    def run(line):
        words = shlex.split(line, comments=True)[1:]
        before = dict(zip(words[1:], words, strict=False))
        if lacking.intersection(words):
            lacking.update(word for word in before if before[word] == "--out")
            left_out.append(line)
            return
        for name in files.keys() & {word for word in before if before[word] != "--out"}:
            write_bytes(name, files[name].read_bytes())
        with monkeypatch.context() as patch, suppress(Started):
            if words[0] in SLOW or "--scheduler" in words:
                patch.setattr(experiment, "_merge", FULL_SIZE)
                patch.setattr(execute.Execution, "run", start)
                patch.setattr(cc.BankingModel, "__init__", start)
            shrunk(*words)

    return SimpleNamespace(run=run, left_out=left_out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_pages_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for link, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text):
        assert (page.parent / link).exists(), link
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / link).read_text(encoding="utf-8"), re.M
            )
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.long
@pytest.mark.parametrize("page", [p for p in PAGES if p.stem != "commands"], ids=lambda p: p.name)
def test_the_pages_code_runs(page, typed):
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", page.read_text("utf-8"), re.S):
        if language == "python" and "dask" not in code:
            exec(code, {"__name__": "manual"})
        for line in re.findall(r"^creditcycle \w.*", code.replace("\\\n", ""), re.M):
            typed.run(line)
    if typed.left_out:
        pytest.skip(f"{len(typed.left_out)} of the page's commands need downloaded public data")


@pytest.mark.parametrize(
    ("name", "writes", "says"),
    [
        ("sweep_and_plot", ["alpha.png"], None),
        ("stress_test", [], "North"),
    ],
)
def test_examples(shrunk, capsys, name, writes, says):
    runpy.run_path(f"{ROOT}/examples/{name}.py")
    assert sorted(file.name for file in Path().iterdir() if file.name != "loans.csv") == writes
    printed = capsys.readouterr().out
    assert says in printed if says else not printed


@pytest.mark.long
@pytest.mark.parametrize(
    "command", [c for group in TASKS.values() for c in group], ids=lambda c: c.__name__
)
def test_each_commands_help_has_an_example_that_works(shrunk, typed, command):
    name = command.__name__
    assert f"  {name} " in shrunk("--help").out
    for line in shrunk(name, "--help").out.split("Example:")[1].strip().splitlines():
        typed.run(line)


def test_each_public_name_is_in_the_reference():
    page = (ROOT / "docs/functions.md").read_text(encoding="utf-8")
    assert {name.split(".")[0] for name in re.findall(r"^\| `cc\.(\S+)`", page, re.M)} == {
        *cc.__all__
    }


def test_each_estimated_parameter_is_in_the_table_and_each_symbol_in_the_model():
    table, model = ((ROOT / f"docs/{p}.md").read_text("utf-8") for p in ("parameters", "model"))
    assert not [key for key in PARAMETERS.index if f"`{key}`" not in table]
    symbols = re.findall(r"^\| \$(.+?)\$", table, re.M)
    assert len(set(symbols)) == len(symbols) > 40
    assert not [symbol for symbol in symbols if symbol not in model]


def test_the_table_of_sources_says_where_each_published_result_was_read():
    rows = (ROOT / "docs/sources.md").read_text(encoding="utf-8").lower().splitlines()
    results = tomllib.loads((ROOT / "data/shipped/papers/experiments.toml").read_text("utf-8"))
    for result in results.values():
        if result["seen"] != "judgement":
            studies = result["study"].lower().removeprefix("after ").removesuffix(", a model")
            cited = [row for row in rows if row.startswith(f"| {studies.split('; ')[-1]}")]
            assert [row for row in cited if result["seen"] in row.split("|")[-2]], studies


def test_each_of_the_readmes_results_is_a_sentence_of_the_findings():
    readme, findings = (
        " ".join((ROOT / page).read_text(encoding="utf-8").split())
        for page in ("README.md", "docs/findings.md")
    )
    results = [part for part in re.split(r"\.\** ", readme) if re.search(r"\d ± \d", part)]
    assert len(results) >= 3
    assert [sentence for sentence in results if sentence not in findings] == []


def test_the_citation_names_this_version():
    assert f"version: {cc.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


@pytest.mark.long
def test_the_demo_reports_on_cycles_and_on_history(shrunk):
    assert "US real GDP" in shrunk("demo").out
    page = Path("demo-results/report.html").read_text(encoding="utf-8")
    assert "The same regimes on history" in page
    assert "creditcycle compare basel1 basel2-sa basel2-irb" in page
