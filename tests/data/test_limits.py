"""Limits on settings files and folders, and the messages that name them."""

import errno
import os
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.settings import Settings
from creditcycle.core.toml import read_toml, toml_value
from creditcycle.runs.experiment_file import read_experiment
from creditcycle.runs.store.locks import held_alone


@pytest.mark.parametrize("line", ["{} = 1", "[{}]", "x = {{{} = 1}}"])
@pytest.mark.parametrize("part", ["a", ' "a#" ', "'a'"])
def test_a_key_of_many_parts_is_refused_before_it_is_parsed(tmp_path, monkeypatch, line, part):
    monkeypatch.delattr(tomllib, "loads")
    (file := tmp_path / "deep.toml").write_text(line.format(".".join([part] * 10_000)))
    with pytest.raises(cc.InputError, match="more than 20 deep"):
        read_toml(file, 1)


def test_dots_in_text_and_comments_are_not_keys(tmp_path):
    dots = "a." * 50
    text = f'# {dots}\nx = "\\"{dots}"\ny = """\n{dots}"""\nz = [{"0.5, " * 50}]'
    (file := tmp_path / "flat.toml").write_text(text)
    assert read_toml(file, 1) == {"x": '"' + dots, "y": dots, "z": [0.5] * 50}


def test_a_large_settings_file_is_told_its_size_and_a_fix_that_suits_it(tmp_path):
    (file := tmp_path / "large.toml").write_bytes(b"#" * 5_300_000)
    with pytest.raises(cc.InputError, match=r"holds 5\.3 MB, and the limit is 5 MB\. Settings"):
        read_toml(file, 1)


@pytest.mark.filterwarnings("error")
def test_a_read_only_folder_is_not_blamed_on_locks(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(cc.InputError, match=r"Cannot write to .*Read-only"), held_alone(tmp_path):
        pass


def test_an_estimate_and_its_margin_are_saved_as_numbers(tmp_path):
    table = pd.DataFrame({"regime": ["+a", "b", "c"], "gain": ["+4.05 ± 8.04", "−1.20", "n/a"]})
    cc.save_table(table, file := tmp_path / "table.csv")
    lines = Path(file).read_text("utf-8-sig").splitlines()
    assert lines == ["regime,gain,gain (±)", "'+a,4.05,8.04", "b,-1.20,", "c,,"]


def test_a_segment_may_have_a_dot_in_its_name(tmp_path, small):
    usual = {key: value for key, value in Settings().flat().items() if "segments.small." in key}
    lines = [f"{key.split('.')[2]} = {toml_value(value)}" for key, value in usual.items()]
    text = 'regimes = ["basel1"]\n[segments."sme 2.5m"]\n' + "\n".join(lines)
    (file := tmp_path / "run.toml").write_text(text)
    cc.compare(**read_experiment(file), **small, out=tmp_path / "out", report=False)
    assert "sme 2.5m" in set(cc.load(tmp_path / "out").borrowers["group"])
