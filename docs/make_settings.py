"""Print settings.md from the settings' own declarations."""

from creditcycle.abm.economy.economies import read_economy
from creditcycle.abm.settings import Settings
from creditcycle.core.schema import short

print("""# Settings

Change one with `--set KEY=VALUE`, in an experiment file, or with `settings={...}` in Python. Rates
are fractions, and lists are written `0.02,0.05`.

The default is the stylised economy's value. Its source is *published*, *judgement*, or a *choice*
of what to run. Where the estimated economy differs, its value and source are in the last column.
The settings of policy events are under [rules](rules.md#policy-events). `make docs` writes this
page.

| Setting | Default | Range | Meaning | Source | Estimated economy |
|---|---|---|---|---|---|""")
estimated = read_economy("estimated")
own = {key: f"{short(estimated.changes[key])} ({s})" for key, s in estimated.sources().items()}
for key, value, about in Settings().describe():
    cells = f"`{key}`", short(value), about.range, about.heading, about.source, own.get(key, "")
    print(f"| {' | '.join(cells)} |")
