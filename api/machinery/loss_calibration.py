"""From a country's loss rates to an economy file with its own losses by class."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ...abm.economy.economies import FORMAT, Economy, EconomySource, economy_name, read_economy
from ...analysis.country_fit.class_losses import LossFit, fit_losses
from ...analysis.estimation.economy_file import record_text
from ...analysis.reporting.calibration import loss_page, loss_table
from ...core.commands import command_line
from ...core.errors import InputError
from ...core.files import FilePath, write_text
from ...core.toml import toml_value
from ...data.macro.gdp import MAX_QUARTERS, GdpSource, History, is_bundled
from ...data.macro.loss_rates import read_loss_rates
from ...data.macro.panel import year_range
from ...data.macro.scenario import read_scenario
from ...data.macro.selection import share_out
from ...data.macro.series import Select
from ...data.parsing.hints import Hints
from ...data.parsing.tables import Table


@dataclass
class LossCalibration(LossFit):
    """`settings` can be passed to `stress`. `estimates` has the intervals, and `series` the fit."""

    economy: Economy  # that the estimates are laid over
    made: dict[str, str]  # the command that gives the same, and its files' SHA-256

    def table(self) -> pd.DataFrame:
        return loss_table(self)

    def save(self, file: FilePath) -> Path:
        """Write the economy, and beside it the fit report, whose path is returned."""
        base = economy_name(self.economy.name)
        kept = {"economy": base} if base else dict(self.economy.changes)
        lines = [
            "# Losses by class of loan. Use them with: creditcycle stress ... --economy FILE",
            "",
            f"format = {FORMAT}",
            *(f"{key} = {toml_value(kept[key])}" for key in kept if key not in self.settings),
            "",
        ]
        for key, value in self.settings.items():
            interval = self.estimates.reindex([key]).iloc[0]
            remark = f"estimated: {interval['low']:.3g} to {interval['high']:.3g}"
            line = f"{key} = {toml_value(value)}"
            lines.append(f"{line:48} # {remark}" if key in self.estimates.index else line)
        records = {
            "made": self.made,
            "estimates": self.estimates.reset_index().to_dict("list"),
            "r_squared": {name: round(self.r_squared(name), 3) for name in self.series},
        }
        write_text(file, "\n".join([*lines, record_text(records)]))
        return loss_page(self, Path(file).with_suffix(".html"))


def calibrate_losses(
    losses: Table,
    gdp: GdpSource | None,
    select: Select,
    hints: Hints,
    years: str | None,
    economy: EconomySource,
) -> LossCalibration:
    """Without `gdp`, the table of losses holds the economy too."""
    if is_bundled(gdp) or isinstance(gdp, History):
        raise InputError(
            "With --losses, --gdp is a table of real GDP, unemployment and property prices."
        )
    files = {"losses": losses} | ({} if gdp is None else {"gdp": gdp})
    picks = share_out(select, files, hints)
    rates = read_loss_rates(losses, picks["losses"], hints)
    flag = list(files)[-1]
    try:
        history = read_scenario(files[flag], picks[flag], hints, flag, MAX_QUARTERS)
    except InputError as error:
        if gdp is not None:
            raise
        raise InputError(f"{error}\nIf the economy is in another file, add --gdp FILE.") from None
    chosen = read_economy("estimated" if economy is None else economy)
    fit = fit_losses(rates, history, year_range(years), chosen.settings)
    words = ["creditcycle", "calibrate", "--losses", *rates.source.arguments]
    words += [] if gdp is None else ["--gdp", *history.source.arguments]
    words += [*(["--years", years] if years else []), "--economy", chosen.name]
    made = {
        "command": command_line(words),
        "losses_sha256": rates.source.sha256,
        "gdp_sha256": history.source.sha256,
    }
    notes = [*rates.notes, *history.notes, *fit.notes]
    return LossCalibration(fit.estimates, fit.series, notes, chosen, made)
