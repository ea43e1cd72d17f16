"""Banks' opening accounts: from their capital file if there is one, or else from the settings."""

import numpy as np
import pandas as pd

from ...core.arrays import Array, Number, ratio
from ..settings import Settings
from .behaviour import Behaviour


def open_other_business(
    banks: Behaviour,
    stated: pd.DataFrame | None,
    settings: Settings,
    trial: tuple[Array, Array, Array],
) -> None:
    """Give each bank its risks and assets other than loans. A file that lists none means none.

        stated RWA = max(own RWA + other, floored RWA + floor · other)

    `trial` holds the loans' own and floored RWA, and the floor. If the loans alone give more than
    is stated, all their weights are scaled down instead.
    """
    own, floored, floor = trial
    if stated is None:
        other_rwa, assets = (settings.of_tiers(name) for name in ("other_rwa", "other_assets"))
        banks.start_other_business(other_rwa * own, assets * banks.loans)
        return
    rwa, other_rwa, assets = (_column(stated, x) for x in ("rwa", "other_rwa", "other_assets"))
    implied = np.minimum(rwa - own, ratio(rwa - floored, floor, np.inf))
    banks.weight_scale = np.where(rwa < floored, ratio(rwa, floored), 1.0)
    other_rwa = np.where(np.isnan(rwa), np.nan_to_num(other_rwa), np.maximum(implied, 0))
    banks.start_other_business(other_rwa, np.nan_to_num(assets))


def open_capital(banks: Behaviour, stated: pd.DataFrame | None, settings: Settings) -> None:
    """Give each bank its capital, once it has its requirements: as stated, or at its target."""

    def amount(name: str) -> Number:
        if stated is None:
            return settings.of_tiers(name) * banks.rwa
        rwa = _column(stated, "rwa")
        by_ratio = _column(stated, f"{name}_ratio") * np.where(np.isnan(rwa), banks.rwa, rwa)
        return np.nan_to_num(np.where(np.isnan(by_ratio), _column(stated, name), by_ratio))

    at1, tier2 = amount("additional_tier1"), amount("tier2")
    debt = np.maximum(tier2 - banks.general_provisions, 0)
    banks.start_instruments(at1, debt)
    if stated is None:
        target, base, leverage_binds = banks.target()
        capital = settings.banks.starting_capital * target * base
        capital = capital + leverage_binds * banks.tier2  # which that ratio does not count
        banks.receive_equity(capital - banks.capital)
    else:
        is_cet1 = banks.requirements.tiered & (not stated.attrs["counts_tier2"])
        beyond_cet1 = np.where(is_cet1, 0, banks.own_funds - banks.cet1 - at1 - tier2)
        banks.receive_equity(amount("capital") - banks.cet1 - beyond_cet1)


def _column(stated: pd.DataFrame, name: str) -> Array:
    return stated.reindex(columns=[name])[name].to_numpy(float)
