"""Print settings.md from the settings' own declarations."""

import inspect
from itertools import groupby

from creditcycle.abm.economy.economies import read_economy
from creditcycle.abm.settings import Settings
from creditcycle.core.schema import short

print("""# Settings

Change one with `--set KEY=VALUE`, in an experiment file, or with `settings={...}` in Python. Rates
are fractions, and lists are written `0.02,0.05`. `creditcycle settings TEXT` lists those whose
names hold that text.

The default is the stylised economy's value. Its source is *published*, *fitted*, *judgement*, or a
*choice* of what to run. Where the estimated economy differs, its value and source are in the last
column, and [Parameters](parameters.md) has the intervals. The settings of policy events are under
[rules](rules.md#policy-events). `make docs` writes this page.""")
defaults, estimated = Settings(), read_economy("estimated")
own = {key: f"{short(estimated.changes[key])} ({s})" for key, s in estimated.sources().items()}
for name, settings in groupby(defaults.describe(), lambda setting: setting[0].split(".")[0]):
    group = getattr(defaults, name)
    about_group = inspect.getdoc(next(iter(group.values())) if isinstance(group, dict) else group)
    print(f"\n## `{name}`\n\n{about_group.splitlines()[0]}\n")
    print("| Setting | Default | Range | Meaning | Source | Estimated economy |")
    print("|---|---|---|---|---|---|")
    for key, value, about in settings:
        cells = f"`{key}`", short(value), about.range, about.heading, about.source, own.get(key, "")
        print(f"| {' | '.join(cells)} |")
