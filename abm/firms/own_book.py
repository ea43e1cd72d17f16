"""An economy that starts from a user's loan tape."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array, ratio
from ...data.loans.ratings import position_on_scale
from ...data.loans.tape import Tape
from ...policies.capital.irb import LARGE_COMPANY
from ...policies.capital.supervisory_lgd import exceeds
from ..settings import Settings
from .migration import annual_pds, calm_matrix
from .settings import RatingSettings

_LEAST_PD = 1e-5  # so that a PD of zero has a logarithm
SECURED = {"mortgage": 1.0, "commercial_property": 1.0, "corporate": 0.5, "retail": 0.5}


class OwnBook(NamedTuple):
    """A loan tape as the model holds it: each loan's segment and rating, and segments' settings."""

    segment: Array
    rating: Array
    segments: dict[str, dict[str, Any]]


@lru_cache(maxsize=4)
def sort_loans(tape: Tape, ratings: RatingSettings, steady: bool = False) -> OwnBook:
    """Group similar loans into segments, each with the exposure-weighted mean of their inputs."""
    loans = tape.loans
    rating = _ratings(tape.loans, ratings, steady)
    corporate = loans["class"].isin(["corporate", "commercial_property"])
    large = (loans["class"] == "corporate") & exceeds(loans["turnover"].to_numpy(), LARGE_COMPANY)
    if "specialised_lending" in loans:  # it keeps the bank's own inputs at any size
        large &= ~loans["specialised_lending"].to_numpy(bool, na_value=False)
    credit_risk = ~loans["class"].isin(["equity", "other"])
    bands = [
        loans["class"],
        np.digitize(loans["turnover"].where(corporate, 0), [15, 50]),
        np.digitize(loans["maturity"].where(corporate, 0), [2, 3.5]),
        np.digitize(loans["lgd"], [0.2, 0.35, 0.5, 0.7]),
        large,
        standardised := loans.reindex(columns=["approach"])["approach"].isin(["standardised"]),
    ]
    segment = loans.groupby(bands, observed=True).ngroup().to_numpy(np.uint8)
    exposure = loans["exposure"].to_numpy()
    credit = np.bincount(segment, exposure)
    firms = np.bincount(segment)
    inputs = {
        "lgd": loans["lgd"].where(credit_risk, 0),
        "maturity": loans["maturity"].clip(upper=30),
        "turnover": loans["turnover"].clip(upper=50).mask(large, loans["turnover"]),
    }
    means = {
        name: np.bincount(segment, exposure * values) / credit for name, values in inputs.items()
    }
    segments = {}
    for n in range(len(firms)):
        kind = loans["class"].iloc[np.argmax(segment == n)]
        averages = {name: round(float(values[n]), 9) for name, values in means.items()}
        segments[f"{kind}_{n + 1}"] = averages | {
            "firm_share": firms[n] / len(loans),
            "credit_share": credit[n] / credit.sum(),
            "exposure_class": kind,
            "approach": "standardised" if standardised[segment == n].any() else "irb",
            "mobility": 0.2 if kind != "corporate" else 0.4 if averages["turnover"] < 50 else 0.8,
            "secured": SECURED.get(kind, 0.0),
            "term": usual_term(kind),
            "entry": np.bincount(rating[segment == n], minlength=len(ratings.scale)) / firms[n],
        }
    return OwnBook(segment, rating, segments)


def cell_means(values: pd.Series, tape: Tape, cells: list[Array], shape: tuple[int, ...]) -> Array:
    """Means by bank and these cells, weighted by exposure, or all banks' where one has no loans."""
    weights = (tape.loans["exposure"] * values.notna()).to_numpy()
    sums, totals = np.zeros((2, len(tape.banks), *shape))
    np.add.at(sums, place := (tape.loans["bank"].to_numpy(), *cells), weights * values.fillna(0))
    np.add.at(totals, place, weights)
    return ratio(sums, totals, ratio(sums.sum(axis=0), totals.sum(axis=0), np.nan))


def reported_weights(tape: Tape, settings: Settings) -> Array:
    """The reported risk weight of each bank's standardised loans in each segment, or NaN."""
    if "reported_weight" not in tape.loans:
        return np.array(np.nan)
    book = sort_loans(tape, settings.ratings)
    weights = cell_means(tape.loans["reported_weight"], tape, [book.segment], (len(book.segments),))
    return weights[..., None].copy()


