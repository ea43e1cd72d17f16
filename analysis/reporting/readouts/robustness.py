"""Ranges over economies, and the minimums that give equal capital, as text."""

import pandas as pd

from ....runs.store.tables import Tables
from ...measures.definitions import MEASURES, Measure, available
from ..warnings import unequal_capital

_MEASURES = MEASURES | {
    "boom": Measure("Boom in credit", "%", ""),
    "bust": Measure("Bust in credit", "%", ""),
}
_SHOWN = (
    "boom", "bust", "credit_growth_sd", "crisis_rate", "failure_episode_rate", "worst_output_fall",
    "spread", "credit_against_trend", "gdp_effect", "capital_held",
)  # fmt: skip


def robust_tables(results: Tables) -> dict[str, pd.DataFrame]:
    tables = {}
    if (minimums := results.answers.get("minimums")) is not None:
        headings = {
            "minimum": "Minimum, % of RWA",
            "weight_scale": "Risk weights, % of the rule's",
            "capital_held": "Capital held, % of loans",
        }
        card = (100 * minimums.set_index("regime").filter(headings)).map("{:.2f}".format)
        lever = "risk weights" if "weight_scale" in minimums else "minimums"
        verb = "came nearest to" if unequal_capital(results) else "give"
        caption = f"The {lever} that {verb} equal capital"
        tables[caption] = card.rename(columns=headings).rename_axis("Regime")
    if (ranges := results.answers.get("robustness")) is not None:
        net = "It and the SD are" if "low_with_noise" in ranges else "The SD is"  # before 0.4
        caption = (
            f"Differences over {ranges['economies'].max()} plausible economies, in points. The "
            "range runs from the 5th to the 95th percentile. SD is their standard deviation. "
            f"{net} net of noise, which is the part due to chance"
        )
        tables[caption] = _range_card(ranges)
    return tables


def _range_card(ranges: pd.DataFrame) -> pd.DataFrame:
    shown = available(_SHOWN, set(ranges.dropna(subset="effect")["measure"]))
    rows = []
    for (regime, baseline), pair in ranges.groupby(["regime", "baseline"], sort=False):
        for name, row in pair.set_index("measure").reindex(shown).dropna(how="all").iterrows():
            m = _MEASURES[name]
            rows.append(
                {
                    "Regime": regime,
                    "Baseline": baseline,
                    "Measure": m.label,
                    "Median": m.show(row["effect"], row["effect"] + row["margin"], "+"),
                    "Range": f"{m.show(row['low'], sign='+')} to {m.show(row['high'], sign='+')}",
                    "Same sign": f"{row['agree']:.0%}",
                    "SD": m.show(row["spread"]),
                    "Noise": m.show(row["noise"]),
                }
            )
    return pd.DataFrame(rows).set_index(["Regime", "Baseline", "Measure"])
