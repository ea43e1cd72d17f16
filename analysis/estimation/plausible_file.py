"""A file of plausible economies, as `plausible` writes it and `--robust` runs it."""

from dataclasses import replace
from math import isclose
from typing import Any

import pandas as pd

from ...abm.economy.economies import Economy
from ...core.errors import InputError, nearest
from ...data.parsing.grid import Grid
from ...data.parsing.numbers import parse_numbers
from ...data.parsing.tables import Table, read_grid
from ...runs.plan.experiment import Experiment
from .plausible import SCORES, shipped_economies

_KEPT_WORDS = {"true": True, "1": True, "false": False, "0": False}


def with_plausible_file(experiment: Experiment, file: Table) -> Experiment:
    """The experiment with this file's economies as an input, in place of the shipped ones."""
    grid = read_grid(file)
    members = _members(grid, experiment.economy)
    _check_belongs(grid, members.iloc[0].to_dict(), experiment.economy)
    inputs = replace(
        experiment.inputs,
        sources=experiment.inputs.sources | {"plausible": grid.source},
        notes=[*experiment.inputs.notes, *grid.notes],
        plausible=members,
    )
    return replace(experiment, inputs=inputs)


def _members(grid: Grid, economy: Economy) -> pd.DataFrame:
    """The settings of each economy that is kept. The first is the one that they were made for."""
    headings = list(grid.cells.iloc[0])
    varied = shipped_economies(economy)
    for heading in headings:
        if heading not in (known := [*varied, *SCORES, "kept"]):
            raise InputError(
                f"{grid.name} has a column '{heading}', which a plausible economy does not vary. "
                f"Did you mean '{nearest(heading, known)}'? Give a file that "
                "`creditcycle plausible` wrote."
            )
        if headings.count(heading) > 1:
            raise InputError(f"{grid.name} has two columns headed '{heading}'. Keep one.")
    cells = grid.cells.iloc[1:].set_axis(headings, axis=1)
    cells = _kept_rows(grid, cells).drop(columns=[*SCORES, "kept"], errors="ignore")
    members = pd.DataFrame(
        {
            key: parse_numbers(grid, column, key) if varied[key].dtype.kind == "f" else column
            for key, column in cells.items()
        }
    ).drop_duplicates()
    if len(members) < 2:
        raise InputError(
            f"{grid.name} keeps fewer than two different economies, so it gives no range. Run "
            "`creditcycle plausible` again with a larger --count."
        )
    settings = economy.settings
    for row, member in members.iterrows():
        if (empty := member.isna()).any():
            raise grid.error(row, empty.idxmax(), "there is no value. Give one in every row.")
        try:
            settings.changed(member.to_dict())
        except InputError as error:
            raise InputError(f"{grid.name}, row {row}: {error}") from None
    return members


def _kept_rows(grid: Grid, cells: pd.DataFrame) -> pd.DataFrame:
    if "kept" not in cells or cells.empty:
        return cells
    kept = cells["kept"].str.lower().map(_KEPT_WORDS)
    if kept.isna().any():
        row = kept.isna().idxmax()
        raise grid.error(row, "kept", f"'{cells.at[row, 'kept']}' is not True or False.")
    if not kept.iloc[0]:
        raise grid.error(kept.index[0], "kept", "the first row is the economy itself. Keep it.")
    return cells[kept.astype(bool)]


def _check_belongs(grid: Grid, centre: dict[str, Any], economy: Economy) -> None:
    """Refuse the neighbours of another estimate. An economy edited since its fit gets a note."""
    values = economy.settings.flat()
    if not (differing := [key for key in centre if not _same(centre[key], values[key])]):
        return
    key = differing[0]
    example = f"{key} is {centre[key]} in its first row, and {values[key]} in '{economy.name}'"
    estimates = economy.record.get("estimates", {})
    fitted = zip(estimates.get("setting", []), estimates.get("value", []), strict=False)
    agreeing = [_same(centre[key], value) for key, value in fitted if key in centre]
    if not (agreeing and all(agreeing)):
        raise InputError(
            f"{grid.name} was made for another economy: {example}. Name that economy with "
            "--economy, or run `creditcycle plausible` for this one."
        )
    grid.note(
        f"{example}. Its economies are moved by such differences, so they may no longer fit the "
        "data."
    )


def _same(one: Any, other: Any) -> bool:
    """An economy's record is rounded, so what is derived from it differs in the fourth decimal."""
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return isclose(one, other, rel_tol=1e-3, abs_tol=2e-4)
