"""Sweep the multiplier's strength, and plot what it buys beside what it risks."""

from matplotlib import pyplot

import creditcycle as cc

results = cc.sweep(
    "basel2-irb+multiplier", {"multiplier.alpha": "0:0.3:7"}, economy="estimated", paths=16
)

figure, (top, bottom) = pyplot.subplots(2, figsize=(6.6, 7), layout="constrained")
cc.figures.response_curve(results, top, outcome="credit_growth_sd")
cc.figures.response_curve(results, bottom, outcome="failure_episode_rate")
figure.savefig("alpha.png")
