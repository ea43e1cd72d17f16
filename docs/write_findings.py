"""Write findings.md and its figures, from the tables of make_findings.py.

The text is findings/page.jinja, which holds no result of its own. Where it says that something
rises or falls, it asks for the figure with `rise` or `fall`, which refuse any other sign.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from jinja2 import Environment, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from creditcycle.analysis.figures.canvas import COLOURS, GREY, image
from creditcycle.analysis.measures.definitions import Measure
from creditcycle.data.loans.systems import countries

DOCS = Path(__file__).parent
OUT = DOCS / "findings"
SD, CRISIS = "credit_growth_sd", "crisis_credit"
IRB, THREE = "basel2-irb", "crr3+dynamic+multiplier+ccyb"

# Each measure's heading and decimals.
MEASURES = {
    SD: ("Credit volatility, points", 2),
    CRISIS: ("Credit in crises, %", 1),
    "calm_credit": ("Credit in calm times, %", 1),
    "credit_against_trend": ("Credit, %", 1),
    "mortgage_credit": ("Mortgages, %", 2),
    "other_credit": ("Other loans, %", 2),
    "capital_held": ("Capital, % of loans", 2),
    "crisis_allowance": ("Provisions in crises, % of loans", 2),
    "calm_allowance": ("Provisions in calm times, % of loans", 2),
    "spread": ("Loan rates, points", 2),
    "gdp_effect": ("GDP, %", 2),
    "net_benefit": ("GDP less the cost of failures, %", 2),
    "breach_rate": ("Time in breach, points", 1),
}
# Each question's columns, and its rows: a label, a regime and its baseline.
TABLES = {
    "demo": (
        [SD, "breach_rate", CRISIS],
        {
            "Standardised, against Basel I": ("basel2-sa", "basel1"),
            "IRB, against Basel I": (IRB, "basel1"),
            "Dynamic provisions, added to IRB": (f"{IRB}+dynamic", IRB),
            "Multiplier, added to IRB": (f"{IRB}+multiplier", IRB),
            "Buffer, added to IRB": (f"{IRB}+ccyb", IRB),
        },
    ),
    "neutral_rate": (
        [SD, CRISIS, "capital_held"],
        {
            "Credit-gap rule alone": ("Gap rule", "No buffer"),
            **{f"Neutral {n}%": (f"Neutral {n}%", "No buffer") for n in (1, 2, 3)},
            "1%, never released": ("1% for good", "No buffer"),
            "Neutral 2%, against 1%": ("Neutral 2%", "Neutral 1%"),
        },
    ),
    "release": (
        [SD, CRISIS, "capital_held"],
        {
            **{f"On {s}": (f"On {s}", "Never released") for s in ("falling GDP", "losses")},
            "On bad loans": ("On bad loans", "Never released"),
            "Ban, added to a release on losses": ("On losses+ban", "On losses"),
            "Ban, added to one on bad loans": ("On bad loans+ban", "On bad loans"),
        },
    ),
    "remedies": (
        [SD, CRISIS, "calm_credit"],
        {
            "Dynamic provisions": ("crr3+dynamic", "crr3"),
            "Multiplier": ("crr3+multiplier", "crr3"),
            "Buffer": ("crr3+ccyb", "crr3"),
            "All three": (THREE, "crr3"),
            "All three, against their sum": (THREE, "Sum of the three"),
        },
    ),
    "provisions": (
        [SD, CRISIS, "crisis_allowance"],
        {n: (n, "Incurred loss") for n in ("IFRS 9", "IFRS 9 staged on downgrades", "CECL")},
    ),
    "output_floor": (
        ["capital_held", "spread", "credit_against_trend"],
        {
            "Floor in steps": ("Low weights+steps", "Low weights"),
            "Floor at once": ("Low weights+at once", "Low weights"),
        },
    ),
    "capital_worth": (
        ["spread", "gdp_effect", "net_benefit"],
        {f"Minimum {n}%": (f"Minimum {n}%", "Minimum 8%") for n in (4, 6, 10, 14, 20)},
    ),
    "mortgage_buffer": (
        [SD, "mortgage_credit", "other_credit"],
        {
            "General": ("General", "No buffer"),
            "On mortgages": ("On mortgages", "No buffer"),
            "On mortgages, never released": ("On mortgages, never released", "No buffer"),
            "On mortgages, against general": ("On mortgages", "General"),
        },
    ),
}


class ClaimError(ValueError):
    """The text says what the tables do not."""


@cache
def read(name: str) -> pd.DataFrame:
    table = pd.read_csv(OUT / f"{name}.csv")
    if name == "demo_by_year":  # the figure's own data, put in the form of the other tables
        credit = table.assign(
            measure="credit", mean=table["credit_mean"], high=table["credit_high"]
        )
        table = pd.concat([table.assign(measure="requirement"), credit])
        table = table.assign(baseline="", margin=table["high"] - table["mean"])
    return table.fillna({"baseline": ""})


def rows_of(name: str, regime: str, baseline: str, measure: str, **more: object) -> pd.DataFrame:
    table, keys = read(name), {"regime": regime, "baseline": baseline, "measure": measure} | more
    return table[(table[list(keys)] == pd.Series(keys)).all(axis=1)]


def row_of(name: str, regime: str, baseline: str, measure: str = SD, **more: object) -> pd.Series:
    if len(rows := rows_of(name, regime, baseline, measure, **more)) != 1:
        raise ClaimError(f"{name}.csv has no one row for {measure} of {regime} on {baseline}.")
    return rows.iloc[0]


def show(row: pd.Series, value: float, margin: float = np.nan, sign: str = "") -> str:
    """A figure in percent or points, with a decimal more if its margin would show as 0.01."""
    decimals = MEASURES.get(row["measure"], ("", 1))[1]
    decimals += row["measure"] == SD and 0 < margin < 0.00015
    return Measure("", "%", "", decimals=decimals).show(value, value + margin, sign)


def change(*keys: str, **more: object) -> str:
    row = row_of(*keys, **more)
    return show(row, row["mean"], row["margin"], "+")


def rise(*keys: str, direction: int = 1, **more: object) -> str:
    """The size of a figure whose whole interval has this direction."""
    row = row_of(*keys, **more)
    if not (size := direction * row["mean"]) > row["margin"]:
        raise ClaimError(f"{keys} is {change(*keys, **more)}. Revise findings/page.jinja.")
    return show(row, size, row["margin"])


def fall(*keys: str, **more: object) -> str:
    return rise(*keys, direction=-1, **more)


def unclear(*keys: str, **more: object) -> str:
    """A change whose interval holds zero."""
    if not abs((row := row_of(*keys, **more))["mean"]) <= row["margin"]:
        raise ClaimError(f"{keys} is {change(*keys, **more)}. Revise findings/page.jinja.")
    return change(*keys, **more)


def holds(claim: bool) -> str:
    if not claim:
        raise ClaimError("A comparison in findings/page.jinja no longer holds. Revise it.")
    return ""


def ends(row: pd.Series) -> list[float]:
    """A range net of noise, unless noise is most of it: what is left is then itself chance."""
    suffix = "_with_noise" * int(row["spread"] < row["noise"])
    return [row[f"low{suffix}"], row[f"high{suffix}"]]


def across(name: str, *keys: str) -> str:
    """A sentence on a change's range over plausible economies, and how many share its sign."""
    if not (OUT / f"{name}_range.csv").exists():
        return "Its range has not been run."
    row, own = row_of(f"{name}_range", *keys), row_of(name, *keys)
    share = row["agree"] if row["effect"] * own["mean"] > 0 else 1 - row["agree"]
    span = " to ".join(show(row, end, sign="+") for end in ends(row))
    noisy = ", which is mostly noise" * int(row["spread"] < row["noise"])
    agree = f"{round(share * row['economies'])} of {row['economies']}"
    return f"The range is {span}{noisy}, and {agree} economies share the sign."


