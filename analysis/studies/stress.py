"""What a scenario does to each bank."""

import numpy as np
import pandas as pd

from ...core.arrays import ratio
from ..measures.intervals import mean_interval


def by_quarter(banks: pd.DataFrame, start: pd.DataFrame) -> pd.DataFrame:
    """One regime's banks table, as it would stand had no bank been given new equity.

    `start` has each bank's `exposure`, `capital`, `rwa` and `minimum`, by number.
    """
    so_far = banks.groupby(["path", "bank"])[
        ["injections", "losses", "profit", "dividends"]
    ].cumsum()
    capital = banks["capital"] - so_far["injections"]
    return banks[["path", "quarter", "bank", "credit", "rwa"]].assign(
        capital=capital,
        capital_ratio=ratio(capital.to_numpy(), banks["rwa"].to_numpy(), np.nan),
        shortfall=(banks["bank"].map(start["minimum"]) * banks["rwa"] - capital).clip(lower=0),
        losses=so_far["losses"],
        income=so_far["profit"] + so_far["losses"] + banks["allowance"] - so_far["dividends"],
    )


def outcomes(quarters: pd.DataFrame, start: pd.DataFrame) -> pd.DataFrame:
    """By bank: means over paths, each with half of its 95% interval as NAME_margin."""
    own = quarters.groupby(["bank", "path"])
    by_path = pd.DataFrame(
        {
            "losses": own["losses"].last(),
            "capital_ratio_lowest": own["capital_ratio"].min(),
            "shortfall": own["shortfall"].max(),
            "credit_change": own["credit"]
            .last()
            .div(start["exposure"].rename_axis("bank"), level="bank")
            - 1,
        }
    )
    first = start["capital"] / start["rwa"]
    by_path["capital_ratio_lowest"] = np.fmin(
        by_path["capital_ratio_lowest"], first[by_path.index.get_level_values("bank")].to_numpy()
    )
    intervals = {name: mean_interval(values.groupby("bank")) for name, values in by_path.items()}
    means = pd.DataFrame({name: table["mean"] for name, table in intervals.items()})
    margins = pd.DataFrame({name: t["high"] - t["mean"] for name, t in intervals.items()})
    return means.join(margins.add_suffix("_margin"))


def stress_table(runs: dict[str, pd.DataFrame], start: pd.DataFrame) -> pd.DataFrame:
    """A row for each bank. `runs` holds the quarters of each variant, by its columns' suffix."""
    table = start[["bank", "exposure"]].assign(capital_ratio_start=start["capital"] / start["rwa"])
    for suffix, quarters in runs.items():
        found = outcomes(quarters, start)
        table = table.join(found.rename(columns=lambda name, s=suffix: _with_suffix(name, s)))
    front = [
        "bank",
        "exposure",
        "losses",
        "capital_ratio_start",
        "capital_ratio_lowest",
        "shortfall",
        "credit_change",
    ]
    return table[[*front, *(name for name in table if name not in front)]]


def split_table(quarters: pd.DataFrame, start: pd.DataFrame) -> pd.DataFrame:
    """The change in each bank's ratio, to the low point of its mean path. The parts sum to it.

    Losses include provisions and deductions, and income is after dividends.
    """
    mean = quarters.groupby(["bank", "quarter"])[["capital", "rwa", "income"]].mean()
    ratios = mean["capital"] / mean["rwa"]
    low = mean.loc[ratios.fillna(np.inf).groupby("bank").idxmin()].reset_index("quarter")
    income = (low["income"] - start["allowance"]) / start["rwa"]
    return start[["bank"]].assign(
        quarter=low["quarter"],
        losses=(low["capital"] - start["capital"]) / start["rwa"] - income,
        income=income,
        risk_weights=low["capital"] / low["rwa"] - low["capital"] / start["rwa"],
        change=low["capital"] / low["rwa"] - start["capital"] / start["rwa"],
    )


def path_table(runs: dict[str, pd.DataFrame], start: pd.DataFrame) -> pd.DataFrame:
    """The mean capital ratio by variant, bank and quarter, from quarter 0."""
    first = (start["capital"] / start["rwa"]).rename(0)
    paths = {
        variant: pd.concat([first, q.pivot_table("capital_ratio", "bank", "quarter")], axis=1)
        .set_axis(start["bank"])
        .stack()
        for variant, q in runs.items()
    }
    return pd.concat(paths, names=["variant", "bank", "quarter"]).reset_index(name="capital_ratio")


def breaking_scales(lowest: pd.DataFrame, minimum: pd.Series) -> pd.Series:
    """The mildest scale at which each bank's lowest ratio meets its minimum; NaN if none does.

    `lowest` has a row for each bank, and a column for each scale in rising order.
    """
    scales = lowest.columns.to_numpy(float)

    def crossing(room: np.ndarray) -> float:
        if not (room < 0).any():
            return np.nan
        n = int((room < 0).argmax())
        return scales[0] if n == 0 else float(np.interp(0, room[[n, n - 1]], scales[[n, n - 1]]))

    return lowest.sub(minimum, axis=0).apply(lambda room: crossing(room.to_numpy()), axis=1)


def _with_suffix(name: str, suffix: str) -> str:
    stem = name.removesuffix("_margin")
    return stem + suffix + name.removeprefix(stem)
