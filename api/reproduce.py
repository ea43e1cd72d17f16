"""Set five papers' tables and claims beside ours."""

from functools import partial

from ..abm.economy.economies import EconomySource, read_economy
from ..analysis.papers.evidence import Simulator
from ..analysis.papers.verdicts import PAPERS, Reproduction, judge_papers
from ..core.errors import InputError, nearest
from .compare import compare


def reproduce(
    paper: str | None = None,
    *,
    jobs: int | None = None,
    progress: bool = True,
    economy: EconomySource = None,
) -> Reproduction:
    """Recompute the tables of five papers, and test their claims in the simulator.

    Parameters
    ----------
    paper : str, optional
        "aubier", "peura", "repullo", "resti" or "zsamboki". By default all five are run.
    jobs, progress, economy
        As in `compare`, for the simulations.

    Returns
    -------
    Reproduction
        `cells` has a row for each printed figure, `items` for each table, and `claims` for each
        test of a claim. `misses` counts the figures that are outside their tolerance.

    Examples
    --------
    >>> import creditcycle as cc
    >>> cc.reproduce("aubier").misses
    0
    """
    name = paper and paper.lower().replace("á", "a").split("-")[0]
    if name and name not in PAPERS:
        raise InputError(
            f"Unknown paper '{paper}'. Did you mean '{nearest(name, PAPERS)}'? "
            f"The papers are: {', '.join(PAPERS)}."
        )
    simulator = Simulator(
        partial(compare, economy=read_economy(economy), jobs=jobs, progress=progress)
    )
    return judge_papers([name] if name else PAPERS, simulator)
