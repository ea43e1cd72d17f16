"""Run the demo and the experiments behind findings.md, and write their tables and figures.

    python docs/make_findings.py [--no-ranges] [NAME ...]

All of them take about half an hour on two cores. The runs are kept in findings-results/, so a
second call goes on from where the first stopped. The tables and figures go to docs/findings/, and
the tables in findings.md are then filled from those files. --no-ranges leaves out the plausible
economies, which take most of the time.
"""

import re
import sys
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import creditcycle as cc
from creditcycle.analysis.figures.canvas import COLOURS, GREY, blank, figure_of, image, styles
from creditcycle.analysis.figures.marks import lines
from creditcycle.analysis.measures.baselines import baseline_of
from creditcycle.analysis.measures.definitions import MEASURES, Measure, percent
from creditcycle.analysis.measures.episodes import around_recessions
from creditcycle.analysis.measures.intervals import interval, linearised_ratio, mean_interval
from creditcycle.analysis.measures.summary import by_path
from creditcycle.analysis.studies.robustness import numbered, robustness
from creditcycle.analysis.studies.tradeoff import MINIMUM, peak_table
from creditcycle.api.demo import demo
from creditcycle.cli.experiments import DEMO_REGIMES
from creditcycle.policies.catalogue import in_words
from creditcycle.runs.experiment_file import read_experiment

DOCS = Path(__file__).parent
OUT = DOCS / "findings"
RUNS = Path("findings-results")
DEMO_PATHS = 32  # as in `make demo`

# Each measure's heading and decimals. `taken_back` is the share of IRB's rise in volatility.
COLUMNS = {
    "capital_held": ("Capital, % of loans", 1),
    "calm_allowance": ("Provisions in calm times, % of loans", 2),
    "crisis_allowance": ("Provisions in crises, % of loans", 2),
    "calm_credit": ("Credit in calm times, %", 1),
    "calm_gdp": ("GDP in calm times, %", 2),
    "crisis_credit": ("Credit in crises, %", 1),
    "crisis_gdp": ("GDP in crises, %", 2),
    "gdp_effect": ("GDP on average, %", 2),
    "credit_growth_sd": ("Credit volatility, points", 2),
    "spread": ("Loan rates, points", 2),
    "failure_episode_rate": ("Bank failures, % a year", 2),
    "taken_back": ("Share of IRB's rise taken back, %", 0),
}
# The files hold these measures too.
_STORED = [
    "calm_spread", "calm_buffer", "crisis_buffer", "crisis_credit_growth", "crisis_rate",
    "credit_against_trend", "worst_output_fall", "downturn_credit_growth", "capital_ratio",
]  # fmt: skip
_USUAL = ["calm_credit", "crisis_credit", "crisis_gdp", "gdp_effect", "credit_growth_sd"]
SHOWN = {
    "demo": ["credit_growth_sd", "taken_back", "calm_credit", "crisis_credit", "gdp_effect"],
    "neutral_rate": ["capital_held", *_USUAL],
    "release": ["capital_held", *_USUAL],
    "remedies": ["capital_held", *_USUAL],
    "provisions": ["calm_allowance", "crisis_allowance", *_USUAL[:2], *_USUAL[3:]],
    "output_floor": ["capital_held", "spread", "calm_credit", "calm_gdp", *_USUAL[1:3]],
    "capital_worth": ["spread", "failure_episode_rate", "calm_gdp", "crisis_gdp", "gdp_effect"],
}
IRB, THREE, SUM = "basel2-irb", "basel2-irb+dynamic+multiplier+ccyb", "Sum of the three"
# Comparisons besides those of each regime with its baseline, or in their place.
PAIRS = {
    "neutral_rate": [
        ("Neutral 2%", "Gap rule"),
        ("Neutral 2%", "1% for good"),
        ("Neutral 2%", "2% for good"),
    ],
    "release": [("On any sign", "On falling GDP")],
    "remedies": [(THREE, SUM), (f"{IRB}+multiplier", f"{IRB}+ccyb")],
}
BASELINES = {
    "Neutral 2%, built half as fast": "Neutral 2%",
    "Neutral 2%, built at once": "Neutral 2%",
    THREE: IRB,
    # These differ from the first regime in the kind of bank, which is not a policy.
    **dict.fromkeys(["Steady payers", "Standardised", "Low weights"]),
}


def experiment(name: str) -> dict:
    return read_experiment(DOCS.parent / "examples" / f"{name}.toml")


