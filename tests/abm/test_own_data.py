"""Matrices, loan tapes and default histories, as inputs of the simulator."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc

SQUARE = [[0.8, 0.15, 0.05], [0.1, 0.7, 0.2], [0, 0, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "from,good,bad,D\ngood,80,15,5\nbad,10,70,20\n",
        "0.8,0.15,0.05\n0.1,0.7,0.2\n0,0,1\n",
        "80;15;5\n10;70;20\n",
        "One "
        "year\n;Good;Bad;Default;NR;Total\ngood;72,0%;13,5%;4,5%;10,0%;100%\nbad;5%;35%;10%;50%;100%\nDefault;-;-;100%;-;100%\n",
        "good,bad,D,from,remark\n80,15,5,good,ok\n10,70,20,bad,ok\n",
        "from,bad,good,D\nbad,70,10,20\ngood,15,80,5\n",
    ],
)
def test_matrices(tmp_path, text):
    (tmp_path / "m.csv").write_text(text)
    np.testing.assert_allclose(cc.read_matrix(tmp_path / "m.csv"), SQUARE)


def test_a_row_that_does_not_sum_is_named(tmp_path):
    (tmp_path / "m.csv").write_text("from,good,bad,D\ngood,80,15,5\nbad,10,60,20\n")
    with pytest.raises(cc.InputError, match=r"row 3: 'bad' .* not 90"):
        cc.read_matrix(tmp_path / "m.csv")


def test_an_annual_matrix_runs_as_its_fourth_root(small):
    annual = pd.DataFrame(SQUARE, ["good", "bad", "D"], ["good", "bad", "D"])
    results = cc.compare("basel2-irb", matrix=annual, **small)
    quarterly = np.vstack([results.settings["ratings.expansion"], [0, 0, 1]])
    np.testing.assert_allclose(np.linalg.matrix_power(quarterly, 4), SQUARE, atol=1e-9)
    assert "miss the annual matrix by at most 0.000" in results.manifest["notes"][-1]


@pytest.fixture(scope="module")
def tape():
    random = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "bank": np.repeat(["Safe", "<Risky>"], 300),
            "exposure": random.integers(1000, 90_000, 600),
            "rating": np.repeat(["A-", "B2"], 300),
            "class": random.choice(["corporate", "mortgage"], 600),
            "lgd": random.choice([0.15, 0.45], 600),
        }
    )


def test_a_tape_is_the_starting_book_as_it_is(tape):
    model = cc.BankingModel("basel2-sa", rng=1, loans=tape)
    firms = model.firms.to_frame()
    stated = zip(tape["exposure"], ["A"] * 300 + ["B"] * 300, strict=True)
    assert sorted(zip(firms["loan"], firms["rating"], strict=True)) == sorted(stated)
    assert [bank.rwa for bank in model.banks] == pytest.approx(
        cc.capital(tape, "basel2-sa").totals.sort_values("bank")["rwa"].tolist()
    )
    model.run_model()
    model.check_accounts()


def test_banks_start_with_the_capital_given(tape):
    capital = pd.DataFrame({"Bank": ["<risky>", "Safe"], "Capital ratio": ["9%", "30%"]})
    run = {"loans": tape, "capital": capital, "paths": 2, "quarters": 1, "jobs": 1}
    banks = cc.compare("basel1", **run).banks.query("path == 0").set_index("bank_name")
    opening = banks["equity"] - banks["profit"] + banks["dividends"] - banks["injections"]
    ratio = opening / cc.capital(tape, "basel1").totals["rwa"]
    assert ratio.to_dict() == pytest.approx({"<Risky>": 0.09, "Safe": 0.30})
    with pytest.raises(cc.InputError, match="no row for bank 'Safe'"):
        cc.compare("basel1", **run | {"capital": capital[:1]})
    with pytest.raises(cc.InputError, match=r"tape decides firms\.count"):
        cc.compare("basel1", firms=50, **run)


@pytest.mark.long
def test_a_million_loans_load_and_run(tape, tmp_path):
    tape.sample(1_000_000, replace=True, random_state=1).to_parquet(
        tmp_path / "big.parquet", index=False
    )
    results = cc.compare("basel3", loans=tmp_path / "big.parquet", paths=1, quarters=2)
    assert results.settings["firms.count"] == 1_000_000
    assert results.system["credit"][0] == pytest.approx(1e6 * tape["exposure"].mean(), rel=0.02)


def test_pinned_defaults_come_back_out():
    rates = pd.Series(
        [0.01, 0.012, 0.04, 0.03, 0.008], pd.period_range("2001", periods=5, freq="Y")
    )
    quiet = {"feedback.output": 0, "feedback.default": 0, "run.warmup": 0, "history.settle": 0}
    system = cc.compare("basel1", defaults=rates, settings=quiet, paths=1, firms=400_000).system
    np.testing.assert_allclose(
        system.groupby(system["date"].dt.year)["default_rate"].mean(), rates, rtol=0.05
    )


def test_select_goes_to_the_file_that_has_it(shared):
    files = {"gdp": "us", "defaults": shared / "moodys_default_rates_1983_2006.csv"}
    results = cc.compare("basel1", select="all rated", paths=1, firms=200, **files)
    assert "from 1983Q1 to 2006Q4" in results.manifest["notes"][1]
    with pytest.raises(cc.InputError, match="names no series"):
        cc.compare("basel1", select="Spain", **files)
