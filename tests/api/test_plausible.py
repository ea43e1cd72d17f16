"""Plausible economies: making them, running a file of them, and the ranges they come from."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.economy.economies import Economy, read_economy
from creditcycle.analysis.estimation import simulator
from creditcycle.analysis.estimation.economy_file import regime_and_quarters
from creditcycle.analysis.estimation.plausible import BEHAVIOURS, shipped_economies
from creditcycle.analysis.measures.estimates import limits
from creditcycle.analysis.reporting.assumptions import reproduction
from creditcycle.analysis.studies.ranges import (
    JUDGEMENT,
    OF_PLANNING_BANKS,
    RULES,
    plausible_ranges,
)

TINY = {"paths": 1, "firms": 50, "banks": 2, "jobs": 1, "progress": False, "report": False}
FLAGS = "--paths 1 --firms 50 --banks 2 --jobs 1 --set run.warmup=0 --no-report".split()
OWN = read_economy("estimated").changes["prices.noise"]
NOISES = [OWN, 0.011, 0.017]
FILE = f"""\
prices.noise,banks.sizing,distance,kept
{OWN},fixed,0.7,True
0.011,ttc,1.0,True
0.03,fixed,,False
0.017,fixed,1.1,TRUE
"""


@pytest.fixture
def file(cli):
    Path("mine.csv").write_text(FILE)
    return Path("mine.csv")


@pytest.mark.long
def test_plausible_runs_as_the_fit_did_and_its_file_can_be_used(cli, root, monkeypatch):
    """The economy is a file of version 0.2, from 18 countries of 19 years under Basel II."""
    text = (root / "data" / "shipped" / "economies" / "estimated-0.2.toml").read_text(
        encoding="utf-8"
    )
    for old, new in {
        "--regime basel1": "--regime basel2-irb+ttc",
        "country_years = 898": "country_years = 342",
        "run.warmup = 100": "run.warmup = 8\nfirms.count = 300\nbanks.count = 2",
    }.items():
        text = text.replace(old, new)
    Path("own.toml").write_text(text, encoding="utf-8")
    simulate, runs = simulator._simulate, set()

    def watched(experiment, task):
        runs.add((experiment.regimes[0].spec, experiment.settings.run.quarters))
        return simulate(experiment, task)

    monkeypatch.setattr(simulator, "_simulate", watched)
    monkeypatch.setattr("creditcycle.analysis.estimation.plausible.MOST_DISTANCE", np.inf)
    monkeypatch.setattr("creditcycle.analysis.estimation.plausible.MOST_MISS", np.inf)
    said = cli(*"plausible --economy own.toml --count 2 --paths 16 --jobs 1".split()).out
    assert runs == {("basel2-irb+ttc", 4 * (19 + 1))}

    table = pd.read_csv("plausible.csv")
    shipped = shipped_economies(read_economy("estimated-0.2"))
    pd.testing.assert_series_equal(table.iloc[0][list(shipped)], shipped.iloc[0], atol=2e-4)
    assert table[["prices.noise", "distance", *BEHAVIOURS]].nunique().eq(3).all()
    assert (table["distance"] < table["largest_miss"]).all()
    assert all(table[key].between(*JUDGEMENT[key]).all() for key in BEHAVIOURS)

    command = said.split("Next: creditcycle ")[1].split()
    cli(*command, "--paths", 1, "--quarters", 4, "--jobs", 1, "--no-report")
    ran = cc.load("results/steps/economies").runs["prices.noise"].unique()
    assert sorted(ran) == pytest.approx(sorted(table["prices.noise"]))


def test_the_shipped_estimate_was_fitted_to_51_years_under_basel_1():
    assert regime_and_quarters(read_economy("estimated")) == ("basel1", 204)
    with pytest.raises(cc.InputError, match=r"Under \[record.made\], give the regime"):
        regime_and_quarters(Economy("bare", record={"made": {"command": ""}}))


@pytest.mark.long
@pytest.mark.parametrize(
    ("words", "folder"),
    [
        ("compare basel1 basel3 --quarters 4", "steps/economies"),
        ("run e.toml --quarters 4", "steps/economies"),
        ("optimise basel1+dynamic --quarters 12 --points 4 --rounds 1", "steps/round-1"),
        ("counterfactual basel3 --panel panel.csv", "steps/economies"),
        ("tradeoff --minimums 0.04,0.08,0.12 --set run.quarters=24", "."),
    ],
)
def test_each_command_runs_the_economies_that_a_file_keeps(cli, file, made_up_panel, words, folder):
    Path("e.toml").write_text('regimes = ["basel1", "basel3"]')
    made_up_panel(["Oz"], 16).to_csv("panel.csv", index=False)
    cli(*words.split(), "--robust", file, "--out", "out", *FLAGS)
    assert set(cc.load(Path("out", folder)).runs["prices.noise"]) == set(NOISES)
    assert cc.load("out").manifest["inputs"]["plausible"]["name"] == "mine.csv"


def test_a_regime_after_the_plain_flag_is_still_a_regime(cli):
    said = cli("compare", "--robust", "basel9", status=2).err
    assert "regime" in said
    assert "basel9" in said
    assert "absent.txt" in cli("compare", "basel1", "--robust=absent.txt", status=2).err


def test_the_file_is_part_of_the_folders_identity_and_of_its_command(cli, file):
    options = TINY | {"quarters": 4, "out": "out", "settings": {"run.warmup": 0}}
    results = cc.compare(["basel1", "basel3"], robust=file, **options)
    assert results.answers["robustness"]["economies"].max() == 3
    assert "--plausible mine.csv" in reproduction(results).code
    file.write_text(FILE + "0.02,best,1.2,True\n")
    with pytest.raises(cc.InputError, match="plausible file: sha256"):
        cc.compare(["basel1", "basel3"], robust=file, **options)


def test_an_economy_edited_since_its_fit_keeps_its_neighbours_with_a_note(file):
    edits = f"prices.noise = {OWN + 0.01}\nrun.warmup = 0"
    Path("edited.toml").write_text(f'economy = "estimated-0.4"\n{edits}')
    results = cc.compare(
        ["basel1", "basel3"], economy="edited.toml", robust=file, quarters=4, out="out", **TINY
    )
    assert any("may no longer fit the data" in note for note in results.manifest["notes"])
    moved = cc.load("out/steps/economies").runs["prices.noise"].unique()
    assert sorted(moved) == pytest.approx(np.sort(NOISES) + 0.01)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (str(OWN), "0.02", "made for another economy: prices.noise is 0.02 in its first row"),
        ("prices.noise", "price.noise", "Did you mean 'prices.noise'"),
        ("distance", "banks.sizing", "two columns headed 'banks.sizing'"),
        ("0.011", "much", "row 3, column 'prices.noise': 'much' is not a number"),
        ("0.011", "", "row 3, column 'prices.noise': there is no value"),
        ("0.011", "-1", "row 3: .*prices.noise"),
        ("ttc", "tcc", "row 3: .*banks.sizing"),
        ("TRUE", "perhaps", "row 5, column 'kept': 'perhaps' is not True or False"),
        ("0.7,True", "0.7,False", "the first row is the economy itself"),
        (FILE[FILE.index("0.011") :], "", "fewer than two"),
        (FILE[FILE.index(str(OWN)) :], "", "fewer than two"),
    ],
)
def test_a_bad_file_is_refused_by_name(file, old, new, says):
    file.write_text(FILE.replace(old, new))
    with pytest.raises(cc.InputError, match=f"mine.csv.*{says}"):
        cc.compare(["basel1", "basel3"], robust=file, **TINY)


@pytest.mark.parametrize("name", ["stylised", "estimated"])
@pytest.mark.parametrize("end", [None, 0, 1])
def test_every_default_range_holds_the_economys_own_value(name, end):
    """Also in a user's economy that puts the setting at either of its limits."""
    listed = JUDGEMENT | {key: ends for rule in RULES.values() for key, ends in rule.items()}
    base = read_economy(name)
    room = {"banks.funding_cost": 0, "ccyb.maximum": 0.2}  # these bound two of the others
    for key in listed:
        changes = {} if end is None else {key: limits(key)[end]}
        economy = Economy("mine", base.changes | room | changes, base.record)
        low, high = plausible_ranges(economy, listed)[key]
        assert limits(key)[0] <= low <= economy.settings.flat()[key] <= high <= limits(key)[1], key
        assert low < high, key


