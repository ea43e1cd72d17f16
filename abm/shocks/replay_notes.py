"""Warnings about a GDP history, from a replay of the cycle alone with no banks."""

import pandas as pd

from ...core.errors import InputError
from ...data.macro.defaults import Defaults
from ...data.macro.gdp import History
from ..economy.cycle import Cycle
from ..economy.moments import Moments
from ..settings import Settings
from ..streams import Streams
from .implied_factor import pinned_for
from .replay import Replay

_FAR_FROM_MEAN = 0.015  # a year


def replayed(settings: Settings, history: History) -> pd.DataFrame:
    """The credit factor that growth alone gives, and where the limit on growth binds."""
    calm = settings.changed({"run.warmup": 0, "history.settle": 0})
    cycle = Cycle(calm, Streams(0, 0))
    replay = Replay(history.growth.tolist())
    replay.start(cycle)
    rows = []
    for _ in history.growth:
        cycle.advance(replay.growth(cycle), 0.0)
        replay.set_factor(cycle, 0.0)
        rows.append((cycle.factor, cycle.growth_limited))
    return pd.DataFrame(rows, history.growth.index, ["factor", "limited"])


def replay_notes(settings: Settings, history: History, defaults: Defaults | None) -> list[str]:
    """What a user should know about how this history will be replayed."""
    growth = history.growth
    path = replayed(settings, history)
    notes = []
    if defaults:
        pinned = pinned_for(settings, history, defaults).dropna()
        if pinned.empty:
            raise InputError(f"{defaults.source.name} and {history.source.name} share no dates.")
        path.loc[pinned.index, "factor"] = pinned
        notes.append(
            f"Observed defaults set the credit factor from {pinned.index[0]} to {pinned.index[-1]}."
        )
    if limited := list(path.index[path["limited"]]):
        earlier = f" and {len(limited) - 8} earlier quarters" if len(limited) > 8 else ""
        notes.append(
            f"Firms feel growth only up to {100 * settings.history.growth_limit:g} points from "
            "trend in a quarter (history.growth_limit). That limit binds in "
            f"{', '.join(map(str, limited[-8:]))}{earlier}."
        )
    if (at_bound := (path["factor"].abs() > settings.cycle.factor_limit - 1e-3).sum()) > len(
        path
    ) / 10:
        notes.append(
            f"The credit factor is at its bound in {at_bound} of {len(path)} quarters: "
            "this history "
            "is more extreme than the settings expect. `creditcycle calibrate` fits them."
        )
    mean = 4 * growth.mean()
    expected = 4 * Moments(settings.cycle).mean_growth
    if len(growth) >= 40 and abs(mean - expected) > _FAR_FROM_MEAN:
        notes.append(
            f"This GDP grows {mean:.1%} a year, but the cycle settings expect {expected:.1%}, so "
            f"its first years read as a {'boom' if mean > expected else 'slump'}. "
            "Check that it is real GDP. `creditcycle calibrate` fits the settings."
        )
    return notes
