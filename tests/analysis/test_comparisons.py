"""What is compared with what, and what a result is said to rest on."""

from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import creditcycle as cc
from creditcycle.analysis.figures.canvas import blank
from creditcycle.analysis.measures.baselines import baselines
from creditcycle.analysis.reporting import report
from creditcycle.analysis.reporting.readouts.verdict import verdict
from creditcycle.analysis.reporting.studies import STUDIES
from creditcycle.analysis.reporting.warnings import extreme_pds, outside_the_fit, unequal_capital
from creditcycle.api.machinery.equal_capital import as_they_ran
from creditcycle.runs.store.tables import Tables


@pytest.fixture(scope="module")
def tiny(small):
    return small | {"paths": 2, "quarters": 12, "firms": 100, "settings": {"run.warmup": 0}}


@pytest.fixture(scope="module")
def seven(tiny):
    added = ["", "+dynamic", "+multiplier", "+ccyb", "+ifrs9", "+hybrid-pd+ccyb"]
    return cc.compare(["basel1", *(f"basel2-irb{part}" for part in added)], **tiny)


def test_a_name_changes_neither_a_baseline_nor_a_difference(tiny):
    specs = ["basel1", "basel2-irb", "basel2-irb+dynamic"]
    names = ["Flat", "Flat+IRB", "With a fund"]
    named = cc.compare([cc.Regime(s, name=n) for s, n in zip(specs, names, strict=True)], **tiny)
    changes = cc.differences(named)
    assert changes["baseline"].tolist() == ["Flat", "Flat+IRB"]
    unnamed = cc.differences(cc.compare(specs, **tiny))
    assert changes["capital_held"].tolist() == unnamed["capital_held"].tolist()
    assert "under Flat+IRB. That is" in extreme_pds(named)[0]


def test_a_baseline_has_the_same_settings_and_lacks_only_the_events(tiny):
    thin = {"banks.buffer": 0.01}
    regimes = [
        cc.Regime("basel1", name="a"),
        cc.Regime("basel1", name="b", settings=thin),
        cc.Regime("basel1+el", name="c", settings=thin),
    ]
    event = {"events.rise": {"action": "requirement", "size": 0.01, "at": 2}}
    results = cc.compare(regimes, **tiny | {"paths": 1, "settings": tiny["settings"] | event})
    assert baselines(results) == {"b": "a", "c": "b"} | {f"{r}+events": r for r in "abc"}


@pytest.fixture(scope="module")
def grid(tiny):
    vary = {"regulator.minimum": "0.06:0.1:3", "banks.buffer": [0.02, 0.04]}
    return cc.sweep("basel1", vary, **tiny | {"paths": 3})


def test_a_sweeps_cells_are_compared_on_the_same_paths(grid):
    changes = cc.differences(grid, {"regulator.minimum": 0.08, "banks.buffer": "0.04"})
    # Under Basel I, the requirement is the minimum.
    assert changes["requirement"].tolist() == pytest.approx([-0.02, -0.02, 0, 0.02, 0.02])
    assert set(changes["baseline"]) == {"regulator.minimum=0.08, banks.buffer=0.04"}
    held = grid.runs["capital_held"].to_numpy().reshape(6, 3)
    paired = stats.ttest_rel(held[0], held[3]).confidence_interval()
    assert changes.loc[0, ["capital_held_low", "capital_held_high"]].tolist() == pytest.approx(
        paired
    )

    ax = cc.figures.heat_map(
        grid,
        blank(),
        outcome="capital_held",
        baseline={"regulator.minimum": 0.08, "banks.buffer": 0.04},
    )
    assert cc.figures.data(ax).iloc[0][["change_low", "change_high"]].tolist() == pytest.approx(
        paired
    )
    assert [text.get_text().endswith("baseline") for text in ax.texts].index(True) == 3


def test_a_setting_that_is_left_out_of_a_cell_is_the_same_on_both_sides(grid):
    assert cc.differences(grid, {"banks.buffer": 0.02})["requirement"].tolist() == pytest.approx(
        [0] * 3
    )
    assert cc.differences(grid)["requirement"].tolist() == pytest.approx(
        [0, 0.02, 0.02, 0.04, 0.04]
    )


