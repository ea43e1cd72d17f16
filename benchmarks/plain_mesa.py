"""The model written plainly: one Mesa agent for each firm.

It is the baseline for speed, and the oracle that the engine is tested against. It takes the
engine's first firms, business cycle, PD tables and risk-weight formula, and does the rest itself.
"""

import random
from math import exp, inf, log, sqrt
from statistics import NormalDist, fmean

import mesa
from scipy.integrate import quad
from scipy.optimize import brentq

import creditcycle as cc

cdf = NormalDist().cdf


class Firm(mesa.Agent):
    def __init__(self, model, number, segment, size, rating, links, rate, due):
        super().__init__(model)
        self.number, self.segment, self.size, self.rating = number, segment, size, rating
        self.links, self.bank = links, links[0]
        self.loan = self.asked = self.demand = size
        self.rate, self.due = rate, due
        self.laxity, self.made = 0.0, 0

    def migrate(self):
        model, bank = self.model, self.bank
        draw, leaving = model.draw("migration", self.number)
        chances, thresholds, penalty = bank.worse[self.rating], bank.thresholds[self.rating], 0.0
        if self.loan < self.asked:
            penalty = model.penalty * (1 - self.loan / self.asked)
            chances = [cdf(threshold + penalty) for threshold in thresholds]
        fails = draw < chances[-1]
        if self.laxity and model.laxity_penalty:
            seasoned = min((model.cycle.quarter - self.made) / model.s.standards.seasoning, 1)
            fails = draw < cdf(
                thresholds[-1] + penalty + model.laxity_penalty * self.laxity * seasoned
            )
        self.rating = sum(draw < chance for chance in chances[:-1])
        if fails:
            model.defaults += 1
            bank.defaulted += self.loan
            bank.losses += self.loan * model.lgd[self.segment]
        else:
            bank.income += self.loan * self.rate / 4
            if leaving >= model.s.firms.exit_rate:
                return
        pick = model.draw("entry", self.number)[0]  # a new firm takes its place
        self.rating = sum(pick >= share for share in model.entry[self.segment][:-1])
        self.bank, self.due = self.links[0], model.cycle.quarter
        self.loan = self.asked = 0.0

    def weight(self):
        return self.model.weights[self.segment][self.rating]

    def offer(self, bank):
        return self.model.base_rate[self.segment][self.rating] + bank.capital_cost * self.weight()

    def request(self, bank):
        model = self.model
        dearer = self.offer(bank) - model.reference[self.segment][self.rating]
        looser = bank.standards[self.segment]
        return self.size * model.demand * exp(looser - model.s.firms.rate_elasticity * dearer)

    def choose_bank(self):
        model, house = self.model, self.bank
        if model.draw("mobility", self.number)[0] >= model.mobility[self.segment]:
            return
        to_beat = inf if house.room < 0 else self.offer(house) - model.s.market.switching_gain
        open_banks = [
            bank
            for bank in self.links
            if bank is not house and self.offer(bank) < to_beat
            if self.request(bank) * self.weight() <= bank.room
        ]
        if open_banks:
            self.bank = min(open_banks, key=self.offer)
            house.room += self.request(house) * self.weight()
            self.bank.room -= self.request(self.bank) * self.weight()

    def borrow(self, share):
        model = self.model
        self.asked, self.rate = self.request(self.bank), self.offer(self.bank)
        self.loan, self.demand = share * self.asked, self.size * model.demand
        self.laxity, self.made = self.bank.laxity[self.segment], model.cycle.quarter
        short = 1 - share > model.s.market.reapply_above
        self.due = model.cycle.quarter + (1 if short else model.term[self.segment])


