"""An estimated economy as a file: its settings, then the record of how they were found."""

import re
from collections.abc import Mapping
from typing import Any

from ...abm.economy.economies import FORMAT, Economy
from ...core.errors import InputError
from ...core.toml import toml_value
from ..moments.definitions import MOMENTS
from ..moments.targets import path_quarters
from .economy import EconomyFit

_PREAMBLE = """\
# A creditcycle economy. Use it with: creditcycle compare basel1 basel2-irb --economy FILE
# Settings that are not listed keep their defaults, whose sources `creditcycle settings` gives.

format = {format}
"""


def economy_text(fit: EconomyFit, command: str) -> str:
    lines = [_PREAMBLE.format(format=FORMAT)]
    for key, value in sorted(fit.settings.items()):
        lines.append(f"{f'{key} = {toml_value(value)}':38} # {_source(fit, key)}")
    return "\n".join([*lines, record_text(_rounded(_record(fit, command)))])


def record_text(record: Mapping[str, Mapping[str, Any]]) -> str:
    """The last part of an economy file, with a table for each section."""
    lines = ["", "# The rest is a record of the estimation, and sets nothing."]
    for section, entries in record.items():
        lines += ["", f"[record.{section}]"]
        lines += [f"{key} = {toml_value(value)}" for key, value in entries.items()]
    return "\n".join(lines) + "\n"


def regime_and_quarters(economy: Economy) -> tuple[str, int]:
    """The regime that an economy was fitted under, and the length of its paths.

    Files of version 0.2 give these only through their command and the size of their panel.
    """
    try:
        made = economy.record["made"]
        if "regime" in made:
            return str(made["regime"]), int(made["quarters"])
        panel = economy.record["data"]
        regime = re.findall(r' --regime "?([^ "]+)', made["command"])[-1]
        return regime, path_quarters(panel["country_years"], len(panel["countries"]))
    except (LookupError, TypeError, ValueError, ArithmeticError):
        raise InputError(
            f"The economy '{economy.name}' does not say how it was fitted. Under [record.made], "
            'give the regime and the length of its paths, as in regime = "basel1" and '
            "quarters = 204."
        ) from None


def _source(fit: EconomyFit, key: str) -> str:
    if key not in fit.estimates.index:
        return "judgement"
    row = fit.estimates.loc[key]
    if key not in fit.emulator.at.index:
        return "estimated: follows from the others"
    doubt = "" if row["identified"] else "; not identified by the moments"
    return f"estimated: {row['low']:.3g} to {row['high']:.3g}{doubt}"


def _record(fit: EconomyFit, command: str) -> dict[str, dict[str, Any]]:
    source = fit.panel.source
    on_facts = fit.facts["distance"][fit.facts.index.isin(MOMENTS)]
    record = {
        "made": {
            "command": command,
            "panel": source.name,
            "sha256": source.sha256,
            "regime": fit.regime,
            "quarters": fit.targets.quarters,
        },
        "estimates": fit.estimates.reset_index().to_dict("list"),
        "scores": {
            "within": int((on_facts.abs() < 2).sum()),
            "facts": len(on_facts),
            "fact": list(fit.facts.index),
            "distance": fit.facts["distance"].tolist(),
        },
        "emulator": fit.emulator.record(),
    }
    for number, half in enumerate(fit.halves, 1):
        record[f"half_{number}"] = {
            "countries": half.countries,
            "setting": list(half.settings),
            "value": list(half.settings.values()),
        }
    return record | fit.targets.record()


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.5g}") if isinstance(value, float) else value