@pytest.mark.parametrize(
    ("cell", "says"),
    [({"banks.buffer": 0.03}, "choose from 0.02, 0.04"), ({"banks.payout": 0.5}, "vary regulator")],
)
def test_a_cell_that_was_not_run_is_refused(grid, cell, says):
    with pytest.raises(cc.InputError, match=says):
        cc.differences(grid, cell)


@pytest.mark.filterwarnings("error")
def test_a_column_of_runs_is_not_mistaken_for_the_measure(tiny):
    results = cc.compare("basel1", **tiny | {"settings": {"run.episode": "5:7"}})
    runs = results.runs
    for pick in (lambda: runs.crisis_credit, lambda: runs.groupby("regime")["calm_gdp"].mean()):
        with pytest.warns(UserWarning, match="not the .* of `summarise`"):
            pick()
    runs.describe(), runs.query("path == 0"), repr(runs), runs.to_csv()
    measure = cc.summarise(results)["downturn_credit_growth"][0]
    assert runs.eval("downturn_credit_growth / downturn").mean() == pytest.approx(measure)
    undivided, share = runs[["downturn_credit_growth", "downturn"]].mean()
    assert (undivided, share) == pytest.approx((measure * 3 / 12, 3 / 12))


def test_equal_capital_describes_the_run_and_not_the_pilot():
    pilot = pd.DataFrame({"regime": list("abc"), "minimum": 0.08, "equal_in_pilot": True})
    runs = pd.DataFrame({"regime": list("abc"), "capital_held": [0.118, 0.132, 0.119]})
    table = as_they_ran(pilot, runs)
    assert table["equal"].tolist() == [True, False, True]
    as_released = table.drop(columns="equal_in_pilot").assign(equal=True)
    for minimums in (table, as_released):
        (said,) = unequal_capital(SimpleNamespace(answers={"minimums": minimums}))
        assert "11.8% of loans under a, but 13.2% under b. Raise run.pilot_paths" in said


@pytest.mark.parametrize(
    ("second", "says"),
    [
        ("basel1+dynamic", "basel1+dynamic adds dynamic provisions and drops IFRS 9, so"),
        ("basel3", "basel3 has basel3 in place of basel1 and drops IFRS 9, so"),
        (
            cc.Regime("basel1+ifrs9+ccyb", name="Mine", settings={"banks.buffer": 0.01}),
            "Mine adds the countercyclical buffer and has banks.buffer=0.01, so",
        ),
        ("basel1+ifrs9+ccyb", None),
    ],
    ids=str,
)
def test_the_verdict_says_all_that_differs(second, says, tiny):
    said = verdict(cc.compare(["basel1+ifrs9", second], **tiny))
    assert " ".join(said).count("joint effect") == bool(says)
    assert not says or says in " ".join(said[:3])


def test_results_far_outside_the_fit_bring_a_warning(tiny):
    results = cc.compare(["basel1", "basel3"], economy="estimated-0.3", **tiny)
    runs = results.runs.assign(crisis_rate=0.03, default_rate=0.02, credit_growth_sd=0.06)
    for record in (results.economy, {"name": "estimated-0.3"}):  # as an older folder has it
        made_up = Tables(
            results.manifest | {"economy": record},
            lambda _: [runs.assign(failure_episode_rate=[0.0089, 0.009, 0.0249, 0.0251])],
            [],
        )
        assert STUDIES["compare"].own_warnings.count(outside_the_fit) == 1
        (said,) = outside_the_fit(made_up)
        assert said.endswith(
            ": 2.5% of banks fail each year under basel3, where the estimate has 0.5%."
        )


