"""The model beside history: fitted on early years, and judged on later ones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.errors import InputError
from .country import CountryFit
from .observed import Observed

LEAST_YEARS = 8, 3  # to fit on, and to judge on


@dataclass(frozen=True)
class Scored:
    """Each series beside the model and the benchmark, and their errors after `split`."""

    scores: pd.DataFrame
    series: dict[str, pd.DataFrame]
    split: int
    calibration: CountryFit
    notes: list[str]


def default_split(observed: Observed) -> int:
    """The year by which about two thirds of each series have passed."""
    return min(s.index[int(0.65 * (len(s) - 1))].year for s in series_to_judge(observed).values())


def score_replay(
    system: pd.DataFrame, observed: Observed, split: int, calibration: CountryFit
) -> Scored:
    """Judge a replay's `system` table on the years after `split`."""
    notes = list(observed.notes)
    system["quarter"] = system["date"].dt.to_period("Q")
    system["standards"] = system.groupby("path")["spread"].transform(
        lambda s: s.rolling(4).mean().diff(2)
    )
    columns = {
        "Credit growth": "credit_growth",
        "Default rate": "default_rate",
        "Lending standards": "standards",
    }
    gdp_growth = observed.history.growth.rolling(4).sum()
    regressors = pd.concat([gdp_growth, gdp_growth.shift(4)], axis=1)

    scores = {}
    compared = {}
    for name, series in series_to_judge(observed).items():
        simulated = system.pivot(index="quarter", columns="path", values=columns[name])
        simulated, gdp_terms = (
            t.groupby(t.index.asfreq(series.index.freq)).mean().dropna()
            for t in (simulated, regressors)
        )
        series = series[series.index.isin(simulated.index) & series.index.isin(gdp_terms.index)]
        early = series.index.year <= split
        if any(
            series.index[part].year.nunique() < least
            for part, least in zip((early, ~early), LEAST_YEARS, strict=True)
        ):
            notes.append(
                f"{name} is left out: it needs {LEAST_YEARS[0]} years up to {split} and "
                f"{LEAST_YEARS[1]} after. Move --split."
            )
            continue
        simulated = _in_observed_terms(name, simulated.loc[series.index], series, early)
        benchmark = _regression(gdp_terms.loc[series.index], series, early)(
            gdp_terms.loc[series.index]
        )
        compared[name] = pd.DataFrame(
            {"observed": series, "model": simulated.mean(axis=1), "benchmark": benchmark}
        )
        scores[name] = _score(compared[name][~early], simulated[~early])
    if not scores:
        raise InputError(" ".join(notes[len(observed.notes) :]))
    return Scored(pd.DataFrame(scores).T.infer_objects(), compared, split, calibration, notes)


def series_to_judge(observed: Observed) -> dict[str, pd.Series]:
    candidates = {
        "Credit growth": observed.credit_growth,
        "Default rate": observed.defaults.rates if observed.defaults else None,
        "Lending standards": None if observed.standards is None else observed.standards / 100,
    }
    actual = {
        name: series for name, series in candidates.items() if series is not None and len(series)
    }
    if not actual:
        raise InputError(
            "Give something to compare with, over GDP's years: --credit, --defaults or --standards."
        )
    return actual


def _in_observed_terms(
    name: str, simulated: pd.DataFrame, series: pd.Series, early: np.ndarray
) -> pd.DataFrame:
    """Align simulated paths with the data's early years: in mean, and for a survey in scale too."""
    mean = simulated.mean(axis=1)
    if name == "Lending standards":
        line = _regression(mean.to_frame(), series, early)
        return simulated.apply(lambda path: line(path.to_frame()))
    return simulated + (series - mean)[early].mean() if name == "Credit growth" else simulated


def _regression(
    terms: pd.DataFrame, series: pd.Series, early: np.ndarray
) -> Callable[[pd.DataFrame], pd.Series]:
    design = np.column_stack([np.ones(len(terms)), terms])
    constant, *slopes = np.linalg.lstsq(design[early], series[early])[0]
    return lambda values: constant + values @ np.array(slopes)


def _score(late: pd.DataFrame, simulated: pd.DataFrame) -> dict[str, object]:
    """Root mean square errors. The margin is 95%, from leaving out each path in turn."""

    def error(predicted: pd.Series) -> float:
        return float(np.sqrt(((predicted - late["observed"]) ** 2).mean()))

    paths = simulated.shape[1]
    without = [error(simulated.drop(columns=path).mean(axis=1)) for path in simulated]
    margin = 1.96 * np.sqrt(paths - 1) * np.std(without)
    model = error(late["model"])
    benchmark = error(late["benchmark"])
    return {
        "judged": f"{late.index[0].year}-{late.index[-1].year}",
        "model_error": model,
        "margin": margin,
        "benchmark_error": benchmark,
        "model_correlation": late["model"].corr(late["observed"]),
        "benchmark_correlation": late["benchmark"].corr(late["observed"]),
        "verdict": "better"
        if model + margin < benchmark
        else "miss"
        if model - margin > benchmark
        else "level",
    }