def effects(
    central: pd.DataFrame, economies: pd.DataFrame | None, pairs: list[tuple[str, str]]
) -> pd.DataFrame:
    """Each regime's means, with no baseline, then each pair's changes and their range.

    `margin` is half the 95% Monte Carlo interval, and `low` and `high` are the 5th and 95th
    percentiles over economies. `sd` is the standard deviation over economies, net of their `noise`.
    """
    values = central.set_index(["regime", "path"])[list(MEASURES)]
    samples = {(regime, ""): values.loc[regime] for regime in central["regime"].unique()}
    samples |= {(one, other): values.loc[one] - values.loc[other] for one, other in pairs}
    if rise := [samples[pair]["credit_growth_sd"] for pair in pairs if pair == (IRB, "basel1")]:
        for pair in (pair for pair in pairs if pair[1] == IRB):
            fall = -samples[pair]["credit_growth_sd"]
            samples[pair] = samples[pair].assign(
                taken_back=linearised_ratio(fall, rise[0], [0 * fall])
            )
    rows = []
    for pair, sample in samples.items():
        for measure, column in sample.dropna(axis=1, how="all").items():
            mean, _, high = interval(column, measure, paired=bool(pair[1]))
            rows.append([*pair, measure, mean, high - mean])
    table = pd.DataFrame(rows, columns=["regime", "baseline", "measure", "mean", "margin"])
    table = table[table["measure"].isin([*COLUMNS, *_STORED])]
    if economies is None:
        return table
    ranges = pd.concat(robustness(economies, {one: other}) for one, other in pairs)
    ranges = ranges.rename(columns={"effect": "median", "margin": "median_margin", "spread": "sd"})
    return table.merge(ranges, how="left")


def pairs_of(name: str, regimes: list[str]) -> list[tuple[str, str]]:
    baselines = {r: BASELINES.get(r, baseline_of(r, regimes)) for r in regimes[1:]}
    return [pair for pair in baselines.items() if pair[1]] + PAIRS.get(name, [])


def with_sum(values: pd.DataFrame) -> pd.DataFrame:
    """Add the regime that the three remedies would make, if their effects simply added up."""
    keys = [key for key in ("economy", "path") if key in values]
    each = values.set_index(["regime", *keys]).sort_index()
    singly = sum(each.loc[f"{IRB}+{part}"] for part in THREE.split("+")[1:])
    return pd.concat([values, (singly - 2 * each.loc[IRB]).reset_index().assign(regime=SUM)])


def run_demo(name: str, ranges: bool) -> None:
    results, _ = demo(
        DEMO_REGIMES,
        economy="estimated",
        paths=DEMO_PATHS,
        out=RUNS / name,
        overwrite=False,
        jobs=None,
    )
    write_table(name, effects(by_path(results), None, pairs_of(name, results.regimes)))
    write_figure(name, figure_of(cc.figures.boom_and_bust(results, blank())))


def run_comparison(name: str, ranges: bool) -> None:
    results = cc.compare(**experiment(name) | {"robust": ranges}, out=RUNS / name, report=False)
    central, economies = by_path(results), None
    if ranges:
        robust = cc.load(RUNS / name / "steps" / "economies")
        economies = numbered(robust, by_path(robust))
    if name == "remedies":
        central, economies = with_sum(central), with_sum(economies) if ranges else None
        write_table("remedies_minimums", results.answers["minimums"])
    pairs = pairs_of(name, results.regimes)
    write_table(name, table := effects(central, economies, pairs))
    if name == "output_floor":
        write_table("output_floor_by_year", years := floor_by_year(results.system, pairs))
        titles = {"requirement": "Change in required capital, %", "credit": "Change in credit, %"}
        write_figure(name, time_figure(years, "year", "Years from the start of the floor", titles))
    elif name == "provisions":
        quarters = provisions_in_recessions(results.system, pairs)
        write_table("provisions_by_quarter", quarters)
        titles = {
            "allowance": "Provisions on performing loans, % of loans",
            "credit": "Change in credit that they bring, %",
        }
        label = "Quarters from the start of a recession"
        write_figure(name, time_figure(quarters, "quarter", label, titles))
    else:
        write_figure(
            name, range_figure(table, ["calm_credit", "crisis_credit", "credit_growth_sd"])
        )