def pool_borrowers(settings: Settings) -> int | None:
    """The number of simulated firms that a tape's pools share, if they are sampled by credit."""
    return settings.firms.count if settings.firms.sampling == "credit" else None


def tape_settings(tape: Tape, settings: Settings) -> Settings:
    """The settings with the tape's firms, banks and segments, and no warm-up to change them."""
    segments = sort_loans(tape, settings.ratings, settings.losses.steady).segments
    if list(settings.segments) == list(segments):
        return settings  # done already, and perhaps adjusted since
    sizes = stated_settings(tape.tiers) | {
        "crr3.downturn": 0.0,
        "firms.count": len(tape.loans),
        "banks.count": len(tape.banks),
        "firms.sampling": "firms",
        "run.warmup": 0,
        "history.settle": 0,
    }
    if tape.capital is not None and not tape.capital.attrs["counts_tier2"]:
        sizes["regulator.counts_provisions"] = False
    return settings.model_copy(update={"segments": {}}).changed(sizes | {"segments": segments})


def stated_settings(capital: pd.DataFrame | None) -> dict[str, Any]:
    """The requirements that a capital file gives each bank, as settings."""
    if capital is None:
        return {}
    names = capital.columns.intersection(["pillar2", "guidance", "systemic"])
    return {f"tiers.{name}": capital[name].tolist() for name in names}


def tape_note(tape: Tape, settings: Settings) -> str:
    """A line that tells the user how the tape was mapped to segments and ratings."""
    loans, ratings = tape.loans, settings.ratings
    book = sort_loans(tape, ratings)
    note = f"Loans: {len(loans):,}; banks: {len(tape.banks)}; segments: {len(book.segments)}."
    if settings.losses.steady:
        return f"{tape.source.name}: {note}"
    if (has_pd := loans["pd"].notna() & ~loans["pooled"]).any():
        stated, graded = (
            np.average(pds[has_pd], weights=loans["exposure"][has_pd])
            for pds in (loans["pd"], annual_pds(ratings)[book.rating])
        )
        note += (
            " PDs go to the nearest rating, which takes their mean "
            f"from {stated:.2%} to {graded:.2%}."
        )
    return (
        f"{tape.source.name}: {note} Over the years, PDs drift to those of the rating matrix. To "
        "hold them, use --economy estimated, or set losses.steady=true."
    )


def usual_term(exposure_class: str) -> int:
    """The term of a new loan, in quarters."""
    return 60 if exposure_class == "mortgage" else 12


def nearest_rating(pds: Array, rating_pds: Array) -> Array:
    """The rating whose PD is nearest to each of these, in logs."""
    scale = np.log(rating_pds.clip(_LEAST_PD))
    order = np.argsort(scale, kind="stable")
    edges = (scale[order][1:] + scale[order][:-1]) / 2
    return order[np.searchsorted(edges, np.log(pds.clip(_LEAST_PD)))]


def _ratings(loans: pd.DataFrame, ratings: RatingSettings, steady: bool) -> Array:
    """Assign each loan the rating nearest to its PD in logs, or its stated rating if it has no PD.

    A pool is shared between the two ratings around its PD, so that it keeps that PD. A loss rate is
    taken to hold in the baseline scenario, as the mean over three years with no shock.
    """
    rating = nearest_rating(loans["pd"].fillna(1).to_numpy(), annual_pds(ratings))
    if (unknown := loans["pd"].isna()).any():
        rating[unknown] = position_on_scale(loans["rating"][unknown].astype(str), ratings.scale)
    pools = (loans["pooled"] & ~unknown).to_numpy() & (not steady)  # which holds PDs by itself
    for rates, chosen in (
        (annual_pds(ratings), pools & ~loans["by_loss_rate"]),
        (baseline_rates(ratings), pools & loans["by_loss_rate"]),
    ):
        order = np.argsort(rates, kind="stable")
        between = np.interp(loans["pd"][chosen], rates[order], np.arange(len(order)))
        rating[chosen] = order[np.floor(between + loans["place"][chosen]).astype(int)]
    return rating.astype(np.uint8)


def baseline_rates(ratings: RatingSettings) -> Array:
    """Each rating's mean annual default rate over three years with no shock, with migration."""
    survive = np.linalg.matrix_power(calm_matrix(ratings)[:, :-1], 12).sum(axis=1)
    return 1 - survive.clip(0, 1) ** (1 / 3)