def test_plain_estimated_in_a_file_is_noted_wherever_it_is_read(cli, tiny, root):
    (file := Path("mine.toml")).write_text('format = 1\neconomy = "estimated"\n')
    note = 'mine.toml says "estimated", which in a file means estimated-0.2'
    with pytest.warns(UserWarning, match=note):
        cli("settings", "--economy", file)
    with pytest.warns(UserWarning, match=note):
        cc.BankingModel("basel1", economy=file, settings={"firms.count": 50, "run.warmup": 0})
    panel = {"panel": root / "data/shipped/samples/panel.csv", "select": "Alpha"}
    with pytest.warns(UserWarning, match=note):
        results = cc.counterfactual(
            **panel, years="2004:2019", economy=file, paths=1, firms=100, jobs=1
        )
    assert sum(note in said for said in STUDIES["counterfactual"].cautions(results)) == 1


@pytest.mark.parametrize(
    ("kept", "size"),
    [
        ("path < 2", "2 of 4"),
        ("path < 2 or regime == 'basel1'", "2 to 4 of 4"),
        ("regime == 'basel3' and path < 3", "3 of 4"),
    ],
)
def test_an_interrupted_run_says_what_it_rests_on(kept, size, tiny, tmp_path, monkeypatch):
    whole = cc.compare(["basel1", "basel3", "basel3+el"], **tiny | {"paths": 4})
    part = Tables(
        whole.manifest | {"complete": False}, lambda name: [getattr(whole, name).query(kept)], []
    )
    monkeypatch.setattr(report, "pictures", lambda *_: [])
    front = cc.report(part, tmp_path / "report.html").read_text("utf-8").split("</section>")[0]
    assert f">{size} paths of 12 simulated quarters" in front
    assert f"unfinished: it rests on {len(part.runs)} of its 12 runs" in front


def test_refusals_by_bank_are_right_where_banks_are_kept_for_fewer_paths(tiny):
    options = tiny | {"quarters": 40, "settings": {"run.episode": "5:20", "banks.buffer": 0.002}}
    whole, first = (cc.compare(["basel1", "basel2-irb"], **options | {"paths": n}) for n in (3, 2))
    part = Tables(
        whole.manifest, lambda name: [getattr(first if name == "banks" else whole, name)], []
    )
    got, expected = (
        cc.incidence(results).query("by == 'bank'")["mean"] for results in (part, first)
    )
    assert expected.min() > 0
    assert got.tolist() == pytest.approx(expected.tolist())


def test_a_state_that_comes_on_one_path_gives_no_interval(tiny):
    whole = cc.compare(["basel1", "basel3"], **tiny | {"paths": 3})
    runs = whole.runs.assign(
        crisis=[0.2, 0, 0] * 2,
        crisis_credit=[-0.05, 0, 0, -0.06, 0, 0],
        calm=[0.5, 0.5, 0] * 2,
        calm_credit=[0.01, 0.02, 0, 0.01, 0.03, 0],
    )
    results = Tables(whole.manifest, lambda _: [runs], [])
    card = cc.scorecard(results, ["crisis_credit", "calm_credit"])
    assert card.iloc[:, 0].tolist() == ["−25.00", "−30.00"]
    assert card.iloc[:, 1].str.contains("±").all()


def test_a_bootstrap_gives_no_range_on_one_path(tiny):
    facts = cc.evidence(experiments=False, **tiny | {"paths": 1, "quarters": 60}).answers["facts"]
    assert facts["model_error"].isna().all()
    peak = cc.tradeoff("basel1", [0.06, 0.08, 0.1], **tiny | {"paths": 1}).answers["peak"]
    assert peak[["low", "high"]].isna().all(axis=None)


@pytest.mark.parametrize(("size", "layout"), [((6.4, 4.8), None), ((11, 8), "constrained")])
def test_legends_in_a_grid_of_panels_neither_collide_nor_are_clipped(size, layout, seven):
    figure = Figure(size, layout=layout)
    axes = figure.subplots(2, 2).ravel()
    for name, ax in zip(
        ("trade_off", "credit_path", "requirement_path", "rationing_path"), axes, strict=True
    ):
        getattr(cc.figures, name)(seven, ax)
    figure.draw_without_rendering()
    legends = [ax.get_legend().get_window_extent() for ax in axes]
    for box in legends:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max)
        others = [other for other in legends if other is not box]
        assert not box.count_overlaps(others + [ax.bbox for ax in axes])