class Bank(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.s, self.minimum = model.s.banks, model.s.regulator.minimum
        self.target = self.minimum + self.s.buffer
        self.appetite = self.factor = self.disruption = 0.0
        self.bad = self.specific = self.bad_rwa = 0.0
        self.fresh = self.felt = self.last_loans = 0.0

    def note_growth(self):
        if self.last_loans:
            lag = self.model.s.losses.overreach_lag
            growth = min(max(log(self.loans / self.last_loans), -0.25), 0.25)
            self.fresh += growth - self.fresh / lag
            self.felt += (self.fresh - self.felt) / lag

    def set_risk(self, common_thresholds, mean_felt):
        s = self.model.s.losses
        shock = self.model.normal["bank factors"]()
        self.factor = s.bank_memory * self.factor + sqrt(1 - s.bank_memory**2) * shock
        fortune, rest = sqrt(s.bank_correlation) * self.factor, sqrt(1 - s.bank_correlation)
        overreach = s.overreach * (self.felt - mean_felt)
        self.thresholds = [
            [(threshold - fortune) / rest + overreach for threshold in row]
            for row in common_thresholds
        ]
        self.worse = [[cdf(threshold) for threshold in row] for row in self.thresholds]

    def open_books(self):
        self.last_loans, self.last_asked = self.loans, self.asked
        deposits = self.loans + self.bad - self.specific - self.equity
        self.income = -deposits * self.s.funding_cost / 4
        self.defaulted = self.losses = 0.0

    def close_books(self):
        model, s = self.model, self.model.s.bad_loans
        self.profit = self.income - self.losses
        self.equity += self.profit
        wait = min(s.workout * (1 + self.bad / self.loans / s.congestion), s.longest)
        self.bad = (self.bad + self.defaulted) * wait / (1 + wait)
        self.specific = (self.specific + self.losses) * wait / (1 + wait)
        own_excess = model.excess_of(self.bad / (self.bad + self.loans))
        self.excess = max(own_excess, s.contagion * model.excess)
        self.target = self.minimum + self.s.buffer + s.capital * self.excess
        uncovered = self.bad * self.loss_if_all_default / self.loans - self.specific
        self.bad_rwa = 12.5 * max(uncovered, 0) if model.irb else self.bad - self.specific

    def raise_capital(self):
        s, failures = self.s, self.model.s.failures
        rwa, capital = self.rwa + self.bad_rwa, self.equity - self.expected_loss
        self.in_breach = capital < self.minimum * rwa
        self.failed = capital < self.model.s.regulator.failure * rwa
        self.disruption = 1 if self.failed else failures.memory * self.disruption
        if self.failed:
            capital = (self.minimum + failures.restored * (self.target - self.minimum)) * rwa
            self.equity = capital + self.expected_loss
        share = min(s.issuance + (s.rescue if self.profit < 0 else 0), 1)
        raised = share * max(self.target * rwa - capital, 0)
        self.profit -= s.issuance_cost * raised
        self.equity += (1 - s.issuance_cost) * raised

    def plan(self):
        s, model, plan = self.s, self.model, self.model.s.plan
        rwa, capital = self.rwa + self.bad_rwa, self.equity - self.expected_loss
        unprovided = max(plan.horizon / 4 * self.coming_losses - self.expected_loss, 0)
        earnings = plan.horizon * self.income - unprovided
        trust = max(1 - plan.distrust * self.excess, 0)
        projected = capital + min(earnings, trust * earnings)
        supported = max(projected, 0) / self.target
        surplus = min(max(supported / rwa - 1, -0.5), 0.5)
        slope = model.s.standards.capital * (plan.loosening if surplus > 0 else 1)
        disrupted = model.s.failures.tightening * self.disruption
        self.set_standards(model.appetite + self.appetite + slope * surplus - disrupted)
        most = max(projected, capital, 0) / (self.target - s.usable_buffer * s.buffer)
        weigh = (1 + model.s.firms.trend_growth) * self.rwa / self.loans
        too_much = max(self.last_loans * weigh + self.bad_rwa - most, 0)
        speed = s.breach_adjustment if self.in_breach else s.adjustment
        self.limit = most + too_much * (1 - speed) - self.bad_rwa
        shortfall = max(1 - supported / (self.last_asked * weigh + self.bad_rwa), 0)
        premium = s.cost_of_equity - s.funding_cost
        self.capital_cost = self.target * premium * (1 + shortfall / s.scarcity)

    def set_standards(self, own):
        """By segment. Under a cap, by summing over borrowers and not by the closed form."""
        s, lost = self.model.s, 0.0
        if self.model.capped:
            mean = s.standards.usual_ltv * exp(s.standards.ltv_response * own)
            spread = s.standards.ltv_spread
            density = NormalDist(log(mean) - spread**2 / 2, spread).pdf
            lost = quad(lambda x: (exp(x) - s.ltv.cap) * density(x), log(s.ltv.cap), 4)[0] / mean
        self.standards = [own + log(1 - secured * lost) for secured in self.model.secured]

    def lend(self, applicants):
        loads = [(firm.request(self) * firm.weight(), firm.weight()) for firm in applicants]

        def excess(theta):
            return sum(load * exp(-theta * weight) for load, weight in loads) - self.budget

        theta = 0 if excess(0) <= 0 else brentq(excess, 0, 1e4) if self.budget else inf
        for firm in applicants:
            firm.borrow(exp(-theta * firm.weight()))

    def pay_dividends(self):
        surplus = self.equity - self.expected_loss - self.target * (self.rwa + self.bad_rwa)
        self.equity -= self.s.payout * max(surplus, 0)


class PlainModel(mesa.Model):
    """`regime` is basel1 or basel2-irb, with or without +ltv.

    `draw(purpose, firm)` gives two uniforms.
    """

    def __init__(self, regime, settings, draw=lambda *_: (random.random(), random.random())):
        super().__init__(rng=0)
        start = cc.BankingModel(regime, rng=1, settings=settings | {"run.warmup": 0})
        self.s, self.irb, self.draw = start.settings, regime.startswith("basel2-irb"), draw
        self.capped, self.secured = regime.endswith("+ltv"), start.segments.secured[:, 0].tolist()
        purposes = "prices", "appetite", "own appetite", "bank factors"
        self.normal = {p: start.streams.generator(p).standard_normal for p in purposes}
        self.price = self.price_growth = self.average_price_growth = self.valuation = 0.0
        self.appetite = self.drift = self.excess = self.stretch = self.rush = 0.0
        self.overhang = self.fresh_debt = self.s.overhang.threshold
        self.credit_growth = self.average_credit_growth = 0.0
        self.laxity_penalty = self.s.standards.laxity / sqrt(1 - self.s.ratings.correlation)
        self.cycle, self.forecast, self.migration = start.cycle, start.forecast, start.migration
        self.segments, self.entry = start.segments, start.segments.entry.cumsum(axis=1).tolist()
        self.mobility, self.term = self.segments.mobility.tolist(), self.segments.term.tolist()
        self.penalty = self.s.feedback.default / sqrt(1 - self.s.ratings.correlation)
        self.reference = start.firms.reference_rates.tolist()
        self.steady_bad_loans = self.settle_bad_loans(start.firms.long_run_default_rate)
        self.credit_effect, self.rows = 0.0, []
        self.banks = [Bank(self) for _ in start.banks]
        names = "segment", "size", "rating", "links", "rate", "due"
        columns = [getattr(start.firms.columns, name).tolist() for name in names]
        self.firms = [
            Firm(self, number, segment, size, rating, [self.banks[n] for n in links], rate, due)
            for number, (segment, size, rating, links, rate, due) in enumerate(
                zip(*columns, strict=True)
            )
        ]
        self.set_rates()
        self.add_up()
        self.credit = self.first_credit = sum(bank.loans for bank in self.banks)
        for bank in self.banks:
            bank.equity = bank.target * bank.rwa + bank.expected_loss

    def step(self):
        self.cycle.advance(self.cycle.draw_growth(), self.credit_effect)
        self.move_prices()
        self.move_appetite()
        o = self.s.overhang
        strain = o.factor * (max(self.overhang - o.threshold, 0) - o.centre)
        self.cycle.set_factor(self.s.prices.factor * self.average_price_growth - strain)
        self.set_rates()
        self.defaults = 0
        for bank in self.banks:
            bank.note_growth()
        mean_felt = fmean([b.felt for b in self.banks], [b.loans for b in self.banks])
        for bank in self.banks:
            bank.set_risk(self.thresholds, mean_felt)
            bank.open_books()
        for firm in self.firms:
            firm.migrate()
        self.add_up()
        for bank in self.banks:
            bank.close_books()
            bank.raise_capital()
            bank.plan()
        self.clear_market()
        self.add_up()
        for bank in self.banks:
            bank.pay_dividends()
        self.feed_back()
        self.record()

    def excess_of(self, bad_loans):
        usual = self.s.bad_loans.usual
        return min(max(bad_loans * min(usual / self.steady_bad_loans, 1) - usual, 0), 0.1)

    def settle_bad_loans(self, default_rate):
        """By letting them settle, and not by the closed form."""
        s, bad = self.s.bad_loans, 0.0
        for _ in range(2000):
            bad = default_rate / 4 * min(s.workout * (1 + bad / s.congestion), s.longest)
        return max(bad / (1 + bad), 1e-9)

    def move_prices(self):
        s = self.s.prices
        self.valuation = s.valuation_memory * self.valuation + (1 - s.valuation_memory) * self.price
        self.price_growth = (
            s.momentum * self.price_growth
            + s.growth * (self.cycle.growth - self.cycle.moments.mean_growth)
            + s.credit * self.credit_growth
            - s.reversion * self.price
            - self.s.bad_loans.prices * self.excess
            + s.noise * self.normal["prices"]()
        )
        self.price += self.price_growth
        self.average_price_growth *= s.memory
        self.average_price_growth += (1 - s.memory) * self.price_growth

    def move_appetite(self):
        s = self.s.standards
        shock, turn = self.normal["appetite"](2)
        self.drift = s.drift_memory * self.drift + s.drift * sqrt(1 - s.drift_memory**2) * turn
        self.appetite *= s.memory
        self.appetite += self.drift + s.prices * self.average_price_growth + s.noise * shock
        if self.rows:
            self.appetite -= self.s.bad_loans.appetite * (self.excess - self.s.bad_loans.centre)
        self.appetite = min(max(self.appetite, -2), 2)
        for bank in self.banks:
            bank.appetite *= s.own_memory
            bank.appetite += (
                s.own_spread * sqrt(1 - s.own_memory**2) * self.normal["own appetite"]()
            )

    def feed_back(self):
        s, o, trend = self.s.feedback, self.s.overhang, log(1 + self.s.firms.trend_growth)
        before, self.credit = self.credit, sum(bank.loans for bank in self.banks)
        self.credit_growth = log(self.credit / before) - trend
        stretch = log(self.credit / self.first_credit) - trend * self.cycle.quarter
        stretch -= o.income * self.cycle.output_gap
        self.rush += o.smoothing * (stretch - self.stretch - self.rush)
        self.stretch = stretch
        self.fresh_debt += max(self.rush, 0) + o.repayment * min(self.rush, 0)
        self.fresh_debt *= 1 - o.habit
        self.overhang += o.speed * (self.fresh_debt - self.overhang)
        bad = sum(bank.bad for bank in self.banks)
        self.bad_loans = bad / (bad + self.credit)
        self.excess = self.excess_of(self.bad_loans)
        drag = o.output * (self.overhang - o.threshold) + self.s.bad_loans.output * self.excess
        self.average_credit_growth *= s.spending_memory
        felt = min(max(self.credit_growth, -0.25), 0.25)
        self.average_credit_growth += (1 - s.spending_memory) * felt
        supply = self.credit / sum(firm.demand for firm in self.firms)
        effect = s.output * log(max(supply, 0.01)) + s.spending * self.average_credit_growth
        self.credit_effect += s.speed * (effect - drag - self.credit_effect)

    def set_rates(self):
        s, cycle, segments = self.s, self.cycle, self.segments
        self.thresholds = self.migration.thresholds(cycle.recession, cycle.factor).tolist()
        collateral = exp(s.prices.recovery * (self.price - self.valuation))
        recovery = (1 - segments.lgd) * (1 - segments.secured + segments.secured * collateral)
        self.lgd = (1 - recovery[:, 0] - s.losses.lgd_slope * cycle.factor).clip(0, 1).tolist()
        pd = self.forecast.pd_within(4)
        self.pds, self.usual_lgd = pd.tolist(), segments.lgd[:, 0].tolist()
        weights = cc.policies.irb_risk_weight(
            pd, segments.lgd, exposure_class=segments.exposure_class, turnover=segments.turnover
        )
        self.weights = (weights if self.irb else 0 * weights + 1).tolist()
        self.deducted = (self.irb * pd.clip(0.0003) * segments.lgd).tolist()
        priced_loss = (pd + self.forecast.ttc_pd) / 2 * segments.lgd
        self.base_rate = (s.banks.funding_cost + s.banks.margin + priced_loss).tolist()
        trend = (1 + s.firms.trend_growth) ** cycle.quarter
        self.demand = trend * exp(
            s.firms.output_elasticity * cycle.output_gap + s.prices.demand * self.price
        )

    def add_up(self):
        for bank in self.banks:
            bank.loans = bank.asked = bank.rwa = bank.expected_loss = 0.0
            bank.coming_losses = bank.loss_if_all_default = 0.0
        for firm in self.firms:
            bank = firm.bank
            bank.loans += firm.loan
            bank.asked += firm.asked
            bank.rwa += firm.loan * firm.weight()
            bank.expected_loss += firm.loan * self.deducted[firm.segment][firm.rating]
            bank.coming_losses += firm.loan * self.pds[firm.rating] * self.lgd[firm.segment]
            bank.loss_if_all_default += firm.loan * self.usual_lgd[firm.segment]

    def clear_market(self):
        peers = [fmean(s) for s in zip(*(bank.standards for bank in self.banks), strict=True)]
        for bank in self.banks:  # a loan holds its laxity in 128ths, up to 127 of them
            steps = [
                round(128 * (own - mean)) for own, mean in zip(bank.standards, peers, strict=True)
            ]
            bank.laxity = [min(max(step, -127), 127) / 128 for step in steps]
        applicants = [firm for firm in self.firms if firm.due <= self.cycle.quarter]
        for firm in applicants:
            firm.bank.rwa -= firm.loan * firm.weight()
        for bank in self.banks:
            bank.room = bank.budget = max(bank.limit - bank.rwa, 0)
        for firm in applicants:
            firm.bank.room -= firm.request(firm.bank) * firm.weight()
        first = int(self.draw("mobility", len(self.firms))[0] * len(applicants))
        for firm in applicants[first:] + applicants[:first]:
            firm.choose_bank()
        for bank in self.banks:
            bank.lend([firm for firm in applicants if firm.bank is bank])

    def record(self):
        columns = {"credit": "loans", "breaches": "in_breach", "failures": "failed"}
        columns |= {"specific_provisions": "specific"}
        columns |= {name: name for name in ("asked", "rwa", "equity", "profit")}
        row = {
            name: sum(getattr(bank, own) for bank in self.banks) for name, own in columns.items()
        }
        row["rwa"] += sum(bank.bad_rwa for bank in self.banks)
        row["bad_loans"] = self.bad_loans
        row["default_rate"] = 1 - (1 - self.defaults / len(self.firms)) ** 4
        row |= {"property_price": exp(self.price), "overhang": self.overhang}
        self.rows.append(row | {"gdp_growth": self.cycle.growth})
