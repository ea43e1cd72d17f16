"""Studies of a real banking system."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.analysis.dashboard.player import Player, Setup
from creditcycle.analysis.estimation.plausible import economies_around
from creditcycle.analysis.figures.canvas import blank
from creditcycle.analysis.reporting.rerun import command_of
from creditcycle.runs.experiment_file import read_experiment
from creditcycle.runs.plan.experiment import at_points, plan
from creditcycle.runs.plan.system import describe

SLUMP = pd.DataFrame({"year": [2027], "GDP growth, %": [-4]})
SMALL = "--paths 2 --quarters 4 --firms 200 --jobs 1 --no-report"


@pytest.mark.long
def test_a_system_equals_its_two_tables_and_its_printed_command(cli):
    flags = describe(cc.read_system("ES"), Path("es"))[-1].partition(" with ")[2]
    cli(*f"compare crr3+ccyb --system ES {SMALL} --out system".split())
    cli(*f"compare crr3+ccyb {flags} {SMALL} --out tables".split())
    system = cc.load("system")
    assert not system.manifest["notes"]
    cli(*command_of(system)[1:], "--jobs", 1, "--no-report", "--out", "again")
    for folder in ("tables", "again"):
        pd.testing.assert_frame_equal(system.banks, cc.load(folder).banks)


@pytest.mark.parametrize("regime", ["crr3+ccyb", "basel3"])
def test_a_stress_test_starts_from_the_national_figures(regime):
    results = cc.stress(regime, system="FI", scenario=SLUMP, progress=False)
    table, finland = results.answers["stress"], cc.read_system("FI")
    total = finland.capital.eval("(cet1 + additional_tier1 + tier2) / rwa")
    assert table["capital_ratio_start"].tolist() == pytest.approx(total.tolist())
    loans = table["exposure"] / (1 - table["bad_loans_start"])
    bad = np.average(table["bad_loans_start"], weights=loans)
    assert (loans.sum(), bad) == pytest.approx(
        [finland.reported[n] for n in ("loans", "bad_loans")]
    )
    if regime != "basel3":
        assert np.allclose(table["cet1_ratio_start"], finland.reported["cet1_ratio"])
        bank = finland.capital.iloc[0]
        need = cc.policies.cet1_requirement(
            bank.pillar2, *bank[["additional_tier1", "tier2"]] / bank.rwa
        )
        trigger = need + 0.025 + bank.systemic + finland.ccyb
        assert np.allclose(table["cet1_ratio_start"] - table["mda_distance_start"], trigger)


def test_a_system_brings_settings_that_a_user_can_set_or_sweep():
    experiment = plan(["crr3", "basel3"], system="NL", firms=200)
    s = experiment.settings
    assert (s.ccyb.neutral, s.banks.buffer) == (0.02, pytest.approx(0.0508 - 0.0125))
    assert not {"banks.buffer", "banks.sizing"} & economies_around(experiment)[1].keys()
    assert len(at_points(experiment, [{"banks.buffer": b} for b in (0.01, 0.02)]).points) == 2
    ratios = experiment.inputs.model["loans"].capital["capital_ratio"]
    assert np.allclose(ratios, 0.1643 + 0.0207 + 0.0258)
    own = plan("crr3", {"banks.buffer": 0.01}, system="FI", economy="estimated-0.3", firms=200)
    assert (own.settings.banks.buffer, own.settings.losses.steady) == (0.01, True)


def test_a_capital_file_replaces_the_capital_and_a_tape_is_refused():
    finland = cc.read_system("FI")
    capital = finland.capital[["bank"]].assign(cet1_ratio=0.2)
    for system in ("FI", finland):
        tape = plan(["crr3", "basel3"], system=system, capital=capital).inputs.model["loans"]
        assert np.allclose([tape.tiers["capital_ratio"], tape.capital["capital_ratio"]], 0.2)
    with pytest.raises(cc.InputError, match="Keep one"):
        cc.compare("crr3", system="FI", loans=finland.loans)
    with pytest.raises(cc.InputError, match="--system ES"):
        cc.stress(scenario=SLUMP)


def test_the_ebas_file_takes_the_selection(shared):
    file = shared / "eba_2025_tr_cre.csv"
    assert plan("crr3", system=file, select="ES", gdp="us").inputs.system.country == "ES"


def test_notes_name_a_sector_without_loans_and_what_a_capital_file_lacks():
    assert "no mortgage loans" in plan("crr3+syrb").describe()["notes"][0]
    loans = pd.DataFrame({"bank": "A", "class": "mortgage", "exposure": [50, 50], "pd": 0.01})
    capital = pd.DataFrame({"bank": ["A"], "cet1": 10, "tier2": 2, "pillar2": 0.02})
    notes = plan("crr3+syrb", {"tiers.guidance": 0}, loans=loans, capital=capital).describe()[
        "notes"
    ]
    assert notes[-1].endswith("file, tiers.systemic is 1.50%, additional_tier1 is 0.")
    assert not any("+syrb" in note for note in notes)


def test_the_dashboard_plays_a_system_and_saves_it(tmp_path):
    player = Player(Setup(("crr3", "crr3+ccyb"), {"firms.count": 200}, system="FI"), 1)
    banks = player.frame().banks["crr3"]
    assert banks["credit"].sum() == pytest.approx(cc.read_system("FI").reported["loans"], rel=0.05)
    (file := tmp_path / "saved.toml").write_text(player.setup.experiment_file(), encoding="utf-8")
    assert read_experiment(file)["system"] == "FI"


@pytest.mark.long
def test_reports_on_a_system_come_from_its_stored_folder(tmp_path):
    small = {"paths": 2, "quarters": 10, "firms": 200, "jobs": 1, "report": False}
    cc.compare(["crr3", "basel3"], system="FI", out=tmp_path / "fi", **small)
    page = cc.report(cc.load(tmp_path / "fi"), tmp_path / "report.html").read_text(encoding="utf-8")
    for words in (
        "The banks of FI",
        "leaves out small banks",
        "breaching the leverage",
        "mean loss",
    ):
        assert words in page
    assert "2.4% of loans" not in page


def test_the_stack_of_a_stress_test_ends_at_the_lowest_distance_to_the_mda():
    results = cc.stress("crr3", system="FI", scenario=SLUMP, progress=False)
    stack = cc.figures.data(cc.figures.capital_stack(results, blank()))
    above = stack.eval("cet1_ratio - cet1_requirement - buffer")
    lowest = results.answers["stress"]["mda_distance_lowest_fixed"]
    assert np.allclose(np.fmin(above, results.answers["stress"]["mda_distance_start"]), lowest)


def opened(regime, **settings):
    study = plan([regime], {"firms.count": 200} | settings, system="SE")
    return cc.BankingModel(regime, rng=1, settings=study.settings, **study.inputs.model).sector


def test_other_weights_or_another_floor_change_a_systems_reported_rwa():
    today, halved = opened("crr3"), opened("crr3", **{"regulator.weight_scale": 0.5})
    assert halved.other_risks == pytest.approx(today.other_risks)
    later = opened("crr3", **{"crr3.year": 2033})
    assert later.other_risks == pytest.approx(today.other_risks)
    assert later.rwa.sum() > today.rwa.sum() > halved.rwa.sum()


def test_a_switch_cannot_bring_in_tiers_that_were_never_read():
    switch = {"events.e.action": "switch", "events.e.regime": "crr3", "events.e.at": 2}
    with pytest.raises(cc.InputError, match=r"add \+tiers"):
        opened("basel3", **switch)


def test_standardised_loans_keep_their_own_cap_on_provisions():
    pools = pd.DataFrame({"exposure": 100.0, "pd": [0.03] * 20, "approach": "standardised"})
    model = cc.BankingModel("basel3+cecl", rng=1, loans=pools, economy="estimated")
    assert model.sector.requirements.provision_cap == pytest.approx(0.0125)  # CAP10.18
