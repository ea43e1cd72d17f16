"""The report on an economy that was estimated on a panel."""

from pathlib import Path

import numpy as np
import pandas as pd

from ...core.files import FilePath
from ..estimation.economy import EconomyFit
from ..moments.definitions import MOMENTS
from .page import Section, Table, write_page
from .readouts.moments import moment_card, moment_sentences


def estimation_page(fit: EconomyFit, file: FilePath) -> Path:
    facts = _facts(fit).rename(columns={"value": "data", "error": "data_error"})
    sections = [
        Section(
            "Fit",
            points=estimation_sentences(fit) + fit.panel.notes,
            tables=[Table("On paths that the fit never saw", moment_card(facts).reset_index())],
        ),
        Section(
            "Estimates",
            [
                "Leaning is how far an estimate follows its prior and not the facts. Over a half, "
                "the facts do not identify it, and its interval is mostly the prior's."
            ],
            tables=[Table("Rates are fractions, for a quarter", parameter_table(fit))],
        ),
    ]
    if fit.halves:
        text = (
            "The economy is refitted to half of the countries, simulated, and judged on the other "
            "half. The benchmark predicts that the other half's facts equal the first's. The "
            "equations and the prior were chosen with all countries in view, which favours the "
            "model."
        )
        members = [
            f"Half {n}: {', '.join(half.countries)}." for n, half in enumerate(fit.halves, 1)
        ]
        sections.append(Section("Other countries", [text], members, [Table("", half_table(fit))]))
    targets = fit.targets
    about = f"{targets.country_years} country-years of {', '.join(targets.countries)}."
    return write_page(file, "An estimated economy", about, sections)


def estimation_sentences(fit: EconomyFit) -> list[str]:
    leaning = fit.estimates["leaning"].dropna()
    unknown = leaning.index[~fit.estimates.loc[leaning.index, "identified"]]
    sentences = moment_sentences(_facts(fit)["distance"])
    sentences.append(f"Its default rate is {fit.facts.at['default_mean', 'model']:.2%} a year.")
    if not fit.targets.is_large:
        sentences.append(
            f"With {fit.targets.country_years} country-years, it leans on the shipped estimate: "
            f"by {leaning.mean():.0%} on average, and from {leaning.min():.0%} to "
            f"{leaning.max():.0%} by setting."
        )
    if len(unknown):
        sentences.append(
            f"The facts identify {len(leaning) - len(unknown)} of {len(leaning)} settings. "
            f"They do not identify {', '.join(unknown)}."
        )
    return sentences


def parameter_table(fit: EconomyFit) -> pd.DataFrame:
    rows = [
        (
            e.Index,
            f"{e.value:.4g}",
            f"{e.low:.3g} to {e.high:.3g}",
            f"{e.leaning:.0%}",
            "yes" if e.identified else "no",
        )
        for e in fit.estimates.dropna().itertuples()
    ]
    leaning = "Leaning on " + ("the prior" if fit.targets.is_large else "the shipped estimate")
    return pd.DataFrame(rows, columns=["Setting", "Value", "95% interval", leaning, "Identified"])


def half_table(fit: EconomyFit) -> pd.DataFrame:
    def score(distances: pd.Series) -> list[str]:
        within = f"{(distances.abs() < 2).sum()} of {len(distances)}"
        return [within, f"{np.sqrt((distances**2).mean()):.2f}"]

    rows = [
        [f"Half {number}", *score(half.model), *score(half.benchmark)]
        for number, half in enumerate(fit.halves, 1)
    ]
    headings = [
        "Fitted to",
        "Other half's facts within two errors",
        "Root mean square distance",
        "Benchmark: within two",
        "Benchmark: distance",
    ]
    return pd.DataFrame(rows, columns=headings)


def _facts(fit: EconomyFit) -> pd.DataFrame:
    return fit.facts[fit.facts.index.isin(MOMENTS)]
