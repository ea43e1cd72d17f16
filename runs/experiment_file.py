"""Experiment files: TOML that names the regimes, input files and settings."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from ..abm.economy.economies import EconomySource, economy_name, named_in_file, read_economy
from ..abm.settings import Settings
from ..core.errors import InputError, nearest
from ..core.files import FilePath
from ..core.schema import flatten
from ..core.toml import read_toml, toml_value
from ..policies.regimes import Regime
from .plan.inputs import FILES

FORMAT = 1
_LISTS = ("regimes", "select")
_SWITCHES = {"equal_capital": ("weights", "minimum"), "robust": ()}  # and the words that each takes
PRECISION_KEYS = ("precision", "max_paths")  # which `sweep` reads too
STUDY_KEYS = (*_SWITCHES, "minimums", *PRECISION_KEYS)  # which only `run` reads

_PREAMBLE = """\
# A creditcycle experiment. Run it with: creditcycle run FILE --out results
# Rates are fractions: 3.5% is 0.035. To change a setting, remove the # before it.

format = {format}
regimes = {regimes}
economy = {economy}  # or "stylised", or a file from `creditcycle calibrate --panel`
"""
_INPUT_HELP = """
# To replay history, name a file of quarterly real GDP (relative to this file), or "us".
# gdp = "us"
# Likewise: defaults, matrix, loans and capital name files; select = ["ES"] picks a series.
# For a real country's banks: system = "ES"

# equal_capital = true and robust = true stand for the flags of those names.
# To add paths until differences are this precise, with at most so many:
#   precision = {credit_growth_sd = 0.001}
#   max_paths = 512
# A regime can have a name and settings of its own. In the list above, write:
#   {name = "large buffer", spec = "basel3+ccyb", ccyb.maximum = 0.05}

# Policy events go at the end of the file, like this:
#   [events.reform]
#   action = "requirement"
#   at = 20
#   size = 0.01

# So does a sweep. Values are a list, or "LOW:HIGH:COUNT":
#   [sweep]
#   multiplier.alpha = "0:0.2:9"
#   banks.buffer = [0.02, 0.035]
"""


def read_experiment(file: FilePath) -> dict[str, Any]:
    """The file's content as keyword arguments of `compare`, and any `sweep` or `minimums`."""
    content = read_toml(file, FORMAT)
    arguments = {key: content.pop(key) for key in STUDY_KEYS if key in content}
    if "equal_capital_by" in content:
        arguments["equal_capital"] = content.pop("equal_capital_by")
    for key, words in _SWITCHES.items():
        if not isinstance(value := arguments.get(key, False), bool) and value not in words:
            others = "".join(f' Or write "{word}".' for word in words[:1])
            raise InputError(f"{file}: {key} must be true or false, with no quotes.{others}")
    if not isinstance(precision := arguments.get("precision", {}), dict):
        raise InputError(f"{file}: precision must be a table: precision = {{gdp_effect = 0.0005}}.")
    if "max_paths" in precision:
        raise InputError(f"{file}: move 'max_paths' to the top, above the first [section].")
    arguments["regimes"] = _regimes(file, content.pop("regimes", []))
    if "select" in content:
        arguments["select"] = _texts(file, "select", content.pop("select"))
    files = {key: _path(file, key, content.pop(key)) for key in FILES if key in content}
    if "economy" in content:
        economy = _path(file, "economy", content.pop("economy"))
        arguments["economy"] = named_in_file(economy, file) or economy
    if not isinstance(hints := content.pop("hints", {}), dict):
        raise InputError(f'{file}: hints must be a table, such as hints = {{rates = "percent"}}.')
    if sweep := _sweep(file, content):
        arguments["sweep"] = sweep
    settings = flatten(content)
    for key in settings:
        if (last := key.split(".")[-1]) in (*FILES, *_LISTS, *STUDY_KEYS, "economy"):
            raise InputError(f"{file}: move '{last}' to the top, above the first [section].")
        if "." not in key:
            known = [*FILES, *_LISTS, *STUDY_KEYS, "economy", *Settings().flat()]
            raise InputError(f"{file}: unknown key '{key}'. Did you mean '{nearest(key, known)}'?")
    if not arguments.get("regimes"):
        raise InputError(f'{file} names no regimes. Add: regimes = ["basel1", "basel2-irb"]')
    try:  # a tape or matrix adds settings of its own, so those are checked once it is read
        read_economy(arguments.get("economy")).settings.changed(
            settings if not {"loans", "matrix", "system"} & files.keys() else {}
        )
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    return arguments | files | {"settings": settings, "hints": hints}


