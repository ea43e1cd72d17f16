"""Reading a loan tape's cells as amounts, rates, classes and ratings."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args
from unicodedata import normalize

import pandas as pd

from ...core.errors import InputError
from ..parsing.columns import Columns
from ..parsing.headings import CURRENCIES, Heading
from ..parsing.hints import NO_HINTS, Hints, column_flag
from ..parsing.numbers import is_missing, is_number, marked_whole, parse_numbers, parse_rates
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key, says, words
from .classes import (
    ExposureClass,
    approach,
    collateral_type,
    corporate_kind,
    exposure_class,
    is_trade,
)
from .ratings import DEFAULTED, UNRATED, letter_grade
from .roles import baseline_loss_headings, find_loans, note_doubtful_columns

DEFAULTS = {"lgd": 0.45, "maturity": 2.5, "turnover": 50.0, "class": "corporate"}
_SUBORDINATED_LGD = 0.75  # under the foundation approach
_BY_LETTER = {"m": 12, "q": 4, "w": 52, "d": 365}
_SUBORDINATED = "sub(ord(inated|ination)?)?|junior|mezz(anine)?"
_CURRENCY = "currency|ccy|curr?|denomination"
_FLAGS = dict.fromkeys(
    ("1", "1.0", "true", "yes", "y", "t", "x", "d", "default", "defaulted"), True
)
_FLAGS |= dict.fromkeys(("0", "0.0", "false", "no", "n", "f", "performing"), False)
_FLAGS |= {"wahr": True, "falsch": False, "non-performing": True}


def read_loans(file: Table, **hints: Any) -> pd.DataFrame:
    """Read a loan tape.

    Parameters
    ----------
    file : path or DataFrame
        A table with an exposure and a PD or rating for each loan, and any of the optional columns.
    **hints
        What the data leave in doubt, such as rates="percent", decimal="comma", sheet="Loans" or
        columns={"pd": "PD_1Y"}.

    Returns
    -------
    DataFrame
        The columns under their standard names. Rates are fractions, `grade` is the rating without
        its notch, and empty cells stay empty.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd
    >>> tape = pd.DataFrame({"EAD": [100, 200], "PD (%)": [0.5, 2.0]})
    >>> cc.read_loans(tape)["pd"].tolist()
    [0.005, 0.02]
    """
    return parse_loans(find_loans(read_grid(file, Hints.of(hints), "loans"))).reset_index(drop=True)


def parse_loans(tape: Columns) -> pd.DataFrame:
    """The values of the columns that have a role, by row number in the file."""
    note_doubtful_columns(tape)
    loans = pd.DataFrame({"exposure": tape.amounts("exposure", required=True)})
    for name in filter(tape.__contains__, ("pd", "lgd", "loss_rate", "ccf")):
        loans[name] = _loss_rates(tape) if name == "loss_rate" else tape.rates(name, name != "pd")
    if "pd" in tape and (times := Heading(tape.heading("pd")).per_year) != 1:
        tape.grid.note(f"'{tape.heading('pd')}' is compounded to give a year's PD.")
        loans["pd"] = 1 - (1 - loans["pd"]) ** times
    _fill_lgds(tape, loans)
    for name in filter(tape.__contains__, ("undrawn", "collateral", "provisions")):
        loans[name] = tape.in_unit_of(name, tape.heading("exposure")) * tape.amounts(name)
    for name in filter(tape.__contains__, ("defaulted", "transactor", "large_institution")):
        loans[name] = _translated(tape, name, lambda text: _FLAGS.get(text.lower()), "1 or 0").eq(
            True
        )
    for name, read in _READERS.items():
        if name in tape:
            loans[name] = read(tape)
    if "maturity_months" in tape and "maturity" not in tape:
        loans["maturity"] = _maturities(tape, "maturity_months")
    for name in filter(tape.__contains__, ("financial", "specialised_lending", "cancellable")):
        if (flags := _optional_flags(tape, name)) is not None:
            loans[name] = flags
    if "approach" in tape and (approaches := _approaches(tape)) is not None:
        loans["approach"] = approaches
        if "rwa" in tape:
            rwa = tape.in_unit_of("rwa", tape.heading("exposure")) * tape.amounts("rwa")
            stated = (approaches == "standardised") & (loans["exposure"] > 0)
            loans["reported_weight"] = (rwa / loans["exposure"]).where(stated)
    if "class" in tape:
        _flag_corporate_kinds(tape, loans)
    if (years := _baseline_losses(tape)) is not None:
        loans["loss_rate"] = years
    if "loss_rate" not in loans:
        tape.require("pd", "rating")
    if "rating" in tape:
        loans["rating"], loans["grade"] = _ratings(tape, loans.reindex(columns=["pd"])["pd"])
    _check_sense(tape, loans)
    _note_currencies(tape)
    _note_repeats(tape)
    return loans


def completed(tape: Columns, loans: pd.DataFrame) -> pd.DataFrame:
    """The loans with every main column, and Basel's supervisory values in the empty cells."""
    main = ["exposure", "pd", "rating", "grade", *DEFAULTS, "bank"]
    loans = loans.reindex(columns=list(dict.fromkeys([*main, *loans])))
    for name, default in DEFAULTS.items():
        if missing := loans[name].isna().sum():
            gets = "count as large" if name == "turnover" else f"get {default}"
            tape.grid.note(f"{missing:,} of {len(loans):,} loans have no {name}, and {gets}.")
            kind = object if name == "class" else float
            loans[name] = loans[name].astype(kind).fillna(default)
    in_default = (loans["pd"] == 1) | loans.get("defaulted", False)
    grade = loans["grade"].astype(object).fillna(UNRATED).mask(in_default, DEFAULTED)
    pds = loans["pd"]
    if "loss_rate" in loans:
        pds = pds.fillna((loans["loss_rate"] / loans["lgd"]).clip(upper=0.99))
    return loans.assign(
        grade=grade,
        pd=pds.mask(grade == DEFAULTED, 1.0),
        bank=loans["bank"].astype(object).fillna("all"),
    )


