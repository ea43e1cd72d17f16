"""The economy under one regime, on one path or on a batch of paths."""

from collections.abc import Mapping
from typing import Any

import mesa
import networkx as nx
import numpy as np
import pandas as pd
from mesa.agent import AgentSet

from ..core.arrays import ByPath, total
from ..core.errors import InputError
from ..core.schema import flatten
from ..data.loans.tape import Tape, TapeSource, read_tape
from ..data.macro.defaults import DefaultsSource, read_defaults
from ..data.macro.gdp import GdpSource, History, read_history
from ..policies.regimes import Regime, as_regime
from .banks.accounts import broken_identities
from .banks.bank import Bank, bank_of, behaviour_of
from .banks.behaviour import Behaviour, Unconstrained
from .banks.market import Market
from .banks.opening import open_capital, open_other_business
from .economy.appetite import Appetite
from .economy.cycle import Cycle
from .economy.economies import EconomySource, read_economy
from .economy.feedback import Feedback
from .economy.overhang import Overhang
from .economy.prices import PropertyPrices
from .economy.scars import Scars
from .economy.statistics import Statistics
from .events.calendar import episode_quarters, ever_has_tiers, schedule, successors, takes_batch
from .events.events import Events
from .firms.firms import Firms
from .firms.forecast import Forecast
from .firms.migration import Migration, shared_migration
from .firms.network import graph_from_links
from .firms.own_book import pool_borrowers, tape_settings
from .firms.segments import Segments
from .firms.steady import SteadyFirms
from .losses.simulated import ClassRisk
from .memory import check_run_fits, make_room
from .records import Records
from .regulator import Regulator
from .settings import Settings
from .shocks.implied_factor import pinned_for
from .shocks.replay import Replay
from .shocks.source import Shocks
from .streams import Streams, numbers

_BANKS_STAY = (
    "Banks and the regulator stay for the whole run, since firms are linked to them. Set "
    "banks.count for another number of banks. To make a bank fail, lower its equity and raise its "
    "deposits by the same amount."
)


