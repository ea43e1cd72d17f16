"""The dashboard's page. It only queues clicks and draws frames: the player does the rest."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import solara

from ...data.loans.systems import SHIPPED
from ...policies.catalogue import BASES, MIXES, MODIFIERS
from ..figures.canvas import COLOURS
from . import charts
from .player import FIRST_QUARTER, Frame, Player, Setup
from .server import ECONOMY_VARIABLE

REGIMES = [
    *BASES,
    *MIXES,
    *(f"{base}+{modifier}" for base in ("basel2-irb", "basel3") for modifier in MODIFIERS),
    "crr3+ccyb",
    "crr3+syrb",
    "basel2-irb+multiplier+dynamic",
]
BUTTONS = {
    "recession": "Set off a recession",
    "boom": "Start a boom",
    "bust": "Start a bust",
    "release": "Release the buffer",
}
SLIDERS = {
    "regulator.minimum": ("Minimum capital ratio", 0.04, 0.16, 0.005),
    "banks.buffer": ("Banks' own buffer", 0, 0.08, 0.005),
    "ccyb.neutral": ("Neutral rate of +ccyb", 0, 0.025, 0.0025),
    "multiplier.alpha": ("Strength of +multiplier", 0, 0.4, 0.001),
    "feedback.output": ("Effect of credit on output", 0, 0.3, 0.01),
    "run.seed": ("Seed of the shocks", 1, 50, 1),
}
BANK_AMOUNTS = "credit", "capital", "allowance", "profit", "dividends"
BANK_RATIOS = "capital_ratio", "headroom", "requirement", "bad_loans", "rationing"
ECONOMY = os.environ.get(ECONOMY_VARIABLE, "estimated")
SYSTEMS = {"Made-up banks": None} | {code: code for code in SHIPPED}

Click = Callable[..., None]
_left_at: dict[str, tuple[Setup, int]] = {}  # by browser, so that a reload goes on from there


@solara.component
def Page() -> None:
    browser = solara.get_session_id()
    opening = _left_at.get(browser, (Setup(economy=ECONOMY), FIRST_QUARTER))
    player = solara.use_memo(lambda: Player(*opening), [])
    loop: solara.Result = solara.use_thread(player.frames, [], intrusive_cancel=False)
    tab = solara.use_reactive(0)
    solara.Title("creditcycle")
    solara.Style(Path(__file__).with_name("page.css"))
    if loop.error:
        solara.Error(f"The model stopped: {loop.error} Reload the page to start again.")
        _left_at.pop(browser, None)
    elif frame := loop.value:
        _left_at[browser] = frame.setup, frame.quarter
        Bar(frame, player.click)
        with solara.Div(classes=["body"]):
            with solara.Div(classes=["view"]):
                with solara.v.Tabs(v_model=tab.value, on_v_model=tab.set, height=32):
                    solara.v.Tab(children=["Credit, and why"])
                    solara.v.Tab(children=["Economy and banks"])
                Key(frame)
                (Others if tab.value else Credit)(frame).key(f"{tab.value} {frame.setup.system}")
            Choices(frame, player.click)


@solara.component
def Bar(frame: Frame, click: Click) -> None:
    with solara.Div(classes=["bar"]):
        label = "Pause" if frame.playing else "▶ Play"
        solara.Button(label, partial(click, Player.play_or_pause), color="primary", width=76)
        solara.Button("Step", partial(click, Player.step))
        solara.Button("Reset", partial(click, Player.reset))
        solara.Text(f"Quarter {frame.quarter}", classes=["counter"])
        for kind, label in BUTTONS.items():
            allowed = frame.setup.allows(kind, frame.quarter + 1)
            solara.Button(label, partial(click, Player.start, kind), disabled=not allowed)
    if frame.problem:
        solara.Error(frame.problem)


@solara.component
def Key(frame: Frame) -> None:
    """The legend of every chart, with each regime's position in words."""
    with solara.Div(classes=["key"]):
        for name, colour in zip(frame.setup.regimes, COLOURS, strict=False):
            with solara.Div():
                solara.Text(f"━ {name}: ", style=f"color: {colour}; font-weight: bold")
                solara.Text(charts.reading(frame, name))
        note = "Both meet the same shocks. Set off a recession, and watch them part."
        for event, at in frame.setup.events[-1:]:
            note = f"╍ Dashed lines leave out the {event} that starts in quarter {at}."
        solara.Text(f"{note} Grey bands are recessions.", classes=["unit"])