def run_tradeoff(name: str, ranges: bool) -> None:
    def by_minimum(values: pd.DataFrame) -> pd.DataFrame:
        names = "Minimum " + values[MINIMUM].map(percent)
        return values.assign(regime=names).drop(columns=MINIMUM)

    def against_lowest(values: pd.DataFrame, economies: pd.DataFrame | None) -> pd.DataFrame:
        lowest, *others = values["regime"].unique()
        return effects(values, economies, [(other, lowest) for other in others])

    def study(suffix: str, **changes: object) -> cc.Results:
        return cc.tradeoff(regime, **arguments | changes, out=RUNS / f"{name}{suffix}")

    arguments = experiment(name) | {"report": False, "robust": False}
    (regime,) = arguments.pop("regimes")
    results = study("")
    central, economies = by_minimum(by_path(results)), None
    fewer = results.answers["firms"].drop(columns=["cost", "minimum"])
    fewer = fewer.rename(columns={"low": "gain_low", "high": "gain_high"})
    peaks = results.answers["peak"].merge(fewer)
    if ranges:
        robust = study("_robust", robust=True)
        values = numbered(robust, by_path(robust), MINIMUM)
        best = pd.concat(peak_table(rows) for _, rows in values.groupby("economy"))
        best = best.groupby("crisis_cost")["minimum"]
        peaks = peaks.join(best.agg(lowest="min", median="median", highest="max"), "crisis_cost")
        economies = by_minimum(values)
    table = against_lowest(central, economies)

    # What a failure does to lending is judgement, so the gain is also measured without it.
    settings = arguments["settings"] | {"failures.tightening": 0.0}
    mild = study("_undisrupted", minimums=[0.04, 0.08, 0.14], settings=settings)
    values = by_minimum(by_path(mild))
    undisrupted = against_lowest(values.assign(regime=values["regime"] + ", no disruption"), None)
    write_table(name, table := pd.concat([table, undisrupted[undisrupted["baseline"] != ""]]))
    write_table(f"{name}_peaks", peaks.sort_values("cost"))
    write_table(f"{name}_curves", results.answers["tradeoff"])
    write_figure(name, range_figure(table, ["calm_gdp", "crisis_gdp", "gdp_effect"]))


