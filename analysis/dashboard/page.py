"""The dashboard's page. Mesa's SolaraViz plays, steps and resets the model."""

import os
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import solara
from matplotlib.figure import Figure
from mesa.visualization import SolaraViz

from ...abm.economy.economies import read_economy
from ...core.errors import InputError
from ...policies.catalogue import BASES, MIXES, MODIFIERS
from ..figures.canvas import legend, start, styles
from ..figures.marks import lines, shade
from .pair import Pair, Setup
from .server import ECONOMY_VARIABLE

REGIMES = [
    *BASES,
    *MIXES,
    *(f"{base}+{modifier}" for base in ("basel2-irb", "basel3") for modifier in MODIFIERS),
    "basel2-irb+multiplier+dynamic",
]
SLIDERS = {
    "regulator.minimum": ("Minimum capital ratio", 0.04, 0.16, 0.005),
    "banks.buffer": ("Banks' own buffer", 0, 0.08, 0.005),
    "ccyb.neutral": ("Neutral rate of +ccyb", 0, 0.025, 0.0025),
    "multiplier.alpha": ("Strength of +multiplier", 0, 0.4, 0.001),
    "feedback.output": ("Effect of credit on output", 0, 0.3, 0.01),
    "run.seed": ("Seed of the shocks", 1, 50, 1),
}
BANK_FIGURES = {
    "credit": "Loans",
    "capital": "Capital",
    "allowance": "Provisions",
    "profit": "Profit this quarter",
    "dividends": "Dividends this quarter",
    "capital_ratio": "Capital ratio",
    "headroom": "Headroom",
    "requirement": "Required, of loans",
    "bad_loans": "Bad loans",
    "rationing": "Requests refused",
}
ECONOMY = os.environ.get(ECONOMY_VARIABLE, "estimated")
DEFAULTS = read_economy(ECONOMY).settings.flat()
FIRST_QUARTER = 8
BOOM = 0.06
# SolaraViz has a card for settings that wait for Reset, and tabs. Ours act at once, on one page.
_STYLE = """
.v-navigation-drawer .v-card:has(> .v-card__text > .v-sheet:empty), .v-tabs { display: none; }
div:has(> .setup) { display: flex; flex-direction: column; }
.setup { order: 1; }
.vue-grid-item img { max-width: 100%; max-height: 100%; }
"""

setup = solara.reactive(Setup(economy=ECONOMY))  # each browser tab has its own
bank = solara.reactive(0)


class Shown(Pair):
    """The pair on the screen. Mesa's reset calls it with no arguments, which starts it afresh."""

    def __init__(self, quarter: int | None = None) -> None:
        if quarter is None:
            setup.set(replace(setup.peek(), recessions=(), booms=(), releases=()))
        super().__init__(setup.peek(), quarter or FIRST_QUARTER)


@solara.component
def Page() -> None:
    model: solara.Reactive[Shown] = solara.use_reactive(
        solara.use_memo(lambda: Shown(FIRST_QUARTER), [])
    )
    solara.Title("creditcycle")
    solara.Style(_STYLE)
    components = [
        credit_gap,
        buffer,
        headroom,
        bad_loans,
        property_prices,
        standards,
        supply,
        requirement,
        growth,
        rationing,
        bank_capital,
        bank_figures,
    ]
    SolaraViz(
        model,
        components=components,
        play_interval=400,
        name="creditcycle: two regimes, the same shocks",
    )
    with solara.Sidebar(), solara.Card("Set-up", classes=["setup"]):
        Controls(model)


