"""Run the demo and the experiments behind findings.md, and write their tables.

    python docs/make_findings.py [--jobs N] [--only central|ranges] [NAME ...]

The runs are kept in findings-results/, so a second call goes on from where the first stopped. The
tables go to docs/findings/, from which write_findings.py makes the figures and the page.
"""

import sys
from argparse import ArgumentParser
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import creditcycle as cc
from creditcycle.analysis.figures.canvas import blank, figure_of, image
from creditcycle.analysis.measures.intervals import (
    STATES,
    interval,
    mean_interval,
    measure_intervals,
)
from creditcycle.analysis.measures.summary import by_path
from creditcycle.analysis.studies.robustness import numbered, robustness
from creditcycle.analysis.studies.tradeoff import CRISIS_COSTS
from creditcycle.api.compare import run_comparison
from creditcycle.api.demo import PATHS, SETTINGS, demo
from creditcycle.api.machinery.job import Job
from creditcycle.api.machinery.robust import in_each_economy
from creditcycle.cli.experiments import DEMO_REGIMES
from creditcycle.data.loans.systems import SHIPPED
from creditcycle.policies.dated_regimes import Succession
from creditcycle.runs.execute.execution import Execution
from creditcycle.runs.experiment_file import read_experiment
from creditcycle.runs.plan.experiment import Experiment, plan
from creditcycle.runs.simulate.crises import SEVERE_LOSS

DOCS = Path(__file__).parent
OUT = DOCS / "findings"
RUNS = Path("findings-results")
ECONOMY = "estimated-0.4"

IRB, THREE, SUM = "basel2-irb", "crr3+dynamic+multiplier+ccyb", "Sum of the three"
REMEDIES = "dynamic", "multiplier", "ccyb"
Pairs = list[tuple[str, str]]


def against(baseline: str, *regimes: str) -> Pairs:
    return [(regime, baseline) for regime in regimes]


# For each question, the comparisons that it turns on, which get a range. Then the rest.
PAIRS: dict[str, tuple[Pairs, Pairs]] = {
    "demo": (
        [(IRB, "basel1")],
        [("basel2-sa", "basel1"), *against(IRB, *(f"{IRB}+{remedy}" for remedy in REMEDIES))],
    ),
    "neutral_rate": (
        [("Neutral 2%", "No buffer"), ("Neutral 2%", "Neutral 1%")],
        [
            *against("No buffer", "Gap rule", "Neutral 1%", "Neutral 3%", "1% for good"),
            ("Neutral 2%", "Gap rule"),
            ("Neutral 2%", "1% for good"),
        ],
    ),
    "release": (
        [("On losses", "Never released")],
        [
            *against("Never released", "On falling GDP", "On bad loans"),
            ("On losses", "On falling GDP"),
            ("On losses+ban", "On losses"),
            ("On bad loans+ban", "On bad loans"),
        ],
    ),
    "systems": (
        [],
        [
            *against("No buffer", "Neutral 1%", "On falling GDP", "On losses", "Never released"),
            *against("Never released", "On falling GDP", "On losses"),
            ("On losses", "On falling GDP"),
            ("On falling GDP", "Neutral 1%"),
        ],
    ),
    "remedies": (
        [("crr3+multiplier", "crr3")],
        [
            *against("crr3", "crr3+dynamic", "crr3+ccyb", THREE),
            ("crr3+multiplier", "crr3+ccyb"),
            (THREE, SUM),
        ],
    ),
    "provisions": (
        [("IFRS 9", "Incurred loss")],
        [*against("Incurred loss", "IFRS 9 staged on downgrades", "CECL"), ("CECL", "IFRS 9")],
    ),
    "output_floor": (
        [("Low weights+steps", "Low weights")],
        [
            ("Usual weights+steps", "Usual weights"),
            ("Low weights+at once", "Low weights"),
            ("Low weights+at once", "Low weights+steps"),
        ],
    ),
    "capital_worth": (
        [("Minimum 14%", "Minimum 8%")],
        [
            *against("Minimum 8%", "Minimum 4%", "Minimum 6%", "Minimum 10%", "Minimum 20%"),
            ("Minimum 4%, no disruption", "Minimum 8%, no disruption"),
        ],
    ),
    "mortgage_buffer": (
        [("On mortgages", "General")],
        against("No buffer", "General", "On mortgages", "On mortgages, never released"),
    ),
}
STORED = [
    "credit_growth_sd", "capital_held", "capital_ratio", "requirement", "spread", "breach_rate",
    "failure_episode_rate", "crisis_rate", "credit_against_trend", "gdp_effect", "calm_credit",
    "calm_gdp", "calm_buffer", "calm_allowance", "crisis_credit", "crisis_gdp", "crisis_buffer",
    "crisis_allowance",
]  # fmt: skip


