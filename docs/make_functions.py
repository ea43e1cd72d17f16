"""Print functions.md from the public names' docstrings."""

import inspect

import creditcycle as cc

TASKS = {
    "Run an experiment": (
        "compare sweep sensitivity optimise tradeoff explain counterfactual stress Regime"
    ),
    "Read its results": (
        "Results load summarise differences response incidence scorecard save_table report"
    ),
    "Read files, and price loans": (
        "read_series read_matrix read_loans read_system capital InputError"
    ),
    "Fit and check the model": "calibrate evidence backtest validate reproduce",
    "Write a rule": "CapitalRule Multiplier Buffer ProvisionRule LoanToValueCap InputRule",
    "Change the model": "BankingModel Bank RecordedSeries",
}
MODULES = {"Figures": "figures", "Formulas": "policies", "The papers' methods": "methods"}


def summary(member):
    return " ".join(inspect.getdoc(member).split("\n\n")[0].split()).replace("|", r"\|")


def table(module, names, prefix="cc"):
    rows = [f"| `{prefix}.{name}` | {summary(getattr(module, name))} |" for name in names]
    return "\n".join(["| Name | Summary |", "|---|---|", *rows])


print("""# Functions and classes

These are the public names, after `import creditcycle as cc`. Each has a docstring with its formula,
parameters, result and an example. `help(cc.compare)` shows one at a prompt, and on the manual's
site each name links to it. `make docs` writes this page.""")
for task, names in TASKS.items():
    print(f"\n## {task}\n\n{table(cc, names.split())}")
for heading, name in MODULES.items():
    module = getattr(cc, name)
    print(f"\n## {heading}\n\n{table(module, module.__all__, f'cc.{name}')}")