def table(name: str) -> str:
    measures, pairs = TABLES[name]
    lines = [["Change", *(MEASURES[measure][0] for measure in measures)]]
    for label, pair in pairs.items():
        lines.append([label, *(change(name, *pair, measure) for measure in measures)])
    heading, *rows = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join([heading, "|---|--:|--:|--:|", *rows])


def by_system(regime: str, baseline: str, measure: str = SD) -> pd.DataFrame:
    return rows_of("systems", regime, baseline, measure).set_index("system")


def page() -> str:
    environment = Environment(undefined=StrictUndefined, keep_trailing_newline=True)
    tools = change, rise, fall, unclear, holds, across, table, row_of, by_system, read
    names = {tool.__name__: tool for tool in tools} | {"SD": SD, "CRISIS": CRISIS, "IRB": IRB}
    return environment.from_string((OUT / "page.jinja").read_text("utf-8")).render(names)


def panels(titles: list[str], height: float, **options: object) -> tuple[Figure, list[Axes]]:
    figure = Figure((10, height), layout="constrained")
    axes = list(figure.subplots(1, len(titles), **options))
    for ax, title in zip(axes, titles, strict=True):
        ax.set_title(title, loc="left", fontsize=10, fontweight="bold")
        ax.spines[["top", "right"]].set_visible(False)
        ax.locator_params(nbins=5)
    return figure, axes


