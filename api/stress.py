"""A supervisory stress test, with the banks' reaction and its feedback."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..abm.economy.economies import EconomySource, read_economy
from ..abm.economy.moments import Moments
from ..abm.firms.own_book import stated_settings
from ..abm.settings import Settings
from ..core.errors import InputError
from ..core.schema import flatten
from ..data.exports import write_workbook
from ..data.macro.baseline import against_baseline
from ..data.macro.gdp import History
from ..data.macro.scenario import read_scenario
from ..data.macro.series import Select, texts
from ..data.parsing.hints import NO_HINTS, Hints
from ..data.parsing.tables import Table
from ..policies.regimes import Regime, as_regime
from ..policies.rulebook import Rulebook
from ..runs.plan.experiment import Experiment
from ..runs.plan.no_effect import capital_notes, is_among, read_by_rules
from ..runs.plan.system import System, take_system
from .machinery.job import Study, prepare
from .machinery.results import Results

if TYPE_CHECKING:
    from ..abm.stress.model import StressTest

# What a stress test leaves out of the economy, unless the user sets it: anything that would move a
# bank's book, or mend its capital, other than the scenario and the bank's own reaction to it.
STILL = {
    "run.warmup": 0,
    "firms.trend_growth": 0.0,
    "plan.loosening": 0.0,
    "banks.issuance": 0.0,
    "banks.rescue": 0.0,
    "banks.leverage_buffer": 0.0,
    "banks.margin": 0.0,
    "history.growth_limit": 1.0,
    "cycle.factor_limit": 6.0,
    "banks.sizing": "fixed",
    "regulator.strict_payouts": True,
    "ifrs9.discount_rate": 0.04,
    "crr3.downturn": 0.0,
}
# The settings that a stress test reads besides its rules': always, by class, and by rating.
_READ = """
    run ratings regulator stress feedback.output feedback.speed feedback.spending
    feedback.spending_memory cycle history.growth_limit macro plan standards.capital unemployment
    firms.output_elasticity firms.rate_elasticity firms.trend_growth losses.by_class
    bad_loans.workout bad_loans.congestion bad_loans.longest bad_loans.usual banks.count
    banks.margin banks.funding_cost banks.cost_of_equity banks.adjustment banks.breach_adjustment
    banks.usable_buffer banks.usual_payout banks.issuance banks.rescue banks.scarcity
    collateral.price_growth prices.growth prices.credit prices.momentum prices.reversion
    prices.demand channels.demand channels.losses channels.migration channels.pd channels.lgd
    channels.feedback channels.prices channels.standards channels.plan channels.bad_loans
