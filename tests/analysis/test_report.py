"""The report, its figures and its tables."""

import re
from base64 import b64decode

import pandas as pd
import pytest
from matplotlib.figure import Figure

import creditcycle as cc
from creditcycle.analysis.measures.baselines import baseline_of
from creditcycle.analysis.reporting.findings import findings
from creditcycle.analysis.reporting.readouts.verdict import verdict
from creditcycle.analysis.reporting.studies import STUDIES


@pytest.mark.long
def test_users_text_stays_text(hostile):
    folder = hostile.folder
    html = (folder / "report.html").read_text(encoding="utf-8")
    assert "<script" not in html + hostile._repr_html_()
    assert "&lt;script&gt;alert(1)" in html
    pictures = [b64decode(code) for code in re.findall(r'base64,([^"]+)', html)]
    assert len(pictures) == 20 + 1  # the first is drawn again for a phone
    assert b"&lt;script&gt;" in pictures[0]
    assert not any(b"<script" in svg for svg in pictures)
    for file in folder.rglob("*.csv"):
        assert not re.search(r'(^|,)"?=', file.read_text(encoding="utf-8"), re.M), file
    assert "'=SUM(A1)" in (folder / "figures" / "cut_off_2.csv").read_text(encoding="utf-8")
    latex = (folder / "tables" / "scorecard.tex").read_text(encoding="utf-8")
    assert r"\$x\textasciicircum{}\$ &" in latex
    assert "$<$script$>$" in latex
    assert len(list(folder.parent.iterdir())) == 2
    assert all(re.fullmatch(r"[\w.-]+", file.name) for file in folder.rglob("*"))


def test_a_figure_draws_on_the_users_axes_and_saves_its_data(hostile, tmp_path):
    left, right = Figure((9, 3)).subplots(1, 2)
    assert cc.figures.volatility(hostile, left) is left
    assert cc.figures.fan(hostile, right) is right
    assert tuple(left.figure.get_size_inches()) == (9, 3)
    cc.figures.save(left, tmp_path / "both.pdf")
    assert (tmp_path / "both.pdf").read_bytes().startswith(b"%PDF")
    expected = cc.summarise(hostile)["credit_growth_sd"]
    assert pd.read_csv(tmp_path / "both.csv")["mean"].tolist() == pytest.approx(expected.tolist())


def test_each_finding_is_one_of_the_three_statements(small):
    twice = ["basel2-irb", cc.Regime("basel2-irb", name="same"), "basel1"]
    said = findings(cc.compare(twice, **small))
    assert "Under same, against basel2-irb, credit volatility is the same on every path" in said[1]
    assert "more paths are needed for" in said[1]  # three are too few for rare events
    assert re.search(r"capital held is [\d. ±]+ points higher", said[2])


@pytest.mark.long
def test_the_verdict_names_a_winner_only_beyond_chance(small):
    options = small | {"paths": 8, "quarters": 60}
    same = cc.compare(["basel2-irb", cc.Regime("basel2-irb", name="same")], **options)
    assert verdict(same)[0].endswith("credit volatility is the same on every path.")
    assert " to " not in verdict(same)[1]  # as in "7.5 to 7.5 points"
    tied = cc.compare(["basel2-irb", "basel1", cc.Regime("basel1", name="same")], **options)
    assert "least volatile" not in " ".join(verdict(tied))
    differing = cc.compare(["basel2-irb", "basel1"], **options | {"paths": 48})
    first, cost = verdict(differing)
    assert first.startswith("Credit is least volatile under basel1:")
    assert "more capital" in cost
    assert "<img" in differing._repr_html_()


def test_a_sweeps_figures(small):
    vary = {"banks.buffer": (0.01, 0.05), "lgd.form": ["resti", "repullo"]}
    sizes = small | {"quarters": 4, "settings": {"run.warmup": 0}}
    results = cc.sweep("basel1", vary, design="sobol", points=12, **sizes)
    curve = cc.figures.response_curve(results, Figure().add_subplot(), outcome="requirement")
    assert cc.figures.data(curve)["mean"].tolist() == pytest.approx([0.08] * 10)
    assert len(cc.figures.data(cc.figures.heat_map(results, Figure().add_subplot()))) > 5
    for wrong in (cc.figures.fan, cc.figures.volatility, cc.figures.attribution):
        with pytest.raises(cc.InputError):
            wrong(results)


def test_new_runs_clear_our_figures_and_keep_the_users(tmp_path, small, monkeypatch):
    one_figure = STUDIES["sweep"]._replace(figures=lambda _: [cc.figures.response_curve])
    monkeypatch.setitem(STUDIES, "sweep", one_figure)
    cc.sweep("basel1", {"banks.buffer": [0.02]}, **small, out=tmp_path)
    (tmp_path / "figures" / "mine.png").write_text("mine")
    assert len(list(tmp_path.glob("figures/*"))) == 4
    cc.sweep("basel1", {"banks.buffer": [0.02, 0.03]}, **small, out=tmp_path, report=False)
    assert [file.name for file in tmp_path.glob("figures/*")] == ["mine.png"]
    assert not (tmp_path / "report.html").exists()


def test_a_baseline_is_the_nearest_simpler_regime():
    regimes = ["a+v", "b+v", "b+t", "b+t+v"]
    assert [baseline_of(regime, regimes) for regime in regimes] == ["a+v", "a+v", "a+v", "b+t"]
    assert baseline_of("b+t+v", regimes[:2]) == "b+v"
