"""The unconstrained economy, or "twin": the same path with no limit from bank capital.

It keeps everything else: the shocks, loan-to-value caps, recessions, booms and channels that are
switched off. Capital rules do not touch it, so one twin serves all regimes that have the same caps.
"""

from typing import Any, NamedTuple

from ...abm.model import BankingModel
from ...abm.series import RecordedSeries
from ...abm.settings import Settings
from ...core.arrays import Array
from ...policies.dated_regimes import Succession
from ...policies.regimes import Regime
from ...policies.rules import LoanToValueCap
from ..plan.experiment import Experiment
from .solved import Solved, model_of

_CACHE_SIZE = 64  # batches
_UNCAPPED = "basel1"

# The columns that come from setting a run beside its twin.
TWIN_SERIES = (
    RecordedSeries("credit_unconstrained", "Credit if capital were unlimited", "amount"),
    RecordedSeries("output_lost", "How much higher output would then be", "logs"),
)


class Twin(NamedTuple):
    """The series of the unconstrained economy with which a run is compared."""

    credit: Array
    credit_growth: Array
    credit_effect: Array
    losses: Array

    @classmethod
    def of(cls, model: BankingModel) -> "Twin":
        system = model.records.system()
        return cls(*(system[name] for name in cls._fields))


_recent: dict[Any, Twin] = {}


def twin_path(
    experiment: Experiment,
    regime: Regime,
    shared: Settings,
    path: int | range,
    solved: Solved | None,
) -> Twin:
    """Run the twin of this regime's paths, unless the same twin has been run already."""
    rules, settings = without_capital_rules(regime, shared)

    def run() -> Twin:
        model = model_of(
            experiment, solved, rules, settings=settings, path=path, unconstrained=True
        )
        model.run_model()
        return Twin.of(model)

    if any(stage.rules for stage in (rules, *rules.later.values())):
        return run()  # a user's cap may depend on anything
    economy = tuple((key, value) for key, value, about in settings.describe() if about.twin)
    key = economy, str(rules.describe()), path, *experiment.inputs.sources.values()
    recent = solved.twins if solved else _recent
    if key not in recent:
        if len(recent) >= _CACHE_SIZE:
            recent.clear()
        recent[key] = run()
    return recent[key]


def without_capital_rules(regime: Regime, shared: Settings) -> tuple[Regime, Settings]:
    """Return the twin's regime and settings, from a regime and the settings before its own."""
    settings = shared.changed(regime.settings)
    events = settings.events if settings.run.events else {}
    twin_events = {
        name: event for name, event in events.items() if event.action in ("recession", "boom")
    }
    switches = {
        name: event.model_copy(update={"regime": _caps_of(Regime(event.regime), shared).spec})
        for name, event in events.items()
        if event.action == "switch"
    }
    first = _caps_of(regime, shared)
    later = {quarter: _caps_of(stage, shared) for quarter, stage in regime.later.items()}
    capped = any(stage.spec != _UNCAPPED or stage.rules for stage in (first, *later.values()))
    if capped or any(event.regime != _UNCAPPED for event in switches.values()):
        rules: Regime = Succession(first, later, first.name)
        twin_events |= switches
    else:
        rules = Regime(_UNCAPPED)
        settings = settings.changed({"channels.countercyclical": True})
    return rules, settings.model_copy(
        update={
            "events": twin_events,
            "run": settings.run.model_copy(update={"events": True}),
            "banks": settings.banks.model_copy(update={"sizing": "fixed"}),
        }
    )


def _caps_of(regime: Regime, shared: Settings) -> Regime:
    """Return flat risk weights with this regime's loan-to-value caps, bank by bank."""
    kinds = [
        f"{_UNCAPPED}+ltv" if "ltv" in kind.split("+") else _UNCAPPED
        for kind in regime.kind_names()
    ]
    return Regime(
        "/".join(kinds) if len(set(kinds)) > 1 else kinds[0],
        *(rule for rule in regime.rules if isinstance(rule, LoanToValueCap)),
        settings={"ltv.cap": regime.settings.get("ltv.cap", shared.ltv.cap)},
    )