@solara.component
def Credit(frame: Frame) -> None:
    unit = "Black is the unconstrained economy, where capital sets no limit. It starts at 100."
    _chart("Credit by quarter, with the shortfall shaded", unit, charts.credit_chart(frame), "lead")
    with solara.Div(classes=["charts"]):
        for column, (title, unit) in charts.CHAIN.items():
            _chart(title, unit, charts.chart_of(frame, column))


@solara.component
def Others(frame: Frame) -> None:
    bank = solara.use_reactive(0)
    with solara.Div(classes=["charts"]):
        for column, (title, unit) in charts.OTHERS.items():
            _chart(title, unit, charts.chart_of(frame, column))
        option = charts.bank_chart(frame, bank.value)
        _chart(f"Capital of bank {bank.value}", "% of risk-weighted assets", option)
    latest = [table[table["bank"] == bank.value].iloc[-1] for table in frame.banks.values()]
    solara.Select("Bank to inspect", list(range(frame.settings["banks.count"])), bank)
    with solara.GridFixed(3, row_gap="2px"):
        for name in (f"In quarter {frame.quarter}", *frame.banks):
            solara.Text(name, style="font-weight: bold")
        for column in BANK_AMOUNTS + BANK_RATIOS:
            solara.Text(column.replace("_", " ").capitalize())
            for row in latest:
                solara.Text(format(row[column], ".1%" if column in BANK_RATIOS else ",.1f"))


def _chart(title: str, unit: str, option: charts.Option | None, kind: str = "small") -> None:
    if option:
        with solara.Div(classes=["chart", kind]):
            solara.Text(title, style="font-weight: bold")
            solara.Text(unit, classes=["unit"])
            solara.FigureEcharts(option, attributes={}, responsive=True)


@solara.component
def Choices(frame: Frame, click: Click) -> None:
    setup = frame.setup
    with solara.Div(classes=["choices"]):
        for place, label in enumerate(("First regime", "Second regime")):
            names = [name for name in REGIMES if name != setup.regimes[1 - place]]
            solara.Select(label, names, setup.regimes[place], partial(click, Player.choose, place))
        chosen = setup.system or next(iter(SYSTEMS))
        solara.Select(
            "Banks", list(SYSTEMS), chosen, lambda name: click(Player.choose_system, SYSTEMS[name])
        )
        for key in filter(setup.uses, SLIDERS):
            Slider(key, frame.settings[key], click).key(key)
        solara.FileDownload(setup.experiment_file, "experiment.toml", "Save as an experiment file")
        notes = [f"A {kind} starts in quarter {at}." for kind, at in setup.events]
        notes += [] if setup.uses("ccyb") else ["Only a regime with +ccyb has a buffer to release."]
        notes += ["This is one path. The command compare gives the mean of many."]
        solara.Text(" ".join(notes), classes=["unit"])


@solara.component
def Slider(setting: str, value: float, click: Click) -> None:
    label, low, high, step = SLIDERS[setting]
    solara.Text(f"{label}: {value:.3g}")
    look: dict = {"class_": setting.replace(".", "-"), "hide_details": True, "thumb_label": True}
    slider = solara.v.Slider(v_model=value, min=low, max=high, step=step, **look)
    # Not on_v_model, which also reports the economy's own value, rounded to the step.
    solara.v.use_event(slider, "change", lambda _, __, moved: click(Player.set, setting, moved))