def floor_by_year(system: pd.DataFrame, pairs: list[tuple[str, str]]) -> pd.DataFrame:
    """The floor's effect on required capital and on credit, at the end of each year."""
    ends = system[system["quarter"] % 4 == 0].assign(year=lambda rows: rows["quarter"] // 4)
    ends = ends.set_index(["regime", "year", "path"]).sort_index()[["requirement", "credit"]]
    changes = {one: (ends.loc[one] / ends.loc[other] - 1).stack() for one, other in pairs}
    values = pd.concat(changes).rename_axis(["regime", "year", "path", "measure"])
    return mean_interval(values.groupby(["regime", "measure", "year"], sort=False)).reset_index()


def provisions_in_recessions(system: pd.DataFrame, pairs: list[tuple[str, str]]) -> pd.DataFrame:
    """Provisions in the average recession, and what they do to credit from the quarter before."""
    credit = system.set_index(["regime", "path", "quarter"])["credit"].sort_index()
    relative = pd.concat({a: credit[a] / credit[b] for a, b in pairs}, names=["regime"])
    rows = system.join(relative.rename("relative"), on=["regime", "path", "quarter"], how="inner")
    rows = rows.assign(allowance=rows["allowance"] / rows["credit"])
    tables = {
        "allowance": around_recessions(rows, "allowance", relative=False),
        "credit": around_recessions(rows, "relative"),
    }
    return pd.concat(tables, names=["measure"]).reset_index("measure")


def time_figure(table: pd.DataFrame, x: str, label: str, titles: dict[str, str]) -> Figure:
    """A panel for each measure, with a line for each regime."""
    figure = Figure((10, 4.2), layout="constrained")
    for ax, (measure, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        rows = table[table["measure"] == measure]
        handles = lines(ax, rows, x, styles(rows["regime"].unique()))
        ax.axhline(0, color=GREY, linewidth=0.8)
        ax.set_xlabel(label)
        ax.locator_params("x", integer=True)
        _finish(ax, title)
    labels = map(named, handles)
    figure.legend(handles.values(), labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def range_figure(table: pd.DataFrame, measures: list[str]) -> Figure:
    """A row for each comparison: the estimated economy's change, over the range of economies."""
    changes = table[table["baseline"] != ""]
    count = (changes["measure"] == measures[0]).sum()
    figure = Figure((10, 1.1 + 0.42 * count), layout="constrained")
    for ax, measure in zip(figure.subplots(1, len(measures), sharey=True), measures, strict=True):
        rows = changes[changes["measure"] == measure]
        y = range(count)
        dot = ax.errorbar(100 * rows["mean"], y, xerr=100 * rows["margin"], fmt="o", c=COLOURS[0])
        marks = {"Estimated economy, with its 95% interval": dot}
        if "low" in rows:
            ends = 100 * rows["low"], 100 * rows["high"]
            marks["Range over plausible economies"] = ax.hlines(y, *ends, "#CCC", lw=9, zorder=1)
        labels = [f"{named(r.regime)}\nagainst {named(r.baseline)}" for r in rows.itertuples()]
        ax.set_yticks(y, labels, fontsize=8.5)
        ax.set_ylim(count - 0.5, -0.5)
        ax.axvline(0, color=GREY, linewidth=0.8)
        _finish(ax, COLUMNS[measure][0])
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=2, frameon=False)
    return figure


def _finish(ax, title: str) -> None:
    ax.set_title(title, loc="left", fontsize=10, fontweight="bold")
    ax.spines[["top", "right"]].set_visible(False)


def named(regime: str) -> str:
    """A regime in words, kept short."""
    words = "Basel II IRB + all three" if regime == THREE else in_words(regime)
    return re.sub(r" ?\+ ?", " + ", words).replace("Basel II IRB", "IRB")


def write_table(name: str, table: pd.DataFrame) -> None:
    table.to_csv(OUT / f"{name}.csv", index=False, float_format="%.6g")


def write_figure(name: str, figure: Figure) -> None:
    (OUT / f"{name}.png").write_bytes(image(figure, "png"))


def markdown(name: str) -> str:
    """A table of changes, or of the best minimums, from its file."""
    table = pd.read_csv(OUT / f"{name}.csv")
    rows = _changes(table, SHOWN[name]) if name in SHOWN else _peaks(table)
    rows.insert(1, ["---"] * len(rows[0]))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def _changes(table: pd.DataFrame, measures: list[str]) -> list[list[str]]:
    rows = [["Regime", "Against", *(COLUMNS[measure][0] for measure in measures)]]
    for pair, changes in table.groupby(["regime", "baseline"], sort=False):
        cells = {row["measure"]: _cell(row) for row in changes.to_dict("records")}
        rows.append([*map(named, pair), *(cells.get(measure, "") for measure in measures)])
    return rows


def _peaks(table: pd.DataFrame) -> list[list[str]]:
    headings = "Added cost of a crisis", "Best minimum", "Capital ratio there"
    return [[*headings, "Best minimum over economies", "With a quarter of the firms"]] + [
        [
            f"{row.cost:.0%} of a year's GDP" if row.cost else "None",
            percent(row.minimum),
            f"{row.capital_ratio:.1%}",
            f"{percent(row.lowest)} to {percent(row.highest)}" if "lowest" in table else "Not run",
            percent(row.with_fewer_firms),
        ]
        for row in table.itertuples()
    ]


def _cell(row: dict) -> str:
    show = Measure("", "%", "", decimals=COLUMNS.get(row["measure"], ("", 2))[1]).show
    text = show(row["mean"], row["mean"] + row["margin"], "+")
    if pd.isna(row.get("low")):
        return text
    return f"{text}<br>({show(row['low'], sign='+')} to {show(row['high'], sign='+')})"


def filled(page: str) -> str:
    """The page, with a table after each comment that names one."""
    marker = r"(<!-- table: (\w+) -->\n\n)(?:\|.*\n)*\n?"
    return re.sub(marker, lambda found: found[1] + markdown(found[2]) + "\n", page)


if __name__ == "__main__":
    names = [word for word in sys.argv[1:] if word != "--no-ranges"]
    if unknown := set(names) - SHOWN.keys():
        sys.exit(f"There is no finding called {unknown.pop()}. Choose from: {', '.join(SHOWN)}.")
    OUT.mkdir(exist_ok=True)
    for name in names or SHOWN:
        try:
            run = {"demo": run_demo, "capital_worth": run_tradeoff}.get(name, run_comparison)
            run(name, "--no-ranges" not in sys.argv)
        except cc.InputError as error:
            sys.exit(f"{error}\nTo start again, delete {RUNS}.")
    page = DOCS / "findings.md"
    page.write_text(filled(page.read_text(encoding="utf-8")), encoding="utf-8")
