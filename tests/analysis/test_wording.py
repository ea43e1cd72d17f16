"""A report's sentences agree with its numbers."""

import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.analysis.reporting.assumptions import assumptions
from creditcycle.analysis.reporting.readouts.stress import (
    _amount,
    _banks_below,
    _banks_by_name,
    _outcomes,
)
from creditcycle.analysis.reporting.readouts.tradeoff import tradeoff_sentences, tradeoff_tables


def test_estimated_settings_are_not_called_judgement(small):
    plain, changed = (
        assumptions(cc.compare("basel1", economy="estimated", settings=settings, **small))
        for settings in ({}, {"banks.payout": 0.5})
    )
    for section in (plain, changed):
        sources = section.tables[-1].frame.set_index("Setting")["Source"]
        assert f" {(sources == 'estimated').sum()} settings are estimated" in section.points[0]
        assert "groups bad_loans, banks, " in section.points[0]
        assert "judgement" not in section.points[0]


def test_a_minimum_keeps_its_digits(small):
    results = cc.tradeoff("basel1", [0.085, 0.1025, 0.125], **small)
    shown = ["8.5%", "10.25%", "12.5%"]
    assert tradeoff_sentences(results)[1].split("a minimum of ")[1].startswith(tuple(shown))
    assert tradeoff_tables(results)["Where net benefit peaks"]["Best minimum"].isin(shown).all()


@pytest.mark.parametrize(
    ("lowest", "shortfall", "says"),
    [
        ([0.09, 0.1], [0, 0], "0 of 2 banks go below the minimum"),
        ([0.07, 0.1], [5, 0], "1 of 2 banks go below the minimum"),
        ([0.09, 0.1], [5, 0], "1 of 2 banks go below the minimum, 1 of them only on some paths"),
    ],
)
def test_a_bank_with_a_shortfall_is_counted(lowest, shortfall, says):
    table = {"capital_ratio_lowest_fixed": lowest, "shortfall_fixed": shortfall, "minimum": 0.08}
    assert _banks_below(pd.DataFrame(table).assign(capital_ratio_lowest_baseline=0.1)) == says


def test_a_small_shortfall_does_not_print_as_none():
    assert [_amount(value) for value in (0, 0.0042, 1.5, 1234)] == ["0", "0.0042", "1.50", "1,234"]


def test_a_stress_report_names_the_banks_that_fall_short_or_only_just_pass():
    table = pd.DataFrame(
        {
            "bank": ["Safe", "Thin", "Short", "Gone"],
            "capital_ratio_lowest_fixed": [0.12, 0.080031, 0.0799, 0.01],
            "shortfall_fixed": [0, 0, 1, 70],
            "failed_fixed": [False, False, False, True],
        }
    ).assign(minimum=0.08, capital_ratio_lowest_fixed_margin=0.0)
    assert list(_outcomes(table, "_fixed")) == [
        "Passes",
        "Only just passes",
        "Falls short",
        "Fails",
    ]
    assert _banks_by_name(table) == (
        " Below it are Gone at 1.0% and Short at 7.99%. Only just above it is Thin at 8.003%."
    )