class BankingModel(mesa.Model):
    """One path of an economy under one regime: a Mesa model, warmed up for its first quarter.

    Parameters
    ----------
    regime : str or Regime
        The rules, such as "basel3+ccyb".
    rng, seed : int, optional
        Two names for the seed, as in `compare`. Mesa 3.5's `batch_run` fills `seed`.
    settings : dict, optional
        Changes to the economy's settings, such as {"banks.count": 5}.
    economy : str or path, optional
        "stylised", which is the default, "estimated", or an economy file.
    path : int or range
        Which of the seed's paths this is. A range is a batch, whose numbers have an axis of paths.
    gdp, defaults : path or pandas object, optional
        A history of GDP to replay, and observed defaults that set its credit factor.
    loans : path or DataFrame, optional
        A loan tape to start from.
    network : networkx.Graph, optional
        The links between banks and firms, in place of random ones.
    unconstrained : bool
        Whether banks lend as if their capital were unlimited.
    shocks : optional
        The source of shocks, by which `counterfactual` and `stress` drive the model.

    Examples
    --------
    >>> import creditcycle as cc
    >>> model = cc.BankingModel("basel3", rng=1, settings={"firms.count": 100})
    >>> model.step()
    >>> len(model.banks), len(model.to_frame())
    (10, 1)
    """

    _own_collector: mesa.DataCollector | None = None

    def __init__(
        self,
        regime: str | Regime = "basel2-irb",
        *,
        rng: int | np.random.Generator | None = None,
        settings: Mapping[str, Any] | Settings | None = None,
        economy: EconomySource = None,
        path: int | range = 0,
        gdp: GdpSource | None = None,
        defaults: DefaultsSource | None = None,
        loans: TapeSource | None = None,
        network: nx.Graph | None = None,
        unconstrained: bool = False,
        seed: int | np.random.Generator | None = None,
        shocks: Shocks | None = None,
    ) -> None:
        if rng is not None and seed is not None:
            raise InputError(
                "`rng` and `seed` are one thing. In batch_run, give `rng` in one place."
            )
        rng = seed if rng is None else rng
        regime = as_regime(regime)
        s = _resolved(settings, economy)
        tape = None if loans is None else read_tape(loans, borrowers=pool_borrowers(s))
        s = tape_settings(tape, s) if tape else s
        later = successors(regime, s)
        self.settings = s = s.changed(regime.settings).with_channels_cut()
        seeded = isinstance(settings, Settings) or "run.seed" in flatten(settings or {})
        seed = s.run.seed if rng is None and seeded else _seed(rng)
        super().__init__(rng=seed)
        self._agents_made = 0
        self.streams = Streams(seed, ByPath(path) if isinstance(path, range) else path)
        history = None if gdp is None else read_history(gdp)
        self.quarters = s.run.quarters + (len(history.growth) if history else 0)
        if self.streams.shape and not takes_batch(regime, s):
            raise InputError(f"'{regime.name}' runs one path at a time. Give `path` a number.")
        make_room(s.firms.count * len(self.streams.each()))
        check_run_fits(s, self.quarters)

        self.shocks = shocks or _shocks_of(s, history, defaults)
        episode = episode_quarters(s.run.episode, history, s.run.quarters)
        self.cycle = Cycle(s, self.streams, episode)
        self.shocks.start(self.cycle)
        self.prices = PropertyPrices(s.prices, self.streams)
        self.appetite = Appetite(s.standards, self.streams, s.banks.count)
        self.overhang = Overhang(s.overhang)
        self.feedback = Feedback(s.feedback)
        self.firms = self._create_firms(tape, network)
        of_system, by_bank = self.firms.riskiness()
        self.scars = Scars(s.bad_loans, of_system)
        kind = Bank if unconstrained else bank_of(regime)
        self.sector = self._open_banks(Unconstrained if unconstrained else behaviour_of(kind))
        self.sector.has_tiers = ever_has_tiers(regime, s)
        if self.sector.has_tiers and not regime.has_tiers and tape and tape.capital is not None:
            raise InputError(
                f"'{regime.name}' reads one kind of capital from the capital file, so it cannot "
                "switch to a regime with tiers. Start from one with tiers: add +tiers."
            )
        self.sector.bad.riskiness = by_bank
        self.sector.agents = agents = [
            kind(self, number, s, lent) for number, lent in enumerate(numbers(self.sector.loans))
        ]
        self.banks = AgentSet(agents, random=self.random)
        self.market = self._open_market()
        ttc_pd = shared_migration(s.ratings, s.cycle).ttc_pd
        self.statistics = Statistics(s, self.streams, self.cycle, self.market.credit, ttc_pd)
        self.regulator = Regulator(self, regime, self.sector, self.statistics, s)
        self.events = Events(
            schedule(s, history),
            later,
            self.regulator,
            self.cycle,
            self.statistics,
            self.appetite,
            self.prices,
        )
        self.records = Records(self.sector, agents, self.firms, self._has_classes(tape))
        self._warm_up(tape and (tape.tiers if regime.has_tiers else tape.capital))

    def step(self) -> None:
        """Advance one quarter. The `sector` is all the banks, which act at once."""
        banks = self.sector
        if len(self.banks) != len(banks.agents):
            raise InputError(_BANKS_STAY)
        self.events.apply()
        self.shocks.move_economy(self)
        receipts = self.firms.migrate(self.cycle, self.prices.collateral)
        banks.close_books(receipts, self.scars.excess)
        self.regulator.set_requirements()
        self.regulator.resolve_failed_banks()
        self.shocks.move_loans(self)
        banks.project_earnings(self.firms.expected_losses())
        banks.raise_equity()
        self.shocks.move_lenders(self)
        banks.plan_lending(self.appetite.by_bank())
        self.market.clear(self.cycle, self.prices.level)
        banks.pay_dividends()
        self._measure()
        self._feed_back()
        if self.cycle.quarter > 0:
            self.records.add(self)
        self.running = self.cycle.quarter < self.quarters

    def run_to(self, quarter: int) -> None:
        """Step until this quarter has ended."""
        while self.cycle.quarter < quarter:
            self.step()

    def register_agent(self, agent: mesa.Agent) -> None:
        """Agents are counted here, since Mesa 3.3's counter keeps every model alive."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        super().register_agent(agent)
        self._agents_made += 1
        agent.unique_id = self._agents_made

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """A user's own agents can be removed. Banks and the regulator cannot."""
        if isinstance(agent, Bank | Regulator):
            raise InputError(_BANKS_STAY)
        super().deregister_agent(agent)

    def to_frame(self) -> pd.DataFrame:
        """The system's figures so far, one row for each quarter."""
        return pd.DataFrame(self.records.system())

    def check_accounts(self) -> None:
        """Raise an AssertionError if any bank's accounts do not close this quarter."""
        if broken := broken_identities(self.sector, self.firms):
            raise AssertionError("\n".join(broken))

    @property
    def regime(self) -> Regime:
        """The regime that is in force."""
        return self.regulator.regime

    @property
    def segments(self) -> Segments:
        """The segments of the loan book."""
        return self.firms.segments

    @property
    def migration(self) -> Migration:
        """The model of how ratings move with the cycle."""
        return self.firms.migration

    @property
    def forecast(self) -> Forecast:
        """The probabilities of default that banks and rules use."""
        return self.firms.forecast

    @property
    def network(self) -> nx.Graph:
        """The bank-firm links as they stand. Edges carry `house` and `loan`."""
        firms = self.firms.columns
        return graph_from_links(firms.links, firms.bank, firms.loan, len(self.banks))

    @property
    def datacollector(self) -> mesa.DataCollector:
        """The system table as a Mesa collector, unless a subclass has attached its own."""
        return self._own_collector or self.records.collector()

    @datacollector.setter
    def datacollector(self, collector: mesa.DataCollector) -> None:
        self._own_collector = collector

    def _measure(self) -> None:
        """Take the quarter's statistics."""
        banks = self.sector
        amounts = self.market.credit, total(banks.bad.gross), total(banks.losses)
        counts = self.firms.defaults, self.firms.at_risk
        self.statistics.observe(self.cycle, self.prices.level, *amounts, *counts)
        self.shocks.restate(self)

    def _feed_back(self) -> None:
        """Let the quarter's credit and bad loans act on the next quarter's economy."""
        credit, statistics = self.market.credit, self.statistics
        self.overhang.update(statistics.credit_against_trend, self.cycle.output_gap)
        self.scars.update(statistics.actual.bad_loans, warming_up=self.cycle.quarter <= 0)
        self.appetite.scar = self.scars.appetite
        self.prices.scar = self.scars.price_growth
        drag = self.overhang.drag + self.scars.drag
        scars = self.scars.crisis, self.scars.lasting
        self.feedback.update(credit, self.market.demand, statistics.credit_surprise, drag, *scars)

    def _create_firms(self, tape: Tape | None, network: nx.Graph | None) -> Firms:
        s = self.settings
        if tape and s.losses.steady:
            return SteadyFirms(s, self.streams, self.cycle, tape, network)
        firms = Firms(s, self.streams, self.cycle, tape, network)
        if tape and s.losses.by_class:
            firms.risk = ClassRisk(firms, tape, self.cycle, self.prices)
            firms.risk.reseed(self.streams)
        return firms

    def _has_classes(self, tape: Tape | None) -> bool:
        return tape is not None or self.settings.firms.portfolio != "business"

    def _open_banks(self, behaviour: type[Behaviour]) -> Behaviour:
        return behaviour(self.firms, self.settings)

    def _open_market(self) -> Market:
        return Market(self.sector, self.firms, self.settings, self.streams)

    def _warm_up(self, stated: pd.DataFrame | None) -> None:
        """Give banks their starting capital, and run the unreported quarters."""
        banks = self.sector
        if banks.has_tiers:
            open_other_business(banks, stated, self.settings, self.regulator.trial_rwa(stated))
            banks.other_risks = self.regulator.tiered * banks.other_risks
            banks.other_exposure = self.regulator.tiered * banks.other_exposure
        self.regulator.set_requirements()
        open_capital(banks, stated, self.settings)
        while self.cycle.quarter < 0:
            BankingModel.step(self)  # not self.step, which Mesa counts


def _resolved(settings: Mapping[str, Any] | Settings | None, economy: EconomySource) -> Settings:
    if not isinstance(settings, Settings | Mapping | None):
        raise InputError(
            f"`settings` must be a dict, not {settings!r}. In batch_run, put the dict in a list: "
            '{"settings": [{"firms.count": 500}]}.'
        )
    if not isinstance(settings, Settings):
        return read_economy(economy).settings.changed(settings or {})
    if economy is not None:
        raise InputError("A model's `settings` already hold its economy. Leave `economy` out.")
    return settings


def _shocks_of(
    settings: Settings, history: History | None, defaults: DefaultsSource | None
) -> Shocks:
    """The source of shocks: random ones, or a replay if there is a history."""
    if history is None:
        if defaults is not None:
            raise InputError("`defaults` pin the credit factor of a replay. Give `gdp` too.")
        return Shocks()
    if defaults is None:
        return Replay(history.growth.tolist())
    factors = pinned_for(settings, history, read_defaults(defaults))
    return Replay(history.growth.tolist(), factors.tolist())


def _seed(rng: int | np.random.Generator | None) -> int:
    if isinstance(rng, int | np.integer):
        return int(rng)
    return int(np.random.default_rng(rng).integers(2**63))