def planned(name: str, **changes: object) -> tuple[Experiment, bool | str]:
    """A question's experiment, and how it makes capital equal."""
    arguments = read_experiment(DOCS.parent / "examples" / f"{name}.toml") | changes
    equal = arguments.pop("equal_capital", False)
    if name == "output_floor":
        usual, _, low, _ = arguments["regimes"]
        steps = {4 * (year - 2025) + 1: year for year in (*range(2025, 2031), 2033)}
        arguments["regimes"] = [
            *(usual, floored(usual, "steps", steps)),
            *(low, floored(low, "steps", steps), floored(low, "at once", {1: 2033})),
        ]
    return plan(**arguments), equal


def floored(regime: cc.Regime, label: str, years: dict[int, int]) -> Succession:
    """A regime that takes the output floor of each of these years, in the quarter given."""
    later = {
        quarter: cc.Regime(regime.spec, settings=regime.settings | {"crr3.year": year})
        for quarter, year in years.items()
    }
    return Succession(regime, later, f"{regime.name}+{label}")


def measured(results: cc.Results) -> pd.DataFrame:
    """Each run's measures. The net benefit counts the failure of every bank as one crisis."""
    values = by_path(results)
    cost = CRISIS_COSTS["moderate"] * values["failure_episode_rate"]
    kept = values[["regime", *results.varied, "path", *STATES, *STORED]]
    return kept.assign(net_benefit=values["gdp_effect"] - cost)


def effects(values: pd.DataFrame, pairs: Pairs) -> pd.DataFrame:
    """Each regime's means, then each pair's changes. `margin` is half the 95% interval."""
    by_regime = {regime: rows.set_index("path") for regime, rows in values.groupby("regime")}
    names = [name for name in values if name not in ("regime", "path", *STATES)]
    rows = []
    for regime, baseline in [*((regime, "") for regime in values["regime"].unique()), *pairs]:
        sample = by_regime[regime].copy()
        if baseline:
            sample[names] -= by_regime[baseline][names]
        known = measure_intervals(sample, ["regime"], paired=bool(baseline)).iloc[0]
        for name in names:
            mean, _, high = interval(sample[name], "gdp_effect")  # a level, if it is not a measure
            mean, high = known.get(name, mean), known.get(f"{name}_high", high)
            rows.append([regime, baseline, name, mean, high - mean, len(sample)])
    return pd.DataFrame(rows, columns=["regime", "baseline", "measure", "mean", "margin", "paths"])


def with_sum(values: pd.DataFrame) -> pd.DataFrame:
    """Add the regime that the three remedies would make, if their effects simply added up."""
    each = values.set_index(["regime", "path"]).sort_index()
    singly = sum(each.loc[f"crr3+{remedy}"] for remedy in REMEDIES)
    return pd.concat([values, (singly - 2 * each.loc["crr3"]).reset_index().assign(regime=SUM)])


def with_classes(values: pd.DataFrame, classes: pd.DataFrame) -> pd.DataFrame:
    """Add each run's mean log credit in mortgages, and in all other loans."""
    kind = np.where(classes["class"] == "mortgage", "mortgage_credit", "other_credit")
    credit = classes.assign(kind=kind).groupby(["regime", "path", "kind", "quarter"])["credit"]
    means = np.log(credit.sum()).groupby(["regime", "path", "kind"]).mean().unstack()
    return values.join(means, on=["regime", "path"])


