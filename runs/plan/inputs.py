"""Users' files, read once and turned into what the model takes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...abm.economy.moments import Moments
from ...abm.firms.migration import annual_pds
from ...abm.firms.own_book import pool_borrowers, tape_note, tape_settings
from ...abm.firms.settings import RatingSettings
from ...abm.settings import Settings
from ...abm.shocks.target_path import TargetPath
from ...core.errors import InputError
from ...data.loans.matrices import as_quarterly, parse_matrix
from ...data.loans.ratings import letter_grade
from ...data.loans.tape import Tape, read_tape
from ...data.macro.country import Country
from ...data.macro.defaults import Defaults, read_defaults
from ...data.macro.gdp import History, read_history
from ...data.macro.selection import share_out
from ...data.macro.series import Select
from ...data.parsing.grid import Source
from ...data.parsing.hints import Hints
from ...data.parsing.tables import read_grid
from ...policies.regimes import Regime
from .system import STEADY, System, take_system

if TYPE_CHECKING:
    from ...abm.stress.model import StressTest

FILES = ("gdp", "defaults", "matrix", "loans", "capital", "system")
_FROM_TAPE = (
    "firms.count",
    "banks.count",
    "run.warmup",
    "history.settle",
    "banks.sizes",
    "firms.portfolio",
)


@dataclass(frozen=True)
class Past:
    """A country's data, the path that the model is to follow, and the regime that was in force."""

    country: Country
    target: TargetPath
    actual: Regime


@dataclass
class Inputs:
    """What was read from the user's files, with their sources and any notes on them."""

    model: dict[str, Any] = field(default_factory=dict)  # keyword arguments of the model
    sources: dict[str, Source] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    past: Past | None = None  # in a counterfactual
    stress: "StressTest | None" = None
    plausible: pd.DataFrame | None = None  # the user's own economies for `--robust`
    system: System | None = None
    # The settings that the files decide, each with the user's value that went into it, or None.
    decided: dict[str, Any] = field(default_factory=dict)

    def add(self, name: str, parsed: Any) -> None:
        self.model[name] = parsed
        self.sources[name] = parsed.source
        self.notes += parsed.notes


def read_inputs(
    files: Mapping[str, Any],
    select: Select,
    hints: Hints,
    changes: dict[str, Any],
    economy: Settings,
    tiers: Collection[bool] = (False,),
) -> tuple[Inputs, Settings]:
    """The inputs, and the economy's settings with `changes` and whatever the files decide."""
    system, select = take_system(files, select, hints)
    inputs = Inputs(system=system)
    files = {name: file for name, file in files.items() if file is not None}
    picks = share_out(select, {n: files[n] for n in ("gdp", "defaults") if n in files}, hints)
    if "matrix" in files:
        grid = read_grid(files["matrix"], hints, "matrix")
        changes = matrix_settings(as_quarterly(grid, parse_matrix(grid))) | changes
        inputs.sources["matrix"] = grid.source
        inputs.notes = grid.notes
    if picks:
        changes = {"run.quarters": 0} | changes

    if system or "loans" in files:
        base = economy.changed(STEADY | system.ccyb_settings(economy)) if system else economy
        borrowers = pool_borrowers(base.changed(_about(changes, "firms.")))
        tape = (
            system.tape(tiers, borrowers)
            if system
            else read_tape(files["loans"], files.get("capital"), hints, False, tiers, borrowers)
        )
        sampled = borrowers and tape.loans["pooled"].any()
        used = _about(changes, "firms.count", "firms.sampling") if sampled else {}
        changes = {key: value for key, value in changes.items() if key not in used}
        settings = _with_tape(tape, base, changes)
        if system:
            settings = settings.changed(system.own_buffer(settings) | changes)
            inputs.model["loans"], inputs.sources["system"] = tape, tape.source
        else:
            inputs.add("loans", tape)
            inputs.notes.append(tape_note(tape, settings))
        usual = economy.flat()
        moved = [k for k, v in settings.flat().items() if k not in changes and v != usual.get(k)]
        inputs.decided = dict.fromkeys(moved) | used
    elif "capital" in files:
        raise InputError("--capital gives the capital of the banks in a loan tape. Add --loans.")
    else:
        settings = economy.changed(changes)

    if "gdp" in files:
        inputs.add("gdp", read_history(files["gdp"], picks["gdp"], hints))
    if "defaults" in files:
        inputs.add(
            "defaults", defaults := read_defaults(files["defaults"], picks["defaults"], hints)
        )
        inputs.model.setdefault("gdp", _steady_growth(defaults, settings))
    if picks:
        from ...abm.shocks.replay_notes import replay_notes  # it imports Mesa and numba

        inputs.notes += replay_notes(settings, inputs.model["gdp"], inputs.model.get("defaults"))
    return inputs, settings


def matrix_settings(matrix: pd.DataFrame) -> dict[str, Any]:
    """The rating settings for a user's matrix.

    New firms keep their PDs: each built-in rating's share goes to the nearest rating of the new
    scale.
    """
    rows = matrix.to_numpy()[:-1].round(12).tolist()
    scale = list(matrix.index[:-1])
    changes = {"ratings.scale": scale, "ratings.expansion": rows, "ratings.recession": rows}
    built_in = RatingSettings()
    entry = np.zeros(len(scale))
    supplied = Settings.resolve(changes | {"ratings.entry": entry + 1 / len(scale)}).ratings
    letters = np.array([letter_grade(name) for name in scale])
    pds = np.log(annual_pds(supplied) + 1e-5)
    for grade, share, pd_ in zip(built_in.scale, built_in.entry, annual_pds(built_in), strict=True):
        members = (
            letters == grade
            if grade in letters
            else np.arange(len(scale)) == np.abs(pds - np.log(pd_ + 1e-5)).argmin()
        )
        entry += share * members / members.sum()
    return changes | {"ratings.entry": entry.tolist()}


def _with_tape(tape: Tape, economy: Settings, changes: dict[str, Any]) -> Settings:
    from_tape = tape_settings(tape, economy.changed(_about(changes, "ratings.", "losses.steady")))
    settings = from_tape.changed(changes)
    refuse_against_tape(from_tape, settings)
    return settings


def _about(changes: Mapping[str, Any], *prefixes: str) -> dict[str, Any]:
    return {key: value for key, value in changes.items() if key.startswith(prefixes)}


def refuse_against_tape(from_tape: Settings, settings: Settings) -> None:
    before = from_tape.flat()
    after = settings.flat()
    shares = [key for key in after if key.endswith(("firm_share", "credit_share"))]
    if clashes := [key for key in (*_FROM_TAPE, *shares) if before.get(key) != after[key]]:
        raise InputError(f"The loan tape decides {clashes[0]}. Leave that setting out.")


def _steady_growth(defaults: Defaults, settings: Settings) -> History:
    """A history of constant GDP growth, so that observed defaults alone drive the replay."""
    first = defaults.rates.index[0].asfreq("Q", "start")
    last = defaults.rates.index[-1].asfreq("Q", "end")
    growth = pd.Series(Moments(settings.cycle).mean_growth, pd.period_range(first, last))
    return History(growth, defaults.source)
