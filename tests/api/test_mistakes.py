"""A slip in a call or a file gets an error that says how to mend it."""

import inspect

import pandas as pd
import pytest

import creditcycle as cc

PUBLIC = [
    getattr(module, name) for module in (cc, cc.figures, cc.methods) for name in module.__all__
]
TAKE_RESULTS = [
    thing
    for thing in PUBLIC
    if inspect.isfunction(thing) and "results" in inspect.signature(thing).parameters
]
DEEP = "[" * 5000 + "]" * 5000


@pytest.mark.parametrize("function", TAKE_RESULTS, ids=lambda function: function.__name__)
def test_what_is_not_results_is_refused(function):
    with pytest.raises(cc.InputError, match=r"load\('folder'\)"):
        function("folder")
    with pytest.raises(cc.InputError, match="not a DataFrame"):
        function(pd.DataFrame())


def test_a_replay_must_be_results_too(small, tmp_path):
    with pytest.raises(cc.InputError, match=r"load\('folder'\)"):
        cc.report(cc.compare("basel1", **small), tmp_path / "report.html", replay="folder")


@pytest.mark.parametrize("option", ["robust", "equal_capital"])
def test_an_option_that_is_only_for_compare_says_so(option):
    with pytest.raises(cc.InputError, match=f"`{option}` does not go with"):
        cc.sweep("basel1", {"banks.buffer": [0.02]}, **{option: True})
    with pytest.raises(cc.InputError, match=f"`{option}` does not go with"):
        cc.explain("basel1", **{option: True})


@pytest.mark.parametrize(
    "text", [f"a = {DEEP}", "a = " + "{a = " * 5000, "a." * 2000 + "a = 1"], ids=range(3)
)
def test_deeply_nested_toml(cli, tmp_path, text):
    (tmp_path / "deep.toml").write_text(text)
    assert "deep.toml nests" in cli("run", "deep.toml", status=2).err
    assert "deep.toml nests" in cli("compare", "basel1", "--economy", "deep.toml", status=2).err


def test_deeply_nested_json(cli, tmp_path):
    (tmp_path / "manifest.json").write_text(DEEP)
    assert "manifest.json is damaged" in cli("report", tmp_path, status=2).err
    for depth in (500, 5000):
        scale = "ratings.scale=" + "[" * depth + "]" * depth
        assert "ratings.scale" in cli("compare", "basel1", "--set", scale, status=2).err