def key(figure: Figure, marks: dict[str, object]) -> Figure:
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=3, frameon=False)
    return figure


def dots(name: str) -> Figure:
    """A row for each change: the estimated economy's, over the range of plausible economies."""
    measures, pairs = TABLES[name]
    titles, marks = [MEASURES[measure][0] for measure in measures], {}
    ranged = (OUT / f"{name}_range.csv").exists()
    figure, axes = panels(titles, 1.2 + 0.36 * len(pairs), sharey=True)
    for ax, measure in zip(axes, measures, strict=True):
        for y, pair in enumerate(pairs.values()):
            mean, margin = 100 * row_of(name, *pair, measure)[["mean", "margin"]]
            dot = ax.errorbar(mean, y, xerr=margin, fmt="o", color=COLOURS[0])
            marks["Estimated economy, with its 95% interval"] = dot
            if ranged and len(rows := rows_of(f"{name}_range", *pair, measure)):
                bar = ax.hlines(y, *100 * np.array(ends(rows.iloc[0])), "#CCC", lw=10, zorder=1)
                marks["Range over plausible economies, where it was run"] = bar
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.set_yticks(range(len(pairs)), pairs)
        ax.set_ylim(len(pairs) - 0.5, -0.5)
    return key(figure, marks)


def floor() -> Figure:
    titles = {"requirement": "Change in required capital, %", "credit": "Change in credit, %"}
    figure, axes = panels(list(titles.values()), 3.6)
    marks = {}
    for ax, measure in zip(axes, titles, strict=True):
        for n, (label, pair) in enumerate(TABLES["output_floor"][1].items()):
            rows = rows_of("output_floor_by_year", *pair, measure)
            years, mean, margin = rows["year"], 100 * rows["mean"], 100 * rows["margin"]
            (marks[label],) = ax.plot(years, mean, ["-", "--"][n], color=COLOURS[n])
            ax.fill_between(years, mean - margin, mean + margin, color=COLOURS[n], alpha=0.15, lw=0)
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.locator_params("x", integer=True)
    return key(figure, marks)


def systems() -> Figure:
    """The first two questions for each system, and what goes with the size of the effect."""
    gain = by_system("On falling GDP", "No buffer").sort_values("mean")
    titles = [
        "A neutral buffer, against none\nCredit volatility, points",
        "A release, against none\nCredit in crises, %",
        "Neutral 2%, by time in breach\nCredit volatility, points",
    ]
    figure, (rates, signs, why) = panels(titles, 4.2)
    series = {
        "Neutral 1%": (rates, "Neutral 1%", "No buffer", SD),
        "Neutral 2%": (rates, "On falling GDP", "No buffer", SD),
        "Released on falling GDP": (signs, "On falling GDP", "Never released", CRISIS),
        "Released on losses": (signs, "On losses", "Never released", CRISIS),
    }
    for n, (label, (ax, *keys)) in enumerate(series.items()):
        rows = 100 * by_system(*keys).loc[gain.index, ["mean", "margin"]]
        y, look = np.arange(len(rows)) + 0.3 * (n % 2 - 0.5), {"color": COLOURS[n], "label": label}
        ax.errorbar(rows["mean"], y, xerr=rows["margin"], fmt="os"[n % 2], ms=4.5, **look)
    for ax, names in ((rates, countries()["name"][gain.index]), (signs, gain.index)):
        ax.set_yticks(range(len(gain)), names)
        ax.set_ylim(len(gain) - 0.5, -0.5)
        ax.axvline(0, color=GREY, linewidth=0.8)
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09), frameon=False)
    x = 100 * by_system("No buffer", "", "breach_rate")["mean"][gain.index]
    why.errorbar(x, 100 * gain["mean"], 100 * gain["margin"], fmt="s", ms=4.5, color=COLOURS[1])
    for code, y in (100 * gain["mean"])[x > x.median()].items():  # the rest lie too close to name
        why.annotate(code, (x[code], y), (5, 2), textcoords="offset points")
    why.axhline(0, color=GREY, linewidth=0.8)
    why.set_xlabel("Time in breach with no buffer, %")
    return figure


if __name__ == "__main__":
    figures = {name: dots(name) for name in TABLES.keys() - {"demo", "output_floor"}}
    for name, figure in (figures | {"output_floor": floor(), "systems": systems()}).items():
        (OUT / f"{name}.png").write_bytes(image(figure, "png"))
    (DOCS / "findings.md").write_text(page(), encoding="utf-8", newline="\n")