def require_pds(tape: Columns, pds: pd.Series) -> None:
    name = next(name for name in ("pd", "rating", "loss_rate", "exposure") if name in tape)
    tape.refuse(name, pds.isna(), "leaves this loan with neither a PD nor a rating.")


def _optional_flags(tape: Columns, name: str) -> pd.Series | None:
    """A column of yes or no, with its blanks kept. One that holds anything else is not used."""
    cells = _cells_or_missing(tape, name)
    flags = cells.astype(object).map(lambda text: _FLAGS.get(text.lower()), na_action="ignore")
    if (unknown := cells.notna() & flags.isna()).any():
        tape.grid.note(
            f"column '{tape.heading(name)}' is not used, since '{cells[unknown.idxmax()]}' in row "
            f"{unknown.idxmax()} is not 1 or 0."
        )
        return None
    return flags.astype("boolean")


def _approaches(tape: Columns) -> pd.Series | None:
    """'irb', 'standardised' or empty. A column that names neither is about something else."""
    if any(map(approach, tape.text("approach").unique())):
        return _translated(tape, "approach", approach, "irb or standardised")
    tape.grid.note(f"'{tape.heading('approach')}' is not used: no cell says irb or standardised.")
    return None


def _flag_corporate_kinds(tape: Columns, loans: pd.DataFrame) -> None:
    """A label such as 'Corporates: specialised lending' sets the flag that it names."""
    labels = tape.text("class")
    corporate = [label for label in labels.unique() if exposure_class(label) == "corporate"]
    for kind in dict.fromkeys(filter(None, map(corporate_kind, corporate))):
        named = labels.isin([label for label in corporate if corporate_kind(label) == kind])
        loans[kind] = named.astype("boolean") | loans.get(kind, False)