def experiment_text(
    regimes: Sequence[str],
    changes: Mapping[str, Any],
    remarks: Mapping[str, str],
    economy: EconomySource = None,
    system: str | None = None,
) -> str:
    """A file that sets `changes`, and shows every other setting, commented out, at its default."""
    base = read_economy(economy)
    name = economy_name(base.name)
    if name is None:  # a user's own economy is written out, so that the file stands alone
        changes = {**base.changes, **changes}
    named = {"regimes": toml_value(regimes), "economy": toml_value(name or "stylised")}
    banks = f"system = {toml_value(system)}\n" if system else ""
    lines = [_PREAMBLE.format(format=FORMAT, **named) + banks + _INPUT_HELP]
    described = base.settings.changed(changes).describe()
    sources = base.sources()
    for section, members in groupby(described, lambda item: item[0].rpartition(".")[0]):
        lines.append(f"[{section}]")
        for key, value, about in members:
            limits = f" ({about.unit}, {about.range})" if about.range else ""
            lines.append(f"## {about.meaning}{limits}. Default: {sources.get(key, about.source)}.")
            lines += [f"## {remarks[key]}"] if key in remarks else []
            lines.append(
                f"{'' if key in changes else '# '}{key.rpartition('.')[2]} = {toml_value(value)}"
            )
        lines.append("")
    return "\n".join(lines)


def _sweep(file: FilePath, content: dict[str, Any]) -> dict[str, Any]:
    """Take out the [sweep] section: `design`, `points`, and the settings to vary."""
    section = content.pop("sweep", {})
    if not isinstance(section, dict) or not isinstance(section.get("points", 0), int):
        raise InputError(f"{file}: sweep must be a [sweep] section, and its points a whole number.")
    how = {key: section.pop(key) for key in ("design", "points") if key in section}
    return how | {"vary": flatten(section)} if how or section else {}


def _regimes(file: FilePath, value: Any) -> list[str | Regime]:
    """Each regime is a text, or a table with its `spec`, and any `name` and settings."""
    entries = value if isinstance(value, list) else [value]
    _texts(file, "regimes", [entry for entry in entries if not isinstance(entry, dict)])
    return [_regime(file, entry) if isinstance(entry, dict) else entry for entry in entries]


def _regime(file: FilePath, table: dict[str, Any]) -> Regime:
    spec, name = table.pop("spec", None), table.pop("name", "")
    if not isinstance(spec, str) or not isinstance(name, str):
        raise InputError(
            f"{file}: a regime's table needs a spec, and may have a name, both in quotes: "
            '{name = "large buffer", spec = "basel3+ccyb", ccyb.maximum = 0.05}.'
        )
    try:
        return Regime(spec, name=name, settings=table)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None


def _texts(file: FilePath, key: str, value: Any) -> list[str]:
    texts = [value] if isinstance(value, str) else value
    if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
        raise InputError(f'{file}: {key} must be a list of text, such as ["one", "two"].')
    return texts


def _path(file: FilePath, key: str, value: Any) -> FilePath:
    if not isinstance(value, str):
        raise InputError(f'{file}: {key} must be a file name in quotes, such as "{key}.csv".')
    named = {
        "gdp": value.lower() == "us",
        "economy": ".toml" not in value.lower(),
        "system": not Path(value).suffix,
    }
    if named.get(key):
        return value
    return Path(file).expanduser().parent / Path(value).expanduser()