def test_the_earlier_estimates_neighbours_lie_within_its_ranges():
    members = shipped_economies(read_economy("estimated-0.2"))
    ranges = plausible_ranges(read_economy("estimated-0.2"), JUDGEMENT)
    shared = ranges.keys() & set(members)
    assert shared > set(BEHAVIOURS)
    assert not [key for key in shared if not members[key].between(*ranges[key]).all()]


@pytest.mark.parametrize("key", [*BEHAVIOURS, *OF_PLANNING_BANKS])
def test_the_shipped_economies_cover_the_range_of_each_judgement_setting(key, request):
    if key == "plan.horizon":
        request.applymarker(pytest.mark.xfail(strict=True, reason="A miss: they span 72% of it"))
    economy = read_economy("estimated")
    values = shipped_economies(economy)[key]
    low, high = plausible_ranges(economy, JUDGEMENT | OF_PLANNING_BANKS)[key]
    assert values.between(low, high).all()
    assert values.max() - values.min() > 0.75 * (high - low)


def test_sensitivity_takes_an_estimates_interval_and_keeps_the_stylised_ranges():
    others = {key: ends[0] for key, ends in JUDGEMENT.items() if key != "firms.output_elasticity"}
    options = TINY | {"quarters": 8, "samples": 4, "settings": others | {"run.warmup": 0}}
    for economy, expected in {
        "stylised": (0.75, 1.5, 3),
        "estimated-0.2": (0.2, 0.279, 0.693),
    }.items():
        ranges = cc.sensitivity("basel1", economy=economy, **options).answers["ranges"]
        assert ranges[["low", "usual", "high"]].squeeze().tolist() == pytest.approx(
            expected, abs=5e-4
        )