def _fill_lgds(tape: Columns, loans: pd.DataFrame) -> None:
    """An LGD that is not given is 1 − the recovery rate, or else 75% for a subordinated loan."""
    if not ("recovery_rate" in tape or "seniority" in tape):
        return
    lgd = loans.reindex(columns=["lgd"])["lgd"]
    if "recovery_rate" in tape and lgd.isna().any():
        heading = tape.heading("recovery_rate")
        try:
            lgd = lgd.fillna(1 - tape.rates("recovery_rate", large=True))
            tape.grid.note(f"an LGD that is not given is 1 less '{heading}'.")
        except InputError as problem:
            tape.grid.notes.append(f"{problem} Until then, '{heading}' is not used.")
    if "seniority" in tape:
        cells, heading = tape.text("seniority"), tape.heading("seniority")
        flagged = [text for text in cells.unique() if _FLAGS.get(text.lower())]
        labels = [text for text in cells.unique() if says(text, _SUBORDINATED)]
        junior = cells.isin(labels + flagged * says(heading, _SUBORDINATED)) & lgd.isna()
        if lgd.isna().any():
            tape.grid.note(
                f"by '{heading}', {junior.sum():,} loans with no LGD are subordinated, and get "
                f"{_SUBORDINATED_LGD}. The foundation approach still takes them as senior."
            )
        lgd = lgd.mask(junior, _SUBORDINATED_LGD)
    if lgd.notna().any():
        loans["lgd"] = lgd


def _note_repeats(tape: Columns) -> None:
    if "id" not in tape:
        return
    keys = tape.body[[tape.numbers[role] for role in ("id", "bank") if role in tape]]
    if (repeats := keys.duplicated() & ~is_missing(tape.text("id"))).any():
        row = repeats.idxmax()
        tape.grid.note(
            f"row {row} repeats '{tape.text('id')[row]}' under '{tape.heading('id')}'. Each row "
            f"counts as a loan, so delete any copies. Rows that repeat an id: {repeats.sum():,}."
        )


def _maturities(tape: Columns, role: str = "maturity") -> pd.Series:
    """Residual maturities in years, from the unit that the role or the heading gives."""
    values, heading = tape.amounts(role), tape.heading(role)
    if periods := Heading(f"{role} {heading}").time_unit or _by_letter(tape, values):
        tape.grid.note(f"'{heading}' is turned into years.")
        values = values / periods
    months = f" If it is in months, add {column_flag('maturity_months', heading)}."
    tape.refuse(role, values > 50, f"is over 50 years.{'' if periods else months}")
    return values


def _by_letter(tape: Columns, values: pd.Series) -> int:
    """The periods in a year of a maturity whose heading ends in a letter, such as '(m)', or 0.

    A capital M is also Basel's symbol for the maturity in years, which is at most 5.
    """
    heading = tape.heading("maturity")
    letter = re.search(r"[\W_]([mqwd])\W*$", heading, re.I)
    if not letter or says(heading, "years?|yrs?") or tape.grid.hints.heading("maturity"):
        return 0
    if letter[1] != "M":
        return _BY_LETTER[letter[1].lower()]
    months = column_flag("maturity_months", heading)
    if values.max() > 5:
        raise InputError(
            f"{tape.grid.name}: '{heading}' may be in months or in years. For months, add "
            f"{months}. For years, add {column_flag('maturity', heading)}"
        )
    tape.grid.note(f"'{heading}' is read as years. If it is in months, add {months}")
    return 0


def _note_currencies(tape: Columns) -> None:
    """Say so if a column of currencies, the amounts' signs or their headings name several."""
    amounts = list(filter(tape.__contains__, ("exposure", "undrawn", "collateral", "provisions")))
    codes = {code: code for code in CURRENCIES.values()} | CURRENCIES
    headings = words(" ".join(map(tape.heading, amounts))).upper().split()
    signs = [s for s in "€$£¥" for r in amounts if tape.text(r).str.contains(s, regex=False).any()]
    named = {
        "the amounts' headings name": {codes[word] for word in headings if word in codes},
        "the amounts are marked with": set(signs),
    }
    for number, heading in tape.unused().items():
        if says(heading, _CURRENCY):
            cells = tape.body[number].drop_duplicates()
            labels = cells[~is_missing(cells) & ~is_number(cells)].str.upper()
            named[f"column '{heading}' has"] = {codes.get(label, label) for label in labels}
    for where, currencies in named.items():
        if len(currencies) > 1:
            tape.grid.note(
                f"{where} several currencies ({', '.join(sorted(currencies)[:5])}), and amounts "
                "are added up as they stand. Convert them to one, unless that has been done."
            )


