"""A matrix gives the same ratings in order of quality, wherever and however it is laid out."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.data.inspection import inspect
from creditcycle.data.loans.matrices import as_quarterly, parse_matrix
from creditcycle.data.parsing.hints import NO_HINTS, Hints
from creditcycle.data.parsing.tables import read_grid


def matrix(names):
    """Each rating defaults a point more often than the one before."""
    defaults = np.arange(1, len(names) + 1)
    return pd.DataFrame(np.diag(99 - len(names) - defaults + 1) + 1, names, names).assign(
        D=defaults
    )


@pytest.mark.parametrize(
    "scale",
    [
        "AAA AA A BBB BB B CCC",
        "AA+ AA AA- A+ A A- CCC+ CCC- CC C",
        "Aaa Aa1 Aa3 A2 Baa1 Ba1 B3 Caa1 Ca",
        "R1 R2 R9 R10 R11",
    ],
)
def test_a_known_scale_in_alphabetical_order_is_sorted(scale):
    table = matrix(scale.split())
    pivoted = table.sort_index().sort_index(axis=1)
    pd.testing.assert_frame_equal(cc.read_matrix(pivoted), cc.read_matrix(table))
    assert list(cc.read_matrix(pivoted).index[:-1]) == scale.split()
    noted = ["put in order" in "".join(inspect(t, (), NO_HINTS)) for t in (pivoted, table)]
    assert noted == [True, False]


def test_unknown_labels_get_a_note_if_defaults_do_not_rise():
    table = matrix(["strong", "good", "fair", "weak"])
    said = ["".join(inspect(t, (), NO_HINTS)) for t in (table.sort_index(), table)]
    assert ["'good' defaults less" in text for text in said] == [True, False]


def saved(tmp_path, *tables):
    """Tables side by side, with an empty column between them."""
    lines = zip(*(table.to_csv().splitlines() for table in tables), strict=True)
    (file := tmp_path / "sheet.csv").write_text("\n".join(map(",,".join, lines)))
    return file


def test_a_matrix_may_stand_beside_other_tables(tmp_path):
    first, second = matrix(["A", "BBB", "BB"]), matrix(["BB", "B", "CCC"])
    shares = pd.DataFrame({"Share of book": [0.3, 0.45, 0.25]}, first.index)
    assert cc.read_matrix(saved(tmp_path, shares, first)).equals(cc.read_matrix(first))
    with pytest.raises(cc.InputError, match=r"2 matrices.*--table"):
        cc.read_matrix(file := saved(tmp_path, first, second))
    assert cc.read_matrix(file, table="2").equals(cc.read_matrix(second))


def test_a_title_gives_the_period_of_its_own_matrix_only(tmp_path):
    def quarterly(text, **hints):
        (file := tmp_path / "matrix.csv").write_text(text)
        return as_quarterly(grid := read_grid(file, Hints.of(hints)), parse_matrix(grid))

    annual = ",A,BB,B,D\nA,88,10,1,1\nBB,4,88,4,4\nB,0,4,88,8\n"
    by_quarter = ",A,BB,B,D\nA,97,3,0,0\nBB,1,97,1,1\nB,0,1,97,2\n"
    with pytest.raises(cc.InputError, match="covers 60 months"):
        quarterly("Five-year transitions\n" + annual)
    both = "Annual\n" + annual + "Quarterly\n" + by_quarter
    assert quarterly(both, table="2").at["B", "D"] == pytest.approx(0.02)
