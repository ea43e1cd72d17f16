"""Quarters as users give them: by number, or by date in a replay."""

from ...core.errors import InputError
from ...data.macro.gdp import History
from ...data.parsing.periods import parse_period
from ...policies.regimes import Regime
from ...policies.settings import PolicySettings
from ..settings import Settings
from .settings import Event, number_or_date

# A regime that comes in at a date may change the rules, and how banks manage their capital. These
# belong to the economy, which a path shares with its own past and with its unconstrained twin.
_OF_THE_ECONOMY = (
    "channels.",
    "regulator.lag",
    "regulator.revision_noise",
    "banks.count",
    "banks.sizes",
    "banks.pricing",
    "banks.starting_capital",
    "banks.funding_cost",
    "banks.margin",
    "banks.cost_of_equity",
)


def quarter_number(
    when: int | str, key: str, history: History | None, simulated: int, edge: str = "start"
) -> int:
    """The number of the quarter that the setting `key` gives, checked against the run.

    A number beyond the run's length can only be a year, whose `edge` is its 'start' or its 'end'.
    """
    quarters = simulated + (len(history.growth) if history else 0)
    is_count = isinstance(when, int) and (when <= quarters or history is None)
    if is_count or (period := parse_period(str(when))) is None:
        number = int(when)
    elif history is None:
        raise InputError(f"Setting {key} is a date: add --gdp, or give a quarter's number.")
    else:
        number = (period.asfreq("Q", edge) - history.growth.index[0]).n + 1
    if not 1 <= number <= quarters:
        raise InputError(
            f"Setting {key} = {when} is outside the run's {quarters} quarters. "
            "Move it, or run more quarters."
        )
    return number


def episode_quarters(episode: str, history: History | None, simulated: int) -> range:
    """The quarters of 'FIRST:LAST', or none for an empty text."""
    ends = [number_or_date(end) for end in episode.split(":")]
    numbers = [
        quarter_number(end, "run.episode", history, simulated, edge)
        for end, edge in zip(ends, ("start", "end"), strict=False)
        if end
    ]
    if episode and not (len(ends) == len(numbers) == 2 and numbers[0] <= numbers[1]):
        raise InputError(
            f"Setting run.episode = {episode} needs a first and a later last quarter, "
            "such as 2008Q1:2010Q4 or 9:20."
        )
    return range(numbers[0], numbers[1] + 1) if episode else range(0)


def schedule(settings: Settings, history: History | None) -> list[tuple[int, Event]]:
    """Each event with the first quarter in which it can start, checked against the run."""
    events = []
    for name, event in settings.events.items() if settings.run.events else ():
        quarter = quarter_number(event.at, f"events.{name}.at", history, settings.run.quarters)
        if event.banks and max(event.banks) >= settings.banks.count:
            raise InputError(
                f"Setting events.{name}.banks names bank {max(event.banks)}, but they are numbered "
                f"0 to {settings.banks.count - 1}."
            )
        if event.action == "switch":
            Regime(event.regime).for_banks(settings, settings.banks.count)
        events.append((quarter, event))
    return events


def successors(regime: Regime, shared: Settings) -> dict[int, tuple[Regime, Settings]]:
    """The regimes that follow this one, by their first quarter, each with its settings in force.

    `shared` are the settings before any regime's own. A regime's rule settings end with it.
    """
    if not regime.later:
        return {}
    economy = shared.changed({k: v for k, v in regime.settings.items() if not _can_wait(k)})
    stages = {}
    for quarter, later in regime.later.items():
        settings = economy.changed(later.settings)
        before, after = economy.flat(), settings.flat()
        for key in later.settings:
            if not _can_wait(key) and before.get(key) != after[key]:
                raise InputError(
                    f"In '{regime.name}', '{later.name}' sets {key}, which cannot change during a "
                    "run. Give it in `settings`, for the whole run."
                )
        later.for_banks(settings, settings.banks.count)
        stages[quarter] = later, settings.with_channels_cut()
    return stages


def takes_batch(regime: Regime, settings: Settings) -> bool:
    """Whether paths can run together: not with a user's own code, or a switch on a trigger."""
    events = settings.events.values() if settings.run.events else ()
    return regime.takes_batch and not any(event.regime and event.when for event in events)


def ever_has_tiers(regime: Regime, settings: Settings) -> bool:
    """Whether banks hold tiers of capital at any time in a run."""
    switches = [Regime(event.regime) for event in settings.events.values() if event.regime]
    return any(stage.has_tiers for stage in (regime, *regime.later.values(), *switches))


def _can_wait(key: str) -> bool:
    group = key.split(".")[0]
    return group in (*PolicySettings.model_fields, "banks") and not key.startswith(_OF_THE_ECONOMY)
