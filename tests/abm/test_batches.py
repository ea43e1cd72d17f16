"""A path gives the same numbers alone and in a batch of any width."""

from typing import ClassVar

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.fork import Fork
from creditcycle.policies.catalogue import BASES, MIXES, MODIFIERS

SMALL = {"firms.count": 120, "banks.count": 4, "run.warmup": 3, "run.quarters": 14}
SMALL |= {"ratings.shift": 0.5, "banks.buffer": 0.005, "var_buffer.quarters": 2}
EVENTS = {
    "rise": {"action": "requirement", "when": "gdp_growth<0.02", "size": 0.02, "banks": [1]},
    "slump": {"action": "recession", "when": "credit_growth>0.03"},
    "boom": {"action": "boom", "when": "stock_return>0", "size": 0.05},
    "ban": {"action": "dividend-ban", "when": "bad_loans>0.02"},
    "free": {"action": "release-ccyb", "when": "gdp_growth<0.01"},
    "later": {"action": "switch", "at": 9, "regime": "basel3+ccyb+dynamic/basel1"},
}
POOLS = pd.DataFrame({"bank": [*"AAB"], "class": ["corporate", "mortgage", "retail"]})
POOLS = POOLS.assign(exposure=100, pd=0.02, obligors=40)
VARIANTS = {
    "events": ("basel3+ccyb", {"events": EVENTS, "ccyb.neutral": 0.01}, {}),
    "by state": ("basel2-irb", {"ratings.by_state": True, "banks.pricing": ["flat"]}, {}),
    "channels": ("basel3", {"channels.migration": False, "channels.losses": False}, {}),
    "bank indicator": ("basel1+multiplier", {"multiplier.indicator": "bank-profit"}, {}),
    "resti": ("basel2-irb+cyclical-lgd", {"lgd.form": "resti"}, {}),
    "zsamboki": ("basel2-irb+cyclical-lgd", {"lgd.form": "zsamboki"}, {}),
    "outlook": ("basel3+ifrs9", {"ifrs9.staging": "outlook"}, {}),
    "replay": ("basel3+ccyb", {"history.settle": 2}, {"gdp": "us"}),
    "pools": ("crr3+syrb+dynamic", {}, {"loans": POOLS.assign(approach=["SA", "IRB", "IRB"])}),
    "by class": ("basel3+ifrs9", {"losses.steady": False}, {"loans": POOLS}),
}
SHIPPED = [*BASES, *MIXES, *(f"basel2-irb+{name}" for name in MODIFIERS)]


def start(regime, changes, files, path):
    settings = SMALL | changes
    return cc.BankingModel(
        regime, rng=2, economy="estimated", settings=settings, path=path, **files
    )


def tables(model, quarters=14):
    model.run_to(quarters)
    model.check_accounts()
    records = model.records
    return [records.system(), records.banks(), records.borrowers()]


def assert_same(batch, row, single):
    for wide, narrow in zip(batch, single, strict=True):
        for name, column in wide.items():
            found = column[row] if column.ndim > 1 else column
            np.testing.assert_array_equal(found, np.ravel(narrow[name]), name)


@pytest.mark.parametrize(
    "case",
    [*((regime, {}, {}) for regime in SHIPPED), *VARIANTS.values()],
    ids=[*SHIPPED, *VARIANTS],
)
def test_a_path_is_the_same_at_any_width(case):
    alone = tables(start(*case, 2))
    for paths in (range(2, 3), range(1, 4), range(64)):
        assert_same(tables(start(*case, paths)), paths.index(2), alone)


@pytest.mark.parametrize("width", [2, 3, 4, 7])  # those of the tables that all paths share
@pytest.mark.parametrize("regime", ["crr3+ccyb+dynamic-spain", "basel2-mixed+ar"])
def test_a_fork_takes_some_of_a_batchs_paths(regime, width):
    model = start(regime, {}, {}, range(width))
    model.run_to(5)
    fork = Fork(model, np.arange(width) == 1)
    assert_same(tables(model), 1, tables(fork.copy()))


class Relief(cc.Multiplier):
    seen: ClassVar[set] = set()

    def scale(self, book):
        self.seen.add(book.exposure.ndim)
        return np.where(book.published.gdp_growth < 0.02, 0.8, 1.0)


class BatchRelief(Relief):
    takes_batch = True


def test_a_users_rule_sees_one_path_unless_it_asks_for_a_batch(small):
    runs = []
    for rule, axes in ((Relief, 3), (BatchRelief, 4)):
        Relief.seen.clear()
        regime = cc.Regime("basel1", rule(), name="relief")
        results = cc.compare(regime, **small | {"paths": 9, "quarters": 4})
        assert Relief.seen == {axes}
        assert any("more slowly" in note for note in results.manifest["notes"]) == (axes == 3)
        runs.append(results.runs)
    pd.testing.assert_frame_equal(*runs, check_exact=True)


def test_a_counterfactual_is_the_same_in_a_batch(made_up_panel):
    def run(paths):
        panel, sizes = made_up_panel(["A"], 16), {"firms": 200, "banks": 3, "quarters": 2}
        results = cc.counterfactual(
            "basel3+ccyb", panel=panel, paths=paths, jobs=1, progress=False, **sizes
        )
        return results.system.query("path == 0").reset_index(drop=True)

    pd.testing.assert_frame_equal(run(1), run(2), check_exact=True)
