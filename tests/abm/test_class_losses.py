"""Losses by class: the secured book, its estimation, and simulations from a tape."""

import shlex
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import ndtr

import creditcycle as cc
from creditcycle.abm.firms.migration import annual_pds
from creditcycle.abm.losses.collateral import SecuredBook
from creditcycle.abm.settings import Settings

CLASSES = ["corporate", "revolving", "mortgage", "commercial_property", "sovereign"]
# An economy in which nothing but GDP moves defaults.
PLAIN = {
    "cycle.growth_weight": 1,
    "prices.noise": 0,
    "overhang.factor": 0,
    "bad_loans.prices": 0,
    "channels.feedback": False,
    "channels.standards": False,
    "losses.bank_correlation": 0,
    "firms.trend_growth": 0,
}


def test_a_secured_book_is_the_mean_of_single_loans():
    """Prices fall by 5% in each of six quarters. The loans are drawn one by one."""
    s = Settings()
    curve = s.classes["mortgage"]
    book = SecuredBook(curve, s.collateral, np.array([np.nan]))
    for _ in range(6):
        book.advance(-0.05)
    random = np.random.default_rng(0)
    age = random.geometric(0.05, 1_000_000) - 1
    age = age[age < 80]
    gain = -0.05 * np.minimum(age, 6) + 0.005 * np.maximum(age - 6, 0)
    own = np.sqrt(0.2**2 + 0.05**2 * age) * random.standard_normal(len(age))
    ltv = 0.75 * np.exp(own - 0.004 * age - gain)
    defaults = ndtr(curve.level + 2 * curve.slump + curve.leverage * np.log(ltv))
    expected = defaults.mean(), (defaults * np.maximum(1 - 0.7 / ltv, 0.05)).mean()
    assert np.ravel(book.rates(2.0)) == approx(expected, rel=0.01)  # four standard errors


def made_up_country():
    """Business losses by the manual's equations, with a level of −2.5 and a slope of 0.2."""
    quarters = np.arange(121)
    unemployment = 7 + 3 * np.sin(quarters / 6)
    slump = unemployment - pd.Series(unemployment).ewm(alpha=0.1, adjust=False).mean()
    rate = (4 * 0.45 * ndtr(-2.5 + 0.2 * slump)).ewm(alpha=0.6, adjust=False).mean()
    return pd.DataFrame(
        {
            "date": pd.period_range("1989Q4", periods=121, freq="Q").astype(str),
            "Real GDP": 1000 * np.exp(0.005 * quarters - 0.02 * unemployment),
            "Unemployment rate": unemployment,
            "Business loans, losses %": 100 * rate,
        }
    )


def test_a_countrys_curve_is_recovered_and_its_file_is_an_economy(cli):
    made_up_country().to_csv("country.csv", index=False)
    out = cli("calibrate", "--losses", "country.csv", "--years", "1993:2019", "--out", "own.toml")
    assert "mortgage loans keep the economy's own curve" in out.out + out.err
    s = cc.BankingModel(rng=1, economy="own.toml", settings={"firms.count": 10}).settings
    assert (s.classes["business"].level, s.classes["business"].slump) == approx(
        (-2.5, 0.2), abs=1e-3
    )
    assert s.unemployment.okun / (1 - s.unemployment.memory) == approx(0.5, rel=0.05)
    assert s.losses.by_class
    assert s.classes["mortgage"] == Settings().classes["mortgage"]


def test_loss_rates_in_basis_points_give_the_same_curve():
    country = made_up_country()
    country["Business loans (bp)"] = 100 * country.pop("Business loans, losses %")
    fit = cc.calibrate(losses=country, years="1993:2019")
    assert fit.settings["classes.business.level"] == approx(-2.5, abs=1e-3)


def test_yearly_loss_rates_give_the_same_curve():
    country = made_up_country()
    yearly = country.iloc[1:, 3].groupby(country["date"].str[:4].astype(int)).mean() / 100
    rates = pd.DataFrame({"year": yearly.index, "firms": yearly.to_numpy()})
    hints = {"columns": {"business": "firms"}}
    fit = cc.calibrate(country, losses=rates, years="1993:2019", hints=hints)
    assert fit.settings["classes.business.slump"] == approx(0.2, abs=1e-3)


