"""Three tiers of capital, and the requirements that each may meet."""

import numpy as np

from ...core.arrays import Number, Numbers, plain
from ..rules import Rule

CET1, TIER_1, TOTAL = 0.045, 0.06, 0.08  # Pillar 1: CRR, article 92(1)


class Tiers(Rule):
    """A rule under which banks hold CET1, AT1 and Tier 2, against Pillars 1 and 2 and buffers.

    Each bank's own figures are the settings `tiers`, or come from its capital file.
    """

    role = "tiers"


def counted_tier2(pillar2: Number, additional_tier1: Number, tier2: Number, rwa: Number) -> Number:
    """The Tier 2 that counts towards the total requirement, once the other two are met.

    Pillar 2 is split among the tiers as Pillar 1 is (CRD, article 104a(4)). The result is negative
    if a bank has more AT1 than it can use.
    """
    requirement = (1 + pillar2 / TOTAL) * rwa
    beyond_cet1 = (TOTAL - CET1) * requirement - additional_tier1
    return np.minimum(np.minimum(tier2, (TOTAL - TIER_1) * requirement), beyond_cet1)


def cet1_requirement(pillar2: Numbers, additional_tier1: Numbers, tier2: Numbers) -> Numbers:
    """The CET1 ratio that meets all three minimums, before any buffer.

    With P for Pillar 2, by articles 104a(4) and 141a of the Capital Requirements Directive::

        need = max(4.5% + 0.5625 P,  6% + 0.75 P − AT1,  8% + P − AT1 − Tier 2)

    Payouts are limited below the MDA trigger, which is this plus the combined buffer.

    Parameters
    ----------
    pillar2, additional_tier1, tier2 : float or array
        The Pillar 2 requirement, and the bank's AT1 and Tier 2, as shares of risk-weighted assets.

    Returns
    -------
    float or array
        The share of risk-weighted assets.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.policies.cet1_requirement(0.02, additional_tier1=0.005, tier2=0.03):.1%}")
    7.0%
    """
    pillar2, at1, tier2 = (np.asarray(x, float) for x in (pillar2, additional_tier1, tier2))
    return plain(TOTAL + pillar2 - at1 - counted_tier2(pillar2, at1, tier2, 1.0))