def floor_by_year(system: pd.DataFrame, pairs: Pairs) -> pd.DataFrame:
    """The floor's effect on required capital and on credit, at the end of each year."""
    ends = system[system["quarter"] % 4 == 0].assign(year=lambda rows: 2024 + rows["quarter"] // 4)
    ends = ends.set_index(["regime", "year", "path"]).sort_index()[["requirement", "credit"]]
    changes = {(a, b): (ends.loc[a] / ends.loc[b] - 1).stack() for a, b in pairs}
    values = pd.concat(changes).rename_axis(["regime", "baseline", "year", "path", "measure"])
    table = mean_interval(values.groupby(["regime", "baseline", "measure", "year"], sort=False))
    return table.assign(margin=table.pop("high") - table["mean"]).drop(columns="low").reset_index()


def job(folder: str, jobs: int | None, *tables: str) -> Job:
    return Job(Execution(jobs, keep=("runs", *tables)), RUNS / folder, report=False)


def central(name: str, jobs: int | None) -> None:
    """Run a question in the estimated economy."""
    pairs = [pair for group in PAIRS[name] for pair in group]
    if name == "systems":
        tables = {code: in_system(code, pairs, jobs) for code in SHIPPED}
        return write(name, pd.concat(tables, names=["system"]).reset_index("system"))
    if name == "demo":
        options = {"economy": ECONOMY, "paths": PATHS, "overwrite": False, "jobs": jobs}
        results, _ = demo(DEMO_REGIMES, out=RUNS / name, **options)
        ax = cc.figures.worst_year(results, blank())
        write("demo_by_year", cc.figures.data(ax))
        (OUT / "demo.png").write_bytes(image(figure_of(ax), "png"))
    else:
        experiment, equal = planned(name)
        needed = {"mortgage_buffer": "classes", "output_floor": "system"}
        keeping = job(name, jobs, *filter(None, [needed.get(name)]))
        _, results = run_comparison(experiment, keeping, False, equal)
    values = measured(results)
    if "minimums" in results.answers:
        write(f"{name}_weights", results.answers["minimums"])
    if name == "remedies":
        values = with_sum(values)
    elif name == "mortgage_buffer":
        values = with_classes(values, results.classes)
    elif name == "output_floor":
        write("output_floor_by_year", floor_by_year(results.system, pairs))
    return write(name, effects(values, pairs))


def in_system(code: str, pairs: Pairs, jobs: int | None) -> pd.DataFrame:
    """The first two questions in one country, whose losses are judged against its usual ones."""
    experiment, _ = planned("systems", system=code)
    model = cc.BankingModel("crr3", settings=experiment.settings, path=0, **experiment.inputs.model)
    for regime in experiment.regimes:
        if "ccyb.release_losses" in regime.settings:
            regime.settings["ccyb.release_losses"] = round(SEVERE_LOSS * model.firms.loss_scale, 4)
    table = effects(measured(job(f"systems/{code}", jobs).run(experiment)), pairs)
    reported = cc.read_system(code).reported
    facts = {name: reported[name] for name in ("risk_weight", "mda_distance", "leverage_ratio")}
    facts["crisis_losses"] = SEVERE_LOSS * model.firms.loss_scale
    described = pd.Series(facts, name="mean").rename_axis("measure").reset_index()
    return pd.concat([table, described.assign(regime="Reported")])


def ranges(name: str, jobs: int | None) -> None:
    """Run the pairs that a question turns on in each plausible economy."""
    if not (pairs := PAIRS[name][0]):
        return
    if name == "demo":
        experiment = plan(DEMO_REGIMES, SETTINGS | {"run.robust_paths": 16}, economy=ECONOMY)
    else:
        experiment, _ = planned(name)
    regimes = [r for r in experiment.regimes if any(r.name in pair for pair in pairs)]
    if (file := OUT / f"{name}_weights.csv").exists():  # those of the estimated economy
        scales = pd.read_csv(file, index_col="regime")["weight_scale"]
        for regime in regimes:
            regime.settings["regulator.weight_scale"] = float(scales[regime.name])
    experiment = in_each_economy(replace(experiment, regimes=tuple(regimes)))
    results = job(f"{name}-economies", jobs).run(experiment)
    values = numbered(results, measured(results))
    table = pd.concat(robustness(values, {one: other}) for one, other in pairs)
    write(f"{name}_range", table.assign(paths=experiment.settings.run.paths))


def write(name: str, table: pd.DataFrame) -> None:
    table.to_csv(OUT / f"{name}.csv", index=False, float_format="%.6g", lineterminator="\n")


if __name__ == "__main__":
    steps = {"central": central, "ranges": ranges}
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(PAIRS))
    parser.add_argument("--only", choices=steps)
    parser.add_argument("--jobs", type=int)
    asked = parser.parse_args()
    if unknown := set(asked.names) - PAIRS.keys():
        parser.error(f"there is no finding called {unknown.pop()}. Choose from {', '.join(PAIRS)}.")
    try:
        for name in asked.names or PAIRS:
            for step in [asked.only] if asked.only else steps:
                print(f"{name}: {step}", flush=True)
                steps[step](name, asked.jobs)
    except cc.InputError as error:
        sys.exit(f"{error}\nTo start again, delete {RUNS}.")
