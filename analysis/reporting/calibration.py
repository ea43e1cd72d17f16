"""The fit report and the validation report."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from ...core.files import FilePath
from ..country_fit.class_losses import LossFit
from ..country_fit.country import CountryFit
from ..country_fit.validation import Scored
from ..figures.canvas import GREY, NothingToDrawError, legend, start, styles
from ..figures.marks import lines, shade
from .page import Section, Table, write_page
from .pictures import pictures


def calibration_page(calibration: CountryFit, file: FilePath) -> Path:
    name = calibration.observed.history.source.name
    return write_page(
        file, "Calibration", f"The model fitted to {name}.", _fit_sections(calibration)
    )


def validation_page(validation: Scored, file: FilePath) -> Path:
    scores = Section(
        "Scores",
        [
            f"The model and the benchmark were fitted up to {validation.split}, and after that see "
            "only GDP. The benchmark is a regression on GDP growth. Errors are root mean squares, "
            "± is the 95% Monte Carlo interval, and a miss is a larger error than the benchmark's."
        ],
        validation.notes,
        [Table("Later years", score_table(validation.scores))],
        [
            picture
            for name in validation.series
            for picture in pictures((validation, name), [_against_history], None)
        ],
    )
    return write_page(
        file,
        "Validation",
        "The model beside history.",
        [scores, *_fit_sections(validation.calibration)],
    )


def loss_page(fit: LossFit, file: FilePath) -> Path:
    section = Section(
        "Estimates",
        [
            "Each class's curve is fitted by least squares. The intervals allow for misses that "
            "last for years, but not for the few busts that any record holds. R² is on the years "
            "that were fitted, so it flatters the curve."
        ],
        fit.notes,
        [Table("Settings that are not listed keep their values", loss_table(fit))],
        [p for name in fit.series for p in pictures((fit, name), [_fitted_losses], None)],
    )
    return write_page(file, "Losses by class", "Each class's response to the economy.", [section])


def loss_table(fit: LossFit) -> pd.DataFrame:
    rows = []
    for setting, (value, low, high) in fit.estimates.iterrows():
        name = str(setting).split(".")[-2]
        dates = fit.series[name].index
        fitted = f"{dates[0]} to {dates[-1]}", f"{fit.r_squared(name):.2f}"
        rows.append((setting, f"{value:.3g}", f"{low:.3g} to {high:.3g}", *fitted))
    return pd.DataFrame(rows, columns=["Setting", "Value", "95% interval", "Fitted on", "R²"])


def _fitted_losses(subject: tuple[LossFit, str], ax: Axes) -> Axes:
    """The fitted series beside the observed one, in the years of the fit."""
    fit, name = subject
    table = _long(fit.series[name])
    if in_points := name == "unemployment":
        start(ax, table, "Unemployment, as GDP gives it", "Year", "Change on the year, points")
    else:
        start(ax, table, f"Losses on {name.replace('_', ' ')} loans", "Year", "% of loans a year")
    looks = styles(["fitted"]) | {"observed": {"color": "black"}}
    legend(ax, lines(ax, table, "year", looks, by="series", scale=1 if in_points else 100))
    return ax


def _fit_sections(calibration: CountryFit) -> list[Section]:
    moments = pd.DataFrame() if calibration.moments is None else calibration.moments.round(3)
    moments = moments.reset_index(names="moment").rename(
        columns=lambda c: c.replace("_", " ").capitalize()
    )
    return [
        Section(
            "Estimates",
            [
                "A setting that is not identified keeps its default, "
                "as do all that are not listed. Each step takes the one before as given, "
                "so its intervals are somewhat too narrow."
            ],
            calibration.observed.notes,
            [
                Table("Rates are fractions, for a quarter", estimate_table(calibration.estimates)),
                Table("Moments of annual credit growth", moments),
            ],
            pictures(calibration, [_recessions], None),
        )
    ]


def _recessions(calibration: CountryFit, ax: Axes) -> Axes:
    """Shaded quarters are more likely than not to have been in the fitted recession state."""
    if calibration.recession_chance is None:
        raise NothingToDrawError("No recession state was fitted.")
    table = _long(calibration.observed.history.growth.to_frame("GDP growth"))
    start(ax, table, "The fitted recessions", "Year", "Growth on the quarter before, %")
    handles = lines(ax, table, "year", styles(["GDP growth"]), by="series")
    band = shade(ax, table["year"], pd.Series(calibration.recession_chance.to_numpy() > 0.5))
    legend(ax, handles | {"fitted recession": band})
    return ax


def _against_history(subject: tuple[Scored, str], ax: Axes) -> Axes:
    """The model is the mean of its paths. Only the years after the dashed line are scored."""
    validation, name = subject
    table = _long(validation.series[name])
    start(
        ax, table, name, "Year", "Net % of banks tightening" if "standards" in name else "% a year"
    )
    handles = lines(
        ax,
        table,
        "year",
        styles(["model", "benchmark"]) | {"observed": {"color": "black"}},
        by="series",
    )
    end = ax.axvline(validation.split + 1, color=GREY, linestyle="--", linewidth=0.9)
    ax.locator_params(axis="x", integer=True)
    legend(ax, handles | {"end of fit": end})
    return ax


def _long(wide: pd.DataFrame) -> pd.DataFrame:
    starts = wide.index.asfreq("Q", "start")
    return wide.assign(year=starts.year + (starts.quarter - 1) / 4).melt(
        "year", var_name="series", value_name="mean"
    )


def estimate_table(estimates: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (
            e.setting,
            f"{e.value:.4g}",
            f"{e.low:.3g} to {e.high:.3g}" if e.identified else "not identified",
            e.method,
        )
        for e in estimates.reset_index().itertuples()
    ]
    return pd.DataFrame(rows, columns=["Setting", "Value", "95% interval", "Method or reason"])


def score_table(scores: pd.DataFrame) -> pd.DataFrame:
    rows = [
        (
            s.Index,
            s.judged,
            f"{100 * s.model_error:.2f} ± {100 * s.margin:.2f}",
            f"{100 * s.benchmark_error:.2f}",
            f"{s.model_correlation:.2f}",
            f"{s.benchmark_correlation:.2f}",
            s.verdict,
        )
        for s in scores.itertuples()
    ]
    headings = [
        "Series",
        "Judged on",
        "Model error, points",
        "Benchmark error, points",
        "Model correlation",
        "Benchmark correlation",
        "Verdict",
    ]
    return pd.DataFrame(rows, columns=headings)
