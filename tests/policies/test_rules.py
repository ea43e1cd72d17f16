"""Each rule's mechanism, inside the simulator."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.policies.capital.standardised import Standardised
from creditcycle.policies.catalogue import MODIFIERS

IRB = "basel2-irb"
INDICATORS = [
    "gdp",
    "credit",
    "stocks",
    "credit-to-gdp",
    "bank-credit",
    "bank-profit",
    "bank-provisions",
]
BOOM, SLUMP = slice(12, 23), slice(27, 31)  # rows, both ends included


def history(growth):
    levels = 100 * np.exp(np.cumsum([0, *growth]))
    return pd.Series(levels, pd.period_range("2000Q1", periods=len(levels), freq="Q"))


@pytest.fixture(scope="module")
def cycle(run_path):
    """Six years of boom, two of slump, and four of normal growth."""
    gdp = history([0.012] * 24 + [-0.006] * 8 + [0.007] * 16)

    def run(regime, **settings):
        settings = {key.replace("__", "."): value for key, value in settings.items()}
        return run_path(regime, {"run.quarters": 0, "firms.count": 5000} | settings, gdp=gdp)

    return run


def swing(system):
    return system.loc[SLUMP, "requirement"].mean() / system.loc[BOOM, "requirement"].mean()


def test_pd_blends_lie_between_point_in_time_and_through_the_cycle(cycle):
    assert cycle(f"{IRB}+ttc", ttc__weight=0).equals(cycle(IRB))
    assert (
        swing(cycle(f"{IRB}+ttc")) < swing(cycle(f"{IRB}+ttc", ttc__weight=0.5)) < swing(cycle(IRB))
    )


def test_average_pds_peak_after_the_slump(cycle):
    assert (
        cycle(IRB)["requirement"].idxmax()
        <= 32
        < cycle(f"{IRB}+average-pd")["requirement"][12:].idxmax()
    )


@pytest.mark.parametrize("form", ["repullo", "zsamboki", "resti"])
def test_cyclical_lgd_widens_the_range(cycle, form):
    def span(system):
        return system["requirement"].max() / system["requirement"].min()

    assert span(cycle(f"{IRB}+cyclical-lgd", lgd__form=form)) > span(cycle(IRB))


def test_downturn_lgd_scales_the_requirement(cycle):
    scale = cycle(f"{IRB}+downturn-lgd")["requirement"][:12] / cycle(IRB)["requirement"][:12]
    assert scale.mean() == pytest.approx(0.53 / 0.45, rel=0.02)


@pytest.mark.parametrize("modifier", ["multiplier", "ar", "confidence"])
def test_smoothing_narrows_the_swing(cycle, modifier):
    assert swing(cycle(f"{IRB}+{modifier}")) < 0.95 * swing(cycle(IRB))


@pytest.mark.parametrize("indicator", INDICATORS)
def test_each_indicator_cuts_the_requirement_in_a_slump(cycle, indicator):
    settings = {"multiplier__indicator": indicator, "macro__stock_correlation": 0.9}
    late = cycle("basel1+multiplier", **settings)["requirement"]
    if indicator == "credit-to-gdp":  # GDP falls faster than credit, so this one misleads
        assert late.loc[SLUMP].mean() > late.loc[BOOM].mean()
    else:
        assert late.loc[29:33].mean() < late.loc[BOOM].mean()


def test_the_multiplier_follows_published_growth_with_its_lag(run_path):
    system = run_path("basel1+multiplier", {"regulator.lag": 3})
    assert system["requirement"].corr(system["annual_gdp_growth"].shift(3)) > 0.999
    noisy = run_path("basel1+multiplier", {"regulator.lag": 3, "regulator.revision_noise": 0.02})
    assert 0.3 < noisy["requirement"].corr(noisy["annual_gdp_growth"].shift(3)) < 0.9


def test_bounded_and_floored_multipliers(cycle):
    bounded = cycle("basel1+multiplier", multiplier__alpha=1, multiplier__bound=0.1)["requirement"]
    assert (bounded.min(), bounded.max()) == pytest.approx((0.072, 0.088))
    floored = cycle("basel1+multiplier", multiplier__floored=True)["requirement"]
    assert 0.08 - 1e-12 <= floored.min() < floored.max()


def test_the_dynamic_fund_fills_in_booms_drains_in_slumps_and_respects_its_cap(cycle):
    caps = []

    class Watch(cc.Multiplier):
        def scale(self, book):
            caps.append(1.25 * 2 * book.total(book.forecast.ttc_pd * 0.45).sum())
            return 1.0

    system = cycle(cc.Regime("basel1+dynamic", Watch()))
    of_cap = system["allowance"] / caps[-len(system) :]
    assert of_cap[23] > of_cap[0]
    assert 0.95 < of_cap.max() <= 1 + 1e-12
    assert of_cap[33] < 0.3


def test_expected_loss_provisions_change_little_under_irb(cycle):
    covered, deducted = cycle(f"{IRB}+el"), cycle(IRB)
    assert (covered["allowance"][:24] > 0).all()
    np.testing.assert_allclose(covered["credit"], deducted["credit"], rtol=0.03)
    assert cc.policies.margin_limited_allowance(5, 9, losses=2, margin=1) == 4


def test_the_cycle_reserve_builds_in_booms(cycle):
    plain, reserve = cycle("basel1+el"), cycle("basel1+cycle-reserve")
    ratio = reserve["allowance"] / plain["allowance"]
    assert ratio.loc[BOOM].min() > 1 > ratio.loc[SLUMP].max()
    locked = cycle("basel1+cycle-reserve", reserve__through="distributions")
    assert (locked["allowance"] == 0).all()
    assert locked.loc[BOOM, "equity"].mean() > cycle("basel1").loc[BOOM, "equity"].mean()


def test_ifrs9_jumps_on_downgrades_and_cecl_is_larger(cycle):
    staged, unstaged = cycle("basel1+ifrs9"), cycle("basel1+ifrs9", ifrs9__pd_increase=1000)
    extra = (staged["allowance"] - unstaged["allowance"]) / staged["credit"]
    assert extra.loc[SLUMP].mean() > 2 * extra.loc[BOOM].mean() > 0
    assert (cycle("basel1+cecl")["allowance"] > staged["allowance"]).all()


def test_payout_limits_bind_inside_the_conservation_buffer():
    settings = {"banks.usual_payout": 1.0, "run.warmup": 0, "firms.count": 500}
    bank = cc.BankingModel("basel3-sa", rng=1, settings=settings).banks[0]
    for ratio, share in [(0.083, 0), (0.09, 0.2), (0.097, 0.4), (0.103, 0.6), (0.12, 1)]:
        bank.equity, bank.profit = ratio * bank.rwa, 0.001 * bank.rwa
        bank.pay_dividends()
        assert bank.dividends == pytest.approx(share * bank.profit)


def test_results_say_which_constraint_binds(cycle):
    system = cycle("basel3")
    assert system.loc[BOOM, "floor_bound"].min() == 10 > system.loc[SLUMP, "floor_bound"].min()
    tight = cycle("basel3", basel3__leverage=0.12)
    assert (tight.loc[BOOM, "leverage_bound"] == 10).all()
    assert (tight.loc[BOOM, "capital"] / tight.loc[BOOM, "credit"]).min() > 0.129


def test_the_countercyclical_buffer_rises_late_and_is_released_at_once(cycle):
    system = cycle("basel1+ccyb", ccyb__neutral=0.02)
    falling = (system["annual_gdp_growth"] < 0).shift(fill_value=False)
    assert (system.loc[falling, "buffer"] == 0).all()
    back = falling[::-1].idxmax() + 5
    assert system.loc[back - 1, "buffer"] == 0 < system.loc[back, "buffer"]
    booming = cycle("basel1+ccyb", ccyb__trigger="growth")
    assert booming.loc[BOOM, "buffer"].mean() > 0.002


def test_a_released_buffer_eases_rationing(cycle):
    released = cycle(f"{IRB}+ccyb", ccyb__neutral=0.025)
    kept = cycle(f"{IRB}+ccyb", ccyb__neutral=0.025, ccyb__release_below=-1)
    assert (released.loc[SLUMP, "rationing"] < kept.loc[SLUMP, "rationing"]).all()


def test_issuing_equity_eases_rationing_at_a_cost(cycle):
    issuing = cycle(IRB, banks__issuance=0.25)
    assert issuing["issuance"].sum() > 0
    assert issuing["rationing"].mean() < cycle(IRB)["rationing"].mean() / 2


def test_banks_can_differ_in_approach_size_buffer_and_pricing():
    settings = {
        "banks.count": 2,
        "banks.sizes": [3, 1],
        "banks.buffers": [0.02, 0.06],
        "banks.pricing": "flat,risk-based",
    }
    model = cc.BankingModel(
        "basel1/basel1+cecl", rng=1, settings=settings | {"run.warmup": 0, "firms.links": 1}
    )
    big, small = model.banks
    assert big.loans / small.loans == pytest.approx(3, rel=0.15)
    assert (big.capital / big.rwa, small.capital / small.rwa) == pytest.approx((0.10, 0.14))
    assert big.allowance == 0 < small.allowance
    model.step()
    new = model.firms.to_frame().query("due == 13 and segment == 'small'")
    assert new.groupby("bank")["rate"].nunique().tolist() == [1, 7]


def test_the_model_banks_have_the_papers_basel_1_shares():
    model = cc.BankingModel(
        "basel1", rng=1, settings={"firms.portfolio": "zsamboki-g1", "run.warmup": 0}
    )
    rwa = (model.firms.sums.exposure * model.regulator.risk_weights).sum(axis=(0, 2))
    assert rwa / rwa.sum() == pytest.approx(np.array([25.2, 12.9, 4.4]) / 42.5, rel=1e-5)


@pytest.mark.long
@pytest.mark.parametrize(
    ("modifier", "indicator"),
    [(m, "gdp") for m in MODIFIERS] + [("multiplier", i) for i in INDICATORS[1:]],
)
def test_no_rule_sees_the_future(run_path, modifier, indicator):
    past = list(np.random.default_rng(1).normal(0.006, 0.008, 16))
    settings = {
        "run.quarters": 0,
        "run.warmup": 4,
        "history.settle": 0,
        "firms.count": 300,
        "multiplier.indicator": indicator,
    }
    boom, bust = (
        run_path(f"basel3+{modifier}", settings, gdp=history(past + [g] * 2)) for g in (0.02, -0.02)
    )
    assert boom[:16].equals(bust[:16])
    assert not boom[16:].equals(bust[16:])


@pytest.mark.parametrize(
    ("regime", "reason"),
    [
        ("basel3+ifrs9+cecl", "both set the provisions"),
        ("basel1+ttc", "sets the pd"),
        (f"{IRB}+ttc+average-pd", "both set the pd"),
    ],
)
def test_a_contradiction_is_refused_with_the_reason(regime, reason):
    with pytest.raises(cc.InputError, match=reason):
        cc.Regime(regime)


def test_a_users_rule_is_copied_for_each_path_and_equals_the_shipped_one(small):
    class One(cc.CapitalRule):
        calls = 0

        def risk_weights(self, loans):
            self.calls += 1
            return 1.0 if self.calls <= 1 + 60 + 24 else 9.0

    system = cc.compare(["basel1", cc.Regime(IRB, One(), name="mine")], **small).system
    shipped, mine = (rows["credit"].tolist() for _, rows in system.groupby("regime"))
    assert mine == shipped


@pytest.mark.parametrize(
    ("answer", "says"),
    [(np.nan, "finite"), (-1, "0 or more"), (None, "finite"), ([1, 2, 3], "fits")],
)
def test_a_slip_in_a_users_rule_is_named(small, answer, says):
    class Mine(cc.Multiplier):
        def scale(self, book):
            return answer

    with pytest.raises(cc.InputError, match=f"Mine.scale must .*{says}"):
        cc.compare(cc.Regime("basel1", Mine()), **small)


def test_a_neutral_buffer_is_rebuilt_no_faster_than_its_speed(cycle):
    flat = {"ccyb__neutral": 0.02, "ccyb__maximum": 0.02}
    rises = cycle("basel1+ccyb", **flat, ccyb__speed=0.01)["buffer"].diff()
    assert rises.max() == pytest.approx(0.01 / 4)
    assert rises.min() == pytest.approx(-0.02)
    assert cycle("basel1+ccyb", **flat)["buffer"].diff().max() == pytest.approx(0.02)


@pytest.mark.parametrize(("reason", "level"), [("losses", 0.012), ("bad_loans", 0.025)])
def test_the_buffer_is_released_on_last_quarters_losses_or_bad_loans(cycle, reason, level):
    flat = {"ccyb__neutral": 0.02, "ccyb__delay": 0, "ccyb__release_below": -1}
    trigger = {f"ccyb__release_{reason}": level, "bad_loans__workout": 4}
    system = cycle("basel1+ccyb", **flat, **trigger)
    system["losses"] = (system["losses"] / system["credit"]).rolling(4).sum()
    released = (system[reason].shift() > level)[4:]
    assert 0 < released.mean() < 1
    assert ((system["buffer"][4:] == 0) == released).all()


def test_a_release_can_come_with_a_ban_on_dividends(cycle):
    free, banned = (
        cycle("basel1+ccyb", ccyb__neutral=0.02, ccyb__bans_dividends=ban) for ban in (False, True)
    )
    falling = (banned["annual_gdp_growth"] < 0).shift(fill_value=False)
    assert free.loc[falling, "dividends"].sum() > 0 == banned.loc[falling, "dividends"].sum()
    assert banned.loc[BOOM, "dividends"].sum() > 0


def test_the_output_floor_takes_basels_steps_within_a_run():
    class Weightless(cc.Multiplier):
        def scale(self, book):
            return 0.01

    def floors(**changes):
        settings = {"firms.count": 200, "run.warmup": 0, "run.quarters": 28} | changes
        shares = []

        class Watch(cc.Buffer):
            def rate(self, book):
                standardised = Standardised(basel=3).risk_weights(book)
                shares.append(book.total(book.risk_weights).sum() / book.total(standardised).sum())
                return 0.0

        regime = cc.Regime("basel3", Weightless(), Watch())
        cc.BankingModel(regime, rng=1, settings=settings).run_model()
        return shares[-28:]

    steps = [0, 0.5, 0.55, 0.6, 0.65, 0.7, 0.725]  # RBC90.1, after a year with no floor
    assert floors(**{"basel3.floor_start": 5}) == pytest.approx(np.repeat(steps, 4), abs=0.015)
    at_once = floors(**{"basel3.floor_start": 5, "basel3.floor_step": 0})
    assert at_once[4:] == pytest.approx([0.725] * 24)