def _turnover(tape: Columns) -> pd.Series:
    """Annual sales in millions, from the unit that the heading gives."""
    values, heading = tape.amounts("turnover"), tape.heading("turnover")
    whole_euros = says(heading, "eur|euros?|€") and values.median() > 1e5  # too large for millions
    if (scale := Heading(heading).scale or (1 if whole_euros else 1e6)) != 1e6:
        tape.grid.note(f"'{heading}' is turned into millions.")
        values = values * scale / 1e6
    tape.refuse("turnover", values > 7e5, "is not in millions of euros.")
    return values * tape.per_year("turnover")


def _loan_to_value(tape: Columns) -> pd.Series:
    """Loan-to-value ratios as fractions. Unlike other rates, they can pass 100%."""
    values, heading = tape.amounts("ltv"), tape.heading("ltv")
    grid = tape.grid
    # --rates is for all of a tape's rates, so it decides only what this column leaves open.
    cells = tape.text("ltv")
    whole = marked_whole(replace(grid, hints=NO_HINTS), cells, heading)
    if whole is None and values.median() > 3:
        whole = 100
    elif whole is None and Heading(heading).percent and values.any():
        whole = marked_whole(grid, cells, heading)
        if whole is None:
            typical = values.median()
            raise grid.ask_rates(f"'{heading}' says percent, yet its typical value is {typical:g}.")
    if whole == 100:
        grid.note(f"'{heading}' is read as percent.")
    values = values / (whole or 1)
    tape.refuse("ltv", values > 5, "is over 500%, so the column mixes units.")
    return values


def _loss_rates(tape: Columns) -> pd.Series:
    """In calm years recoveries can exceed charge-offs, which is taken as no loss."""
    cells, heading = tape.text("loss_rate"), tape.heading("loss_rate")
    if (negative := parse_numbers(tape.grid, cells, heading) < 0).any():
        tape.grid.note(f"{negative.sum():,} loss rates are below zero, and are taken as zero.")
    return parse_rates(tape.grid, cells.mask(negative, "0"), heading) * tape.per_year("loss_rate")


def _obligors(tape: Columns) -> pd.Series:
    counts = tape.amounts("obligors")
    tape.refuse("obligors", (counts < 1) | (counts % 1 > 0), "is not a count of 1 or more.")
    return counts


def _banks(tape: Columns) -> pd.Series:
    tape.refuse("bank", tape.text("bank") == "", "is missing.")
    names = tape.text("bank")
    first: dict[str, str] = {}
    names = names.map({name: first.setdefault(name_key(name), name) for name in names.unique()})
    alike: dict[str, str] = {}
    for name in first.values():
        if (other := alike.setdefault(words(normalize("NFKC", name)), name)) != name:
            tape.grid.note(f"'{other}' and '{name}' are two banks. If not, spell them alike.")
    return names


def _classes(tape: Columns) -> pd.Series:
    def translate(label: str) -> str | None:
        if not is_trade(label):
            return exposure_class(label)
        tape.grid.note(
            f"'{label}' names a trade, so its loans are corporate. For loans to individuals, "
            "write 'retail'."
        )
        return "corporate"

    *most, last = get_args(ExposureClass)
    return _translated(tape, "class", translate, f"{', '.join(most)} or {last}")