@pytest.mark.parametrize(
    ("table", "says"),
    [
        (made_up_country().iloc[:, :3], "--column business=HEADING"),
        (made_up_country()[:20], "the fit needs 8"),
        (made_up_country().iloc[:, :3].assign(Mortgages=0.03 + np.arange(121) / 2e3), "--rates"),
        (made_up_country().iloc[:, [0, 1, 2]].assign(Mortgages=np.arange(121) / 9), "no property"),
    ],
)
def test_losses_that_cannot_be_fitted_are_refused(table, says):
    with pytest.raises(cc.InputError, match=says):
        cc.calibrate(losses=table)


@pytest.mark.long
def test_the_shipped_estimate_is_what_its_command_gives(cli, root, shared):
    shipped = tomllib.loads((root / "data/shipped/economies/class_losses.toml").read_text("utf-8"))
    words = shlex.split(shipped["record"]["made"]["command"])[1:]
    cli(*(shared / word if word.endswith(".csv") else word for word in words), "--out", "us.toml")
    with Path("us.toml").open("rb") as file:
        again = tomllib.load(file)["record"]["estimates"]
    assert again["value"] == approx(shipped["record"]["estimates"]["value"], abs=5e-3)
    defaults = Settings().flat()
    assert [defaults[key] for key in again["setting"]] == shipped["record"]["estimates"]["value"]


def test_a_simulation_from_a_tape_loses_what_a_stress_test_expects():
    """Each bank holds one class, and both meet one path of GDP."""
    pools = pd.DataFrame({"bank": CLASSES, "class": CLASSES, "exposure": 1e6, "obligors": 20_000})
    pools = pools.assign(pd=0.02, lgd=0.4, ltv=[None, None, 0.85, 0.7, None])
    capital = pools[["bank"]].assign(capital=5e5)
    steps = np.append(np.full(40, 0.0), np.full(8, -0.015)) + 0.005
    gdp = pd.Series(
        1000 * np.exp(steps.cumsum()), pd.period_range("2010Q1", periods=48, freq="Q"), name="GDP"
    )
    model = cc.BankingModel(
        "basel1", rng=1, economy="estimated-0.3", loans=pools, gdp=gdp[39:], settings=PLAIN
    )
    lost, growth = np.zeros(5), []
    for _ in range(8):
        loans = np.array(model.banks.get("loans"))
        model.step()
        model.check_accounts()
        lost += np.array(model.banks.get("losses")) / loans
        growth.append(model.cycle.surprise)
    gap = pd.DataFrame({"date": gdp.index[40:].astype(str)})
    gap["GDP, % difference from baseline"] = 100 * np.expm1(np.cumsum(growth))
    settings = {"prices.credit": 0}
    test = cc.stress(
        "basel2-irb", loans=pools, capital=capital, scenario=gap, economy="estimated-0.3",
        settings=settings, progress=False,
    )  # fmt: skip
    expected = test.answers["classes"]["loss_share_fixed"]
    assert expected[0] > 1.5 * expected[4] > 1.5 * 0.016
    # Each bank has 900 defaults or more, so this is about three standard errors.
    assert lost == approx(expected[np.argsort(CLASSES)], rel=0.1)  # banks are in order of name


def test_the_setting_changes_nothing_without_a_tape():
    def path(by_class):
        settings = {"firms.count": 200, "run.quarters": 8, "losses.by_class": by_class}
        model = cc.BankingModel(rng=1, economy="estimated-0.3", settings=settings)
        model.run_model()
        return model.to_frame()

    pd.testing.assert_frame_equal(path(True), path(False))


def test_pools_with_counts_become_many_borrowers_with_the_same_pd():
    pools = pd.DataFrame(
        {
            "bank": ["North", "North", "South", "South"],
            "class": ["corporate", "mortgage"] * 2,
            "exposure": [4e9, 6e9, 2.5e9, 2e9],
            "pd": [0.012, 0.008, 0.018, 0.01],
            "obligors": [2500, 3e5, 1, 1e5],
        }
    )
    model = cc.BankingModel("basel1", rng=1, loans=pools)
    firms = model.firms.to_frame()
    assert len(firms) > 20_000
    assert firms["loan"].max() == approx(2.5e9)
    north = firms[(firms["bank"] == 0) & firms["segment"].str.startswith("corporate")]
    assert len(north) == 2500
    pds = annual_pds(model.settings.ratings)[north["rating"].cat.codes]
    assert pds.mean() == approx(0.012, rel=0.01)
