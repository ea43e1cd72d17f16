"""When a path has a banking crisis, and when a bank fails."""

import numpy as np

from ...core.arrays import Array, Number, ratio

SEVERE_LOSS = 0.024  # of loans, in a year: Hardy and Schmieder (2013)
CALM_LOSS = 0.01  # of loans, in a year
QUIET_YEARS = 5  # before a year of severe losses counts as a new crisis
RECOVERY_QUARTERS = 4  # in a row at or above the minimum, before a bank can fail anew


def by_year(quarters: Array) -> Array:
    """Path × quarter as path × year × 4. A last part of a year is left out."""
    whole = quarters.shape[1] // 4
    return quarters[:, : 4 * whole].reshape(len(quarters), whole, 4)


def annual_loss_rates(losses: Array, credit: Array) -> Array:
    return ratio(by_year(losses).sum(axis=2), by_year(credit).mean(axis=2))


def crisis_starts(loss_rates: Array) -> Array:
    """1 in each year of severe losses that follows five without, by path and year."""
    severe = loss_rates > SEVERE_LOSS
    return (severe & ~_in_years_before(severe)).astype(np.float64)


def calm_years(loss_rates: Array) -> Array:
    """Years with losses under 1% of loans, and no severe ones in the five years before."""
    return (loss_rates < CALM_LOSS) & ~_in_years_before(loss_rates > SEVERE_LOSS)


def crisis_years(loss_rates: Array) -> Array:
    """Years of severe losses, and the year after each."""
    severe = loss_rates > SEVERE_LOSS
    return severe | _in_years_before(severe, 1)


def _in_years_before(marked: Array, years: int = QUIET_YEARS) -> Array:
    recent = np.zeros_like(marked)
    for lag in range(1, years + 1):
        recent[:, lag:] |= marked[:, :-lag]
    return recent


def failure_starts(recapitalised: Array, in_breach: Array) -> Array:
    """Mark the first quarter of each failure with 1, in tables of (path ×) quarter × bank.

    An episode starts when a bank has to be recapitalised. It ends when the bank has met its
    minimum for four quarters in a row, so a rescue before then belongs to the same failure.
    """
    starts = np.zeros(recapitalised.shape)
    quarters_to_recover: Number = 0
    for quarter in range(recapitalised.shape[-2]):
        rescued, breached = recapitalised[..., quarter, :] > 0, in_breach[..., quarter, :] > 0
        recovering = quarters_to_recover > 0
        starts[..., quarter, :] = rescued & ~recovering
        set_back = rescued | (recovering & breached)
        quarters_to_recover = np.where(
            set_back, RECOVERY_QUARTERS, quarters_to_recover - recovering
        )
    return starts
