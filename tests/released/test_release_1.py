"""Programs written against the first release keep working, and keep their numbers.

release_1.json is what this file prints when run as a script on that release. It guards
compatibility only, and is never regenerated.
"""

import inspect
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer

import creditcycle as cc
from creditcycle.cli.app import app

HERE = Path(__file__).parent
# Its default of 50 stood for an unknown turnover, which None now does.
SAME_MEANING = {("policies.standardised_risk_weight", "turnover")}
# The intervals that covered too rarely. On two paths, the others are as they were.
CORRECTED = re.compile(r"(rationing|crisis_\w+|failure_\w+|(calm|downturn)_\w+)_(low|high)$")
SMALL = {"paths": 2, "firms": 400, "banks": 4, "jobs": 1, "progress": False}


def public_objects():
    found = {name: getattr(cc, name) for name in cc.__all__}
    for module in ("figures", "methods", "policies"):
        inside = found.pop(module)
        found |= {f"{module}.{name}": getattr(inside, name) for name in inside.__all__}
    return found


def parameters(function):
    try:
        declared = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's
        return []
    return [[p.name, p.kind.name, re.sub(r" at 0x\w+", "", repr(p.default))] for p in declared]


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: {p.opts[0]: [p.required, str(p.default)] for p in command.params}
        for name, command in commands.items()
    }


def attributes():
    """Of the objects that the manual hands to users, and to their rules."""
    books = []

    class Reader(cc.Multiplier):
        def scale(self, book):
            books.append(book)
            return 1.0

    model = cc.BankingModel(cc.Regime("basel1", Reader()), rng=1, settings={"firms.count": 50})
    results = cc.compare("basel1", quarters=4, **SMALL)
    objects = {
        "model": model,
        "bank": model.banks[0],
        "firms": model.firms,
        "firm": model.firms[0],
        "regime": model.regime,
        "results": results,
        "book": books[-1],
        "published": books[-1].published,
        "forecast": books[-1].forecast,
    }
    from_mesa = set(dir(type(model).__mro__[1](rng=0)))
    return {
        label: [n for n in dir(thing) if n[0] != "_" and (thing is not model or n not in from_mesa)]
        for label, thing in objects.items()
    }


def from_tape():
    tape = pd.DataFrame(
        {"exposure": range(1, 91), "rating": ["A", "BB", "B"] * 30, "bank": ["x", "y"] * 45}
    )
    return cc.compare("basel3+cecl", loans=tape, paths=2, quarters=24, jobs=1, progress=False)


def from_file():
    from creditcycle.runs.experiment_file import read_experiment

    file = read_experiment(HERE / "format_1" / "experiment.toml")
    return cc.compare(**file, jobs=1, progress=False)


MIXED = {
    "banks.sizes": [3, 1],
    "banks.buffers": [0.01, 0.03, 0.05],
    "banks.pricing": ["flat", "risk-based"],
    "banks.issuance": 0.1,
    "banks.usual_payout": 0.3,
    "basel3.leverage": 0.001,  # so that it plays no part in the payout limit, which was corrected
}
EVENTS = {
    "up": {"action": "requirement", "at": 3, "size": 0.01},
    "slump": {"action": "recession", "at": 6},
    "change": {"action": "switch", "at": 12, "regime": "basel2-irb+var-buffer"},
}
RUNS = {
    "mixed banks": lambda: cc.compare(
        ["basel2-mixed+dynamic", "basel3-sa/basel3+cecl+ccyb", "basel2-irb+average-pd+ar"],
        quarters=60,
        settings=MIXED,
        **SMALL,
    ),
    "replay": lambda: cc.compare(
        ["basel1", "basel2-irb", "basel3+ccyb"], gdp="us", quarters=8, **SMALL
    ),
    "sweep": lambda: cc.sweep(
        "basel2-irb+multiplier", {"multiplier.alpha": [0, 0.2]}, quarters=40, **SMALL
    ),
    "events": lambda: cc.compare("basel1", quarters=32, settings={"events": EVENTS}, **SMALL),
    "loan tape": from_tape,
    "experiment file": from_file,
}


def digest(results):
    """Each column's mean, and a mean weighted by row, which notices a change of order."""
    tables = {name: getattr(results, name) for name in ("system", "banks", "borrowers", "links")}
    tables["summary"] = cc.summarise(results)
    found = {}
    for name, table in tables.items():
        numbers = table.select_dtypes(["number", "bool"]).astype(float).fillna(0)
        weights = np.arange(1, len(numbers) + 1)
        for column, values in numbers.items():
            means = values.mean(), np.average(values, weights=weights)
            found[f"{name}.{column}"] = [float(f"{mean:.10g}") for mean in means]
    return found


def buffer_size():
    size = cc.methods.size_buffer(paths=2000)
    return [size.minimum_capital, size.buffer, size.capital_ratio]


def still_right(record):
    return {name: value for name, value in record.items() if not CORRECTED.search(name)}


def read_record(name):
    return json.loads((HERE / name).read_text(encoding="utf-8"), object_hook=still_right)


@pytest.fixture(scope="module")
def released():
    return read_record("release_1.json")


def test_every_function_takes_what_it_took(released):
    objects = public_objects()
    for name, then in released["parameters"].items():
        now = {p[0]: p for p in parameters(objects[name])}
        places = list(now)
        for place, (parameter, kind, default) in enumerate(then):
            assert now[parameter][1] == kind, (name, parameter)
            same = now[parameter][2] == default or (name, parameter) in SAME_MEANING
            assert same or "empty" in default, (name, parameter)
            assert kind != "POSITIONAL_OR_KEYWORD" or places[place] == parameter
        added = [p for p in now.values() if p[0] not in [old[0] for old in then]]
        assert not [p for p in added if "empty" in p[2] and "VAR" not in p[1]], name


def test_every_command_takes_what_it_took(released):
    commands = flags()
    for name, then in released["flags"].items():
        for flag, (required, default) in then.items():
            assert required or commands[name][flag] == [False, default], (name, flag)
            assert flag in commands[name]
        assert not [f for f, (required, _) in commands[name].items() if required and f not in then]


def test_objects_have_the_attributes_they_had(released):
    now = attributes()
    for label, then in released["attributes"].items():
        assert not set(then) - set(now[label]), label


def test_settings_keep_their_defaults(released):
    now = cc.BankingModel(rng=1).settings.flat()
    assert {key: now[key] for key in released["settings"]} == released["settings"]


@pytest.mark.parametrize("name", RUNS)
def test_runs_give_the_numbers_they_gave(released, name):
    now = digest(RUNS[name]())
    for column, then in released["runs"][name].items():
        assert now[column] == pytest.approx(then, rel=1e-6, abs=1e-12), column


def test_a_buffer_is_sized_as_it_was(released):
    assert buffer_size() == pytest.approx(released["buffer"], rel=1e-6)


if __name__ == "__main__":
    record = {
        "parameters": {name: parameters(thing) for name, thing in public_objects().items()},
        "flags": flags(),
        "attributes": attributes(),
        "settings": cc.BankingModel(rng=1).settings.flat(),
        "runs": {name: digest(run()) for name, run in RUNS.items()},
        "buffer": buffer_size(),
    }
    print("{\n" + ",\n".join(f'"{k}": {json.dumps(v)}' for k, v in record.items()) + "\n}")
