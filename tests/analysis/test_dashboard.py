"""What the dashboard plays, without a browser."""

from threading import Event

import pytest

from creditcycle.analysis.dashboard import charts, player
from creditcycle.analysis.dashboard.player import Player, Setup

SMALL = {"firms.count": 300, "run.warmup": 8, "run.quarters": 30}


def after(*clicks, regimes=("basel1", "basel1+ccyb"), settings=None):
    """The frame that follows clicks which all came before the loop could take one."""
    playing = Player(Setup(regimes, SMALL | (settings or {})))
    frames = playing.frames(Event())
    next(frames)
    for click in clicks:
        playing.click(*click)
    return next(frames)


def test_a_release_adds_the_countercyclical_buffer_to_headroom_and_touches_no_other():
    settings = {"ccyb.neutral": 0.02, "ccyb.release_below": -1, "banks.payout": 0}
    lines = after((Player.start, "release"), (Player.step,), settings=settings).lines
    assert lines["actual", "basel1"]["credit"].equals(lines["without", "basel1"]["credit"])
    held, released = (lines[kind, "basel1+ccyb"].iloc[-1] for kind in ("without", "actual"))
    assert (held["buffer"] > 0.019, released["buffer"]) == (True, 0)
    for shown in (held, released):
        required = 0.08 + shown["buffer"]
        assert shown["headroom"] == pytest.approx(shown["capital_ratio"] - required)


def test_fast_clicks_all_count_in_order_and_a_double_click_starts_one_event():
    boom, step = (Player.start, "boom"), (Player.step,)
    frame = after(boom, boom, step, boom, step, (Player.start, "recession"))
    assert (frame.quarter, frame.setup.events) == (10, (("boom", 9), ("recession", 11)))


def test_the_dashed_line_leaves_out_only_the_latest_event():
    boom = (Player.start, "boom"), (Player.step,)
    both = after(*boom, (Player.start, "recession"), *[(Player.step,)] * 4).lines
    one = after(*boom, *[(Player.step,)] * 4).lines
    assert both["without", "basel1"].equals(one["actual", "basel1"])
    assert both["actual", "basel1"]["recession"].iloc[-4:].all()


def test_the_same_regime_cannot_be_chosen_twice():
    frame = after((Player.choose, 0, "basel3"), (Player.choose, 1, "basel3"))
    assert frame.setup.regimes == ("basel3", "basel1+ccyb")


def test_a_refused_setting_is_explained_and_undone():
    frame = after((Player.set, "regulator.minimum", 7))
    assert "regulator.minimum" in frame.problem
    assert frame.setup.settings == SMALL


def test_slow_drawing_skips_frames_and_play_stops_at_the_last_quarter(monkeypatch):
    seconds = 0.0
    monkeypatch.setattr(player, "monotonic", lambda: seconds)
    monkeypatch.setattr(player, "PACE", 1 / 64)
    playing = Player(Setup(settings=SMALL | {"run.quarters": 16}))
    frames, drawn = playing.frames(closed := Event()), []
    playing.click(Player.play_or_pause)
    next(frames)
    next(frames)
    for delay in (1, 3, 3, 3):
        seconds += delay * player.PACE
        drawn.append(next(frames))
    closed.set()
    assert [frame.quarter for frame in drawn] == [9, 12, 15, 16]
    assert [frame.playing for frame in drawn] == [True, True, True, False]
    assert not list(frames)


def test_a_chart_with_nothing_to_show_is_hidden():
    without_buffers = after((Player.step,), regimes=("basel1", "basel2-irb"))
    assert charts.chart_of(without_buffers, "buffer") is None
    assert charts.chart_of(after((Player.step,), settings={"ccyb.neutral": 0.01}), "buffer")


def test_it_opens_on_regimes_that_start_together_and_part_in_a_recession():
    """If a new estimate fails this, choose another seed for the opening path."""
    lines = Player(Setup(events=(("recession", 9),)), 20).frame().lines
    flat, irb = (lines["actual", name].set_index("quarter") for name in Setup.regimes)
    assert not flat["recession"].loc[:8].any()
    gap = irb["credit"] / flat["credit"] - 1
    assert abs(gap[8]) < 0.03
    assert gap.loc[9:].min() < -0.08
    assert irb["credit"].loc[9:].min() < irb["credit"][8]
