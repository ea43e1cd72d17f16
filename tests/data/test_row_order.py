"""A simulation does not depend on the order of a tape's rows."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.data.loans.tape import read_tape


@pytest.fixture
def tape():
    random = np.random.default_rng(0)
    columns = {
        "bank": ["Bank 10", "bank 2", "Alpha"],
        "class": ["corporate", "mortgage"],
        "exposure": [10.1, 25.3, 70.7],
        "pd": [0.01, 0.05, np.nan],
        "rating": ["BB", "B"],
        "maturity": [1, 4, np.nan],
        "obligors": [1, 1, 5],
    }
    return pd.DataFrame({name: random.choice(values, 120) for name, values in columns.items()})


def test_shuffled_rows_give_the_same_simulation(tape):
    def simulate(loans):
        settings = {"run.quarters": 6, "banks.buffers": [0.01, 0.04]}
        model = cc.BankingModel("basel1/basel2-irb", rng=1, settings=settings, loans=loans)
        model.run_model()
        return model.to_frame()

    shuffled = tape.sample(frac=1, random_state=1)
    pd.testing.assert_frame_equal(simulate(shuffled), simulate(tape), check_exact=True)


def test_banks_are_numbered_by_name_with_a_note_if_the_file_lists_them_otherwise(tape):
    read = read_tape(tape.sort_values("bank"))
    assert read.banks == ["Alpha", "bank 2", "Bank 10"]
    assert any("by name: Alpha, bank 2, Bank 10" in note for note in read.notes)
    assert not any("by name" in note for note in read_tape(tape[tape.bank == "Alpha"]).notes)


def test_a_network_can_keep_the_order_of_the_file(tape):
    kept = read_tape(tape.drop(columns="obligors"), keep_order=True)
    assert kept.loans["exposure"].tolist() == tape["exposure"].tolist()