_READERS: dict[str, Callable[[Columns], pd.Series]] = {
    "turnover": _turnover,
    "maturity": _maturities,
    "class": _classes,
    "bank": _banks,
    "obligors": _obligors,
    "ltv": _loan_to_value,
    "collateral_type": lambda tape: _translated(
        tape, "collateral_type", collateral_type, "financial, receivables, real estate or other"
    ),
}


def _ratings(tape: Columns, pds: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Ratings as written, and their letter grades.

    A PD outranks a letter: if the two show that the scale is the bank's own, it is not used.
    """
    ratings = _cells_or_missing(tape, "rating")
    letters = {text: letter_grade(text) for text in ratings.dropna().unique()}
    grades = ratings.astype(object).map(letters).astype(object)
    unknown = ratings.notna() & grades.isna()
    has_pd = pds.notna()
    internal_scale = unknown | ((grades == DEFAULTED) & (pds < 1))
    problem = "is not an S&P, Fitch or Moody's rating, and the loan has no PD."
    tape.refuse("rating", unknown & ~has_pd, problem)
    if not internal_scale.any():
        return ratings, grades
    example = f"'{ratings[internal_scale.idxmax()]}' in row {internal_scale.idxmax()}"
    tape.refuse(
        "rating",
        ratings.notna() & ~has_pd,
        f"has no PD, and {example} shows that these are not agency ratings.",
    )
    tape.grid.note(f"{example} shows that the ratings are the bank's own, so only PDs are used.")
    return ratings, grades.where(ratings.isna(), UNRATED)


def _baseline_losses(tape: Columns) -> pd.Series | None:
    """The mean of a stress test's baseline impairment rates, given for several years."""
    if (headings := baseline_loss_headings(tape)).empty:
        return None
    tape.grid.note(f"the loss rate is the mean of {', '.join(headings)}.")
    years = [parse_rates(tape.grid, tape.body[n], heading) for n, heading in headings.items()]
    return pd.concat(years, axis=1).mean(axis=1)


def _check_sense(tape: Columns, loans: pd.DataFrame) -> None:
    """Refuse columns that contradict each other, and PDs that are too high to be fractions."""
    if "provisions" in loans:
        committed = loans.reindex(columns=["exposure", "undrawn"]).sum(axis=1)
        excessive = loans["provisions"] > committed * (1 + 1e-12)  # the sum may be rounded down
        tape.refuse("provisions", excessive, "exceeds the exposure.")
    if "collateral" in loans:
        kinds = loans.get("collateral_type", pd.Series(index=loans.index))
        problem = (
            f"has no kind of collateral. Name its column with {column_flag('collateral_type')}."
        )
        tape.refuse("collateral", (loans["collateral"] > 0) & kinds.isna(), problem)
    elif "collateral_type" in loans:
        tape.grid.note("collateral_type is not used, since no column gives the collateral's value.")
    if "pd" in loans and not tape.grid.hints.rates:
        performing = loans["pd"][
            (loans["pd"] < 1) & ~loans.get("defaulted", pd.Series(False, loans.index))
        ]
        doubtful = performing.size >= 3 and performing.median() > 0.2
        if (
            doubtful
            and tape.amounts("pd").max() <= 1
            and not marked_whole(tape.grid, tape.text("pd"), tape.heading("pd"))
        ):
            raise tape.grid.ask_rates(f"as fractions, the typical PD is {performing.median():.0%}.")


def _cells_or_missing(tape: Columns, name: str) -> pd.Series:
    return tape.text(name).mask(is_missing(tape.text(name)))


def _translated(
    tape: Columns, name: str, translate: Callable[[str], object], wanted: str
) -> pd.Series:
    """A column's labels in our terms. Each distinct label is translated once."""
    codes, distinct = tape.text(name).factorize()
    labels = pd.Series(distinct)
    filled = ~is_missing(labels)
    values = labels.astype(object).map({text: translate(text) for text in labels[filled]})
    rows = tape.body.index
    tape.refuse(name, (filled & values.isna()).take(codes).set_axis(rows), f"is not {wanted}.")
    return values.take(codes).set_axis(rows)
