"""Reading hints: what a user can say about a file where its content leaves doubt."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ...core.commands import command_line
from ...core.errors import InputError, nearest

CHOICES = {
    "decimal": ("point", "comma"),
    "dates": ("day-first", "month-first"),
    "rates": ("percent", "fraction"),
    "gdp_is": ("levels", "log", "growth", "annualised"),
    "matrix_is": ("annual", "quarterly"),
}
# The roles that a column can take, by kind of file.
ROLES = {
    "series": ("date", "value", "gdp", "nominal_gdp", "credit", "price", "standards", "bad_loans"),
    "defaults": ("defaults", "obligors"),
    "panel": ("country", "cpi", "crisis", "credit_to_gdp", "gdp_per_head", "population"),
    "scenario": ("commercial_price", "price_growth", "unemployment"),
    "losses": ("business", "consumer", "mortgage", "commercial_property"),
    "matrix": ("from", "to", "count"),
    "loans": (
        "exposure", "pd", "rating", "lgd", "maturity", "maturity_months", "turnover", "class",
        "bank", "defaulted", "loss_rate", "undrawn", "ccf", "collateral", "collateral_type", "ltv",
        "provisions", "transactor", "large_institution", "financial", "specialised_lending",
        "cancellable", "borrower", "recovery_rate", "seniority", "approach",
    ),
    "capital": (
        "capital", "capital_ratio", "rwa", "income", "cet1", "additional_tier1", "tier1", "tier2",
        "total_capital", "pillar2", "guidance", "systemic", "other_rwa", "other_assets",
        "leverage_exposure",
    ),
    "requirements": ("requirement", "ttc", "id"),
}  # fmt: skip
_SYNONYMS = {"year": "date", "period": "date", "prices": "price", "default": "defaulted"}
_FILES = (
    "gdp", "nominal_gdp", "credit", "prices", "standards", "defaults", "panel", "scenario",
    "baseline", "matrix", "loans", "capital", "losses", "bad_loans", "system",
)  # fmt: skip


@dataclass(frozen=True)
class Hints:
    """The reading flags. Each field is the flag of its name, and None leaves it to the data.

    `columns` is `--column ROLE=HEADING`; an empty heading says that no column has the role. A role,
    sheet or unit of rates applies to every file of a command, unless it starts with one file's
    flag, as in 'baseline:Base'.
    """

    decimal: str | None = None
    dates: str | None = None
    rates: str | None = None
    gdp_is: str | None = None
    matrix_is: str | None = None
    sheet: str | Sequence[str] | None = None
    table: str | None = None  # which of several matrices, counted from 1
    columns: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, supplied: "Mapping[str, Any] | Hints | None") -> "Hints":
        """Check a user's hints. Readers that take them as keywords also accept `hints={...}`."""
        if isinstance(supplied, Hints):
            return supplied
        hints = dict(supplied or {})
        hints |= hints.pop("hints", None) or {}
        names = [field.name for field in fields(cls)]
        for name, value in hints.items():
            if name not in names:
                raise InputError(
                    f"Unknown reading hint '{name}'. Did you mean '{nearest(name, names)}'?"
                )
            choice = split_file(str(value))[1] if name == "rates" else value
            if value is not None and choice not in CHOICES.get(name, [choice]):
                raise InputError(
                    f"{flag(name)} cannot be '{value}': use {' or '.join(CHOICES[name])}."
                )
        hints["columns"] = _checked_columns(hints.get("columns") or {})
        return cls(**hints)

    @property
    def sheets(self) -> list[str]:
        if isinstance(self.sheet, list | tuple):
            return list(map(str, self.sheet))
        return [str(self.sheet)] if self.sheet else []

    def heading(self, role: str) -> str | None:
        """The heading that the user gave to a role: '' for no column, None if nothing was said."""
        return self.columns.get(_SYNONYMS.get(role, role))

    def for_file(self, name: str | None) -> "Hints":
        """The hints for the file of one flag. Its own take the place of the general ones."""
        roles = [(*split_file(role), heading) for role, heading in self.columns.items()]
        columns = {r: h for wanted in (None, name) for file, r, h in roles if file == wanted}
        sheets = list(map(split_file, self.sheets))
        specific, general = ([s for file, s in sheets if file == wanted] for wanted in (name, None))
        file, unit = split_file(self.rates or "")
        rates = unit if unit and file in (None, name) else None
        return replace(self, columns=columns, sheet=specific or general or None, rates=rates)

    def flags(self) -> list[str]:
        """The hints as words of a command line."""
        repeated = {"sheet": self.sheets, "columns": [f"{r}={h}" for r, h in self.columns.items()]}
        return [
            word
            for name, value in vars(self).items()
            for text in repeated.get(name, [value] if value else [])
            for word in (flag(name), str(text))
        ]


def flag(name: str) -> str:
    return "--column" if name == "columns" else "--" + name.replace("_", "-")


def column_flag(role: str, heading: str = "HEADING") -> str:
    """`--column ROLE=HEADING`, quoted so that it can be pasted."""
    return command_line(["--column", f"{role}={heading}"])


def split_file(text: str) -> tuple[str | None, str]:
    """Split 'nominal-gdp:TEXT' into a file's name and the rest. Other texts have no file."""
    prefix, colon, rest = text.partition(":")
    name = prefix.strip().lower().replace("-", "_")
    return (name, rest) if colon and name in _FILES else (None, text)


def _checked_columns(columns: Any) -> dict[str, str]:
    if not isinstance(columns, Mapping):
        raise InputError("The hint 'columns' must map roles to headings, as in {'pd': 'PD_1Y'}.")
    known = [role for roles in ROLES.values() for role in roles]
    checked = {}
    for written, heading in columns.items():
        file, role = split_file(str(written))
        role = role.strip().lower().replace("-", "_")
        if (role := _SYNONYMS.get(role, role)) not in known:
            raise InputError(
                f"--column has no role '{written}'. Did you mean '{nearest(role, known)}'?"
            )
        checked[f"{file}:{role}" if file else role] = (
            "" if heading is None else str(heading).strip()
        )
    return checked


NO_HINTS = Hints()
