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
    moments = _moments(fit).rename(columns={"value": "data", "error": "data_error"})
    sections = [
        Section(
            "Fit",
            points=estimation_sentences(fit) + fit.panel.notes,
            tables=[Table("On paths that the fit never saw", moment_card(moments).reset_index())],
        ),
        Section(
            "Estimates",
            [
                "The prior weight is the derivative of an estimate in its prior mean. Over a half, "
                "the moments do not identify it, and its interval is mostly the prior's."
            ],
            tables=[Table("Rates are fractions, for a quarter", parameter_table(fit))],
        ),
    ]
    if fit.halves:
        text = (
            "The economy is refitted to half of the countries, simulated, and judged on the other "
            "half. The benchmark predicts that the other half's moments equal the first's. The "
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
    weights = fit.estimates["leaning"].dropna()
    unknown = weights.index[~fit.estimates.loc[weights.index, "identified"]]
    sentences = moment_sentences(_moments(fit)["distance"])
    sentences.append(f"Its default rate is {fit.facts.at['default_mean', 'model']:.2%} a year.")
    if not fit.targets.is_large:
        sentences.append(
            f"With {fit.targets.country_years} country-years, it leans on the shipped estimate: "
            f"by {weights.mean():.0%} on average, and from {weights.min():.0%} to "
            f"{weights.max():.0%} by setting."
        )
    if len(unknown):
        sentences.append(
            f"The moments identify {len(weights) - len(unknown)} of {len(weights)} settings. "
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
    heading = "Prior weight" + ("" if fit.targets.is_large else " (the shipped estimate)")
    return pd.DataFrame(rows, columns=["Setting", "Value", "95% interval", heading, "Identified"])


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
        "Other half's moments within two errors",
        "Root mean square distance",
        "Benchmark: within two",
        "Benchmark: distance",
    ]
    return pd.DataFrame(rows, columns=headings)


def _moments(fit: EconomyFit) -> pd.DataFrame:
    return fit.facts[fit.facts.index.isin(MOMENTS)]