@solara.component
def Controls(model: solara.Reactive[Shown]) -> None:
    problem = solara.use_reactive("")
    now = setup.value

    def change(**changes: Any) -> None:
        before = setup.peek()
        try:
            setup.set(replace(before, **changes))
            model.set(Shown(model.value.quarter))
            problem.set("")
        except InputError as error:
            setup.set(before)
            problem.set(str(error))

    def move(key: str, value: float) -> None:
        change(settings=now.settings | {key: value})

    first, second = now.regimes
    solara.Select("First regime", REGIMES, first, lambda name: change(regimes=(name, second)))
    solara.Select("Second regime", REGIMES, second, lambda name: change(regimes=(first, name)))
    for key, (label, low, high, step) in SLIDERS.items():
        value = now.settings.get(key, DEFAULTS[key])
        solara.Text(f"{label}: {value:g}")
        solara.v.Slider(
            v_model=value,
            on_v_model=partial(move, key),
            min=low,
            max=high,
            step=step,
            hide_details=True,
            class_=key.replace(".", "-"),
        )

    def push(size: float) -> None:
        change(booms=(*now.booms, (model.value.quarter + 1, size)))

    with solara.Column():
        solara.Button("Start a boom", partial(push, BOOM))
        solara.Button("Start a bust", partial(push, -BOOM))
        for quarter, size in now.booms[-1:]:
            solara.Text(
                f"A {'boom' if size > 0 else 'bust'} of three years starts in quarter {quarter}."
            )
        solara.Button(
            "Set off a recession",
            lambda: change(recessions=(*now.recessions, model.value.quarter + 1)),
        )
        for quarter in now.recessions[-1:]:
            solara.Text(f"A recession of six quarters starts in quarter {quarter}.")
        has_buffer = any("ccyb" in name for name in now.regimes)
        solara.Button(
            "Release the buffer",
            lambda: change(releases=(*now.releases, model.value.quarter + 1)),
            disabled=not has_buffer,
        )
        if not has_buffer:
            solara.Text("Choose a regime with +ccyb to have a buffer to release.")
        for quarter in now.releases[-1:] if has_buffer else ():
            solara.Text(
                f"The countercyclical buffer is zero for three years from quarter {quarter}."
            )
        solara.FileDownload(now.experiment_file, "experiment.toml", "Save as an experiment file")
    if problem.value:
        solara.Error(problem.value)


def credit_gap(pair: Pair) -> Any:
    return _chart(pair, pair.system(), "credit_gap", "Credit-to-GDP gap", "Points of GDP")


def buffer(pair: Pair) -> Any:
    return _chart(
        pair, pair.system(), "buffer", "The regulator's buffers", "% of risk-weighted assets"
    )


def headroom(pair: Pair) -> Any:
    title = "Headroom over the minimum and buffers"
    return _chart(pair, pair.system(), "headroom", title, "% of risk-weighted assets")


def bad_loans(pair: Pair) -> Any:
    return _chart(pair, pair.system(), "bad_loans", "Bad loans", "% of all loans")


def property_prices(pair: Pair) -> Any:
    return _chart(pair, pair.system(), "property_price", "Property prices", "Trend = 100")


def standards(pair: Pair) -> Any:
    return _chart(pair, pair.system(), "standards", "Lending standards", "Looser than usual, %")


def supply(pair: Pair) -> Any:
    return _chart(pair, pair.system(), "supply", "Credit supply", "Against unlimited capital, %")


def requirement(pair: Pair) -> Any:
    return _chart(pair, pair.system(), "requirement", "Required capital", "% of loans")


def rationing(pair: Pair) -> Any:
    return _chart(pair, pair.system(), "rationing", "Credit refused", "% of credit asked for")


def growth(pair: Pair) -> Any:
    return _chart(pair, pair.system(), "annual_gdp_growth", "GDP growth", "% a year")


def bank_capital(pair: Pair) -> Any:
    title = f"Capital of bank {bank.value}"
    y = "% of risk-weighted assets"
    return _chart(pair, pair.bank(bank.value), "capital_ratio", title, y)


def bank_figures(pair: Pair) -> Any:
    latest = pair.bank(bank.value).groupby("regime", sort=False).last()
    with solara.Card(f"Bank {bank.value} in quarter {pair.quarter}") as card:
        solara.Select("Bank to inspect", list(range(len(pair.twin.banks))), bank)
        with solara.GridFixed(len(latest) + 1, row_gap="4px"):
            for name in ("", *latest.index):
                solara.Text(name, style="font-weight: bold")
            for n, (column, label) in enumerate(BANK_FIGURES.items()):
                solara.Text(label)
                for value in latest[column]:
                    solara.Text(f"{value:,.1f}" if n < 5 else f"{value:.1%}")
    return card


def _chart(pair: Pair, table: pd.DataFrame, column: str, title: str, y: str) -> Any:
    ax = Figure((6, 4.4)).add_axes((0.13, 0.22, 0.84, 0.7))  # a fixed layout draws twice as fast
    start(ax, table, title, "Quarter", y)
    handles = lines(ax, table.assign(mean=table[column]), "quarter", styles(pair.economies))
    cycle = table.drop_duplicates("quarter")
    band = shade(ax, cycle["quarter"], cycle["recession"])
    legend(ax, handles | ({"recession": band} if band else {}))
    ax.locator_params(axis="x", integer=True)
    return solara.FigureMatplotlib(ax.figure, format="png")