""".split()  # noqa: SIM905
_READ_BY_CLASS = "classes", "collateral", "losses.sovereign_share"
_READ_BY_RATING = "losses.lgd_slope", "prices.factor", "prices.memory", "prices.recovery"
_OF_SIMULATIONS = (
    "banks.cushion",
    "banks.lost_lending",
    "var_buffer",
    "ltv",
    "ifrs9.staging",
    "tiers.speed",
    "tiers.additional_tier1",
    "tiers.tier2",
    "tiers.other_rwa",
    "tiers.other_assets",
    "tiers.tier2_spread",
)
# Each variant's label, its scale, and whether balance sheets are fixed.
VARIANTS = (("", 1.0, False), ("fixed", 1.0, True), ("baseline", 0.0, True))


def stress(
    regime: str | Regime = "basel3",
    *,
    loans: Table | None = None,
    capital: Table | None = None,
    system: Table | System | None = None,
    scenario: Table,
    baseline: Table | None = None,
    select: Select = (),
    hints: Mapping[str, Any] | None = None,
    economy: EconomySource = "estimated",
    **options: Any,
) -> Results:
    """Put banks through a scenario, with their balance sheets fixed and with their reaction.

    Losses are expected values, so there is one path and no Monte Carlo error.

    Parameters
    ----------
    regime : str or Regime
        The rules that set risk weights, provisions and buffers.
    loans : path or DataFrame
        Single loans or pools, by bank. Their PDs or loss rates are taken to hold in the baseline.
    capital : path or DataFrame
        Each bank's capital or capital ratio, and optionally its total `rwa` and yearly `income`.
    system : str, path or System, optional
        A real country's banks, as in `compare`, in place of those two.
    scenario, baseline : path or DataFrame
        Real GDP, and optionally unemployment and the prices of houses and commercial property,
        with and without the stress. The baseline may be left out.
    select, hints
        Which series to take and how to read the files, as in `compare`.
    economy : str or path
        The economy whose losses by class and feedback are used.
    **options
        Those of `compare`, such as `settings` and `out`.

    Returns
    -------
    Results
        Its `answers` hold `stress`, with a row for each bank, the losses by class in `classes`,
        the `split` of each fall in capital, the `paths` by quarter, the `scenario` as it was met,
        and what was given and used in `bank_inputs` and `loan_inputs`.

    Examples
    --------
    >>> import creditcycle as cc
    >>> import pandas as pd
    >>> loans = pd.DataFrame({"bank": ["A"], "exposure": [1000], "loss_rate": [0.005]})
    >>> capital = pd.DataFrame({"bank": ["A"], "capital": [120], "rwa": [1000]})
    >>> slump = pd.DataFrame({"year": [2027, 2028], "GDP growth, %": [-4, -1]})
    >>> results = cc.stress(loans=loans, capital=capital, scenario=slump, progress=False)
    >>> results.answers["stress"]["capital_ratio_start"].tolist()
    [0.12]
    """
    from ..abm.shocks.scenario import with_gaps_filled
    from ..abm.stress.books import read_books
    from ..abm.stress.model import StressTest
    from ..analysis.studies.stress import SCALES, answers
    from ..runs.simulate.stressed import Stressed

    read = Hints.of(hints)
    files = {"scenario": scenario} | ({} if baseline is None else {"baseline": baseline})
    banks = {"system": system, "loans": loans, "capital": capital}
    system, select = take_system(files | banks, select, read)
    paths = {name: read_scenario(f, _picks(select, name), read, name) for name, f in files.items()}
    history = History(paths["scenario"].growth, paths["scenario"].source)
    rule, chosen = as_regime(regime), read_economy(economy)
    variants = [Stressed(rule, *variant) for variant in VARIANTS]
    changes = flatten(options.pop("settings", None) or {})
    defaults = STILL
    if system:
        system = system.for_stress(rule.has_tiers, "stress.return_on_loans" not in changes)
        loans, capital, read = system.loans, system.capital, NO_HINTS
        # The classes' curves are of US banks, whose mortgages lose far more than European ones.
        defaults = STILL | system.ccyb_settings(chosen.settings) | {"losses.by_class": False}
    if loans is None or capital is None:
        raise InputError("Give the banks, as --loans and --capital, or as in --system ES.")
    given = {"gdp": history, "economy": chosen, "settings": defaults | changes}
    experiment, job = prepare(variants, options | given)
    if len(experiment.regimes) > len(variants) or experiment.settings.run.quarters:
        raise InputError("A stress test ends with its scenario, and takes no policy events.")

    books = read_books(loans, capital, read, experiment.settings.changed(rule.settings), rule)
    shared, notes = _sized(experiment, len(books.capital))
    stated = stated_settings(books.capital)
    shared = shared.changed({key: value for key, value in stated.items() if key not in changes})
    if not (books.capital.attrs["counts_tier2"] or rule.has_tiers):
        shared = shared.changed({"regulator.counts_provisions": False})
        if changes.get("regulator.counts_provisions"):
            notes.append("Provisions do not count as capital, since the file's capital is Tier 1.")
    settings = shared.changed(rule.settings).with_channels_cut()
    usual = Moments(settings.cycle).mean_growth, settings.collateral.price_growth
    gaps = against_baseline(paths["scenario"], paths.get("baseline"), *usual)
    test = StressTest(books, with_gaps_filled(gaps, settings), rule, settings)
    test.run(0.0)  # so that a bank that cannot start is refused before anything is written

    inputs = experiment.inputs
    matrix = {name: source for name, source in inputs.sources.items() if name == "matrix"}
    minimum_is_set = "regulator.minimum" in experiment.given
    of_books = [] if system else books.notes  # a system's tables are ours
    tiered = books.capital if rule.has_tiers and not system else None
    notes = [
        *(note for note in of_books if not (minimum_is_set and "regulator.minimum" in note)),
        *capital_notes([rule], shared, {*changes, *rule.settings}, {*books.loans["class"]}, tiered),
        *(note for path in paths.values() for note in path.notes),
        *(note for note in inputs.notes for s in matrix.values() if note.startswith(s.name)),
        *chosen.notes,
        *gaps.notes,
        *notes,
        *_unused_rules(test),
        *_without_effect(test, sorted(experiment.given - (defaults.keys() - changes.keys()))),
    ]
    sources = {"system": system.source_of(books.source)} if system else {"loans": books.source}
    sources |= {name: path.source for name, path in paths.items()} | matrix
    decided = dict.fromkeys(k for k in (*defaults, *stated, "banks.count") if k not in changes)
    inputs = replace(inputs, system=system, decided=decided)
    inputs = replace(inputs, sources=sources, notes=list(dict.fromkeys(notes)), stress=test)
    experiment = replace(experiment, settings=shared, inputs=inputs, given=frozenset())
    question = {"regimes": [rule.spec], "largest_scale": SCALES[-1], "country": history.source.name}
    study = Study(["stress"], question, lambda results: answers(test), _write_workbook)
    job = replace(job, execution=replace(job.execution, jobs=1, scheduler=None))  # it is quick
    return job.keeping(("system", "banks", "borrowers", "classes", "runs")).run(experiment, study)


def _picks(select: Select, name: str) -> list[str]:
    """A text applies to both files, unless it starts with 'scenario:' or 'baseline:'."""
    other = "baseline:" if name == "scenario" else "scenario:"
    return [t.removeprefix(f"{name}:") for t in texts(select) if not t.startswith(other)]


def _sized(experiment: Experiment, banks: int) -> tuple[Settings, list[str]]:
    """The settings for one path of the tape's banks, and a note if more paths were asked for."""
    s = experiment.settings
    for key, value in {"banks.count": banks, "run.warmup": 0}.items():
        if key in experiment.given and s.flat()[key] != value:
            raise InputError(f"The loan tape decides {key}. Leave that setting out.")
    notes = []
    if "run.paths" in experiment.given and s.run.paths > 1:
        notes.append("--paths has no effect: losses are expected values, so one path gives all.")
    return s.changed({"banks.count": banks, "run.paths": 1}), notes


def _unused_rules(test: "StressTest") -> list[str]:
    rulebooks = list(map(Rulebook, test.regime.kinds(test.settings)))
    unused = {
        "A loan-to-value cap has no effect on a stress test.": any(r.caps for r in rulebooks),
        "Banks do not size their own buffer here: set stress.buffer.": any(
            r.sizing for r in rulebooks
        ),
    }
    return [note for note, applies in unused.items() if applies]


def _without_effect(test: "StressTest", keys: list[str]) -> list[str]:
    """A note for each of these settings that the projections do not read."""
    s = test.settings
    read = {*_READ, *(_READ_BY_CLASS if s.losses.by_class else _READ_BY_RATING)}
    read |= read_by_rules(test.regime)
    read |= {"banks.issuance_cost"} if s.banks.issuance or s.banks.rescue else set()
    idle = [key for key in keys if is_among(key, _OF_SIMULATIONS) or not is_among(key, read)]
    return [f"Setting {key} has no effect on this stress test." for key in idle]


def _write_workbook(results: Results, folder: Path) -> None:
    from ..analysis.reporting.readouts.stress import workbook_sheets

    write_workbook(workbook_sheets(results), folder / "stress.xlsx")
