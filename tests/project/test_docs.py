"""The manual's commands and the examples run as written, on a smaller economy."""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import typer

import creditcycle as cc
from creditcycle.analysis.estimation.parameters import PARAMETERS
from creditcycle.analysis.reporting import report
from creditcycle.analysis.studies import indices, ranges
from creditcycle.api import explain
from creditcycle.cli.app import TASKS, app
from creditcycle.runs.execute import execution as execute
from creditcycle.runs.plan import experiment

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
# These are slow or wait for something, and have tests of their own. Here they are only parsed, as
# are the commands that record how a figure was measured.
PARSED = {
    "demo",
    "dashboard",
    "calibrate",
    "validate",
    "reproduce",
    "evidence",
    "backtest",
    "plausible",
    "report",
}


@pytest.fixture
def shrunk(cli, monkeypatch):
    merge = experiment._merge

    def smaller(*given):
        changes = merge(*given)
        if "plan.loosening" in changes:  # a stress test, which ends with its scenario
            return changes | {"run.paths": 1}
        quarters = min(int(changes.get("run.quarters", 40)), 40)
        return changes | {"run.paths": 1, "run.quarters": quarters}

    def read_inputs(files, *rest):
        sizes = (
            {}
            if files["loans"] is not None
            else {"firms.count": 100, "banks.count": 2, "run.warmup": 0}
        )
        inputs, settings = read(files, *rest)
        return inputs, settings.changed(sizes | {"history.settle": 0})

    read = experiment.read_inputs
    monkeypatch.setattr(experiment, "_merge", smaller)
    monkeypatch.setattr(experiment, "read_inputs", read_inputs)
    monkeypatch.setattr(execute, "process_count", lambda jobs: 1)
    monkeypatch.setattr(report, "pictures", lambda *_: [])
    monkeypatch.setattr(ranges, "JUDGEMENT", {"banks.buffer": (0.02, 0.06)})
    monkeypatch.setattr(explain, "acting_channels", lambda _: ["demand", "losses"])
    monkeypatch.setitem(indices.SAMPLES, "morris", 4)
    Path("loans.csv").write_text("exposure,rating\n100,BBB\n")
    return cli


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.long
def test_the_pages_code_runs_and_its_links_lead_somewhere(page, shrunk):
    text = page.read_text(encoding="utf-8")
    for link, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", text):
        assert (page.parent / link).exists(), link
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / link).read_text(encoding="utf-8"), re.M
            )
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.S):
        if language == "python" and "dask" not in code:
            exec(code, {"__name__": "manual"})
        for line in re.findall(r"^creditcycle (\w.*)", code.replace("\\\n", ""), re.M):
            name, *words = shlex.split(line, comments=True)
            if (
                name in PARSED
                or page.stem in ("calibration", "commands", "findings", "trust", "validation")
                or {"--scheduler", "--robust", "GDPC1.csv", "npl.csv"} & set(words)
            ):
                typer.main.get_command(app).commands[name].make_context(name, words)
            else:
                shrunk(name, *words)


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
def test_each_commands_help_has_an_example_that_works(shrunk, command):
    name = command.__name__
    assert f"  {name} " in shrunk("--help").out
    for line in shrunk(name, "--help").out.split("Example:")[1].strip().splitlines():
        first, *words = shlex.split(line)[1:]
        if first in PARSED or first in ("counterfactual", "stress", "tradeoff"):
            typer.main.get_command(app).commands[first].make_context(first, words)
        else:
            shrunk(first, *words)
        assert all(Path(word).exists() for word in words if word.startswith("samples/"))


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


def test_the_readmes_figures_are_those_of_the_shipped_demo():
    demo = pd.read_csv(ROOT / "docs/findings/demo.csv").fillna({"baseline": ""})
    percent = 100 * demo.set_index(["regime", "baseline", "measure"])[["mean", "margin"]]
    irb = "basel2-irb"
    claims = {
        ("basel1", "", "credit_growth_sd"): "standard deviation of {:.1f} ± {:.1f} points",
        (irb, "basel1", "credit_growth_sd"): "weights add {:.1f} ± {:.1f} points",
        (f"{irb}+multiplier", irb, "taken_back"): "GDP growth takes back {:.0f} ± {:.0f}%",
        (f"{irb}+dynamic", irb, "taken_back"): "dynamic provisions {:.0f} ± {:.0f}%",
        (f"{irb}+ccyb", irb, "taken_back"): "countercyclical buffer {:.0f} ± {:.0f}%",
    }
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    for row, claim in claims.items():
        assert claim.format(*percent.loc[row]) in readme
    assert len(re.findall(r"\d ± \d", readme)) == len(claims)  # so none goes unchecked


def test_the_citation_names_this_version():
    assert f"version: {cc.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


@pytest.mark.long
def test_the_demo_reports_on_cycles_and_on_history(shrunk):
    assert "US real GDP" in shrunk("demo").out
    page = Path("demo-results/report.html").read_text(encoding="utf-8")
    assert "The same regimes on history" in page
    assert "creditcycle compare basel1 basel2-irb" in page
