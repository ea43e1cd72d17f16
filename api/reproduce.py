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
    """Run one paper, by its first author, or all five."""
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
