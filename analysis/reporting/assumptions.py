"""What a report says of its own experiment: the rules, the assumptions, and the command."""

import re
from typing import Any

import pandas as pd

from ...abm.settings import Settings
from ...core.commands import command_line
from ...core.schema import short
from ...policies.catalogue import MODIFIERS, base_meanings, in_words
from ...runs.plan.experiment import WITH_EVENTS
from ...runs.store.tables import Tables
from .findings import changed_settings, listed, set_by_command
from .page import Section, Table
from .rerun import command_of, own_regimes
from .studies import study_of


def glossary(results: Tables) -> Table:
    """What the words in the regimes' names mean."""
    meanings = base_meanings() | {name: entry.about for name, entry in MODIFIERS.items()}
    stages = [stage for r in results.manifest["regimes"] for stage in (r, *r.get("later", []))]
    words = re.split("[+/]", "+".join(stage["spec"] for stage in stages))
    rows = [
        (f"+{word}" if word in MODIFIERS else word, meanings[word]) for word in dict.fromkeys(words)
    ]
    caption = (
        "The rules. Under the internal ratings-based (IRB) approach, a loan's risk weight follows "
        "its probability of default (PD) and loss given default (LGD)."
    )
    return Table(caption, pd.DataFrame(rows, columns=["Name", "Meaning"]), verbatim=True)


def regime_codes(results: Tables) -> dict[str, str]:
    """Each regime's code, by its name in words, with its own settings and its modifiers'."""
    codes = {}
    shared = {key: results.settings[key] for key in changed_settings(results)}
    for regime in results.manifest["regimes"]:
        name = regime["name"].removesuffix(WITH_EVENTS)
        spec = name if regime.get("later") else regime["spec"]  # which would be its first stage's
        modifiers = re.findall(r"\+([\w-]+)", spec)
        settings = {key: value for key, value in shared.items() if key.split(".")[0] in modifiers}
        own = [
            f"{key}={short(value)}"
            for key, value in (settings | regime.get("settings", {})).items()
            if key not in set_by_command(results)
        ]
        if name.startswith(spec) and not own:
            codes[in_words(spec)] = spec
        else:
            codes[in_words(name)] = " ".join([spec, *own])
    return codes


def assumptions(results: Tables) -> Section:
    changed = changed_settings(results)
    rows = [
        (
            key,
            short(value),
            about.unit,
            about.meaning,
            "set for this run"
            if key in changed
            else results.economy["sources"].get(key, about.source),
        )
        for key, value, about in Settings.resolve(results.settings).describe()
        if key not in results.varied
    ]
    table = pd.DataFrame(rows, columns=["Setting", "Value", "Unit", "Meaning", "Source"])
    doubt = "Intervals are 95%, and cover chance in the simulation only, not doubt about the"
    banks = "Banks" if "system" in results.manifest else "Banks lend only to firms and"
    if not study_of(results).has_intervals(results):
        doubt, banks = "The figures are expected values. They leave out doubt about the", "Banks"
    return Section(
        "Assumptions",
        folded=True,
        points=[
            _provenance(results),
            f"{doubt} settings.",
            f"{banks} do not affect each other except through credit and output. Funding never "
            "dries up, and there is no monetary policy.",
        ],
        tables=[
            Table(
                "Settings that differ from the economy's own",
                table[table["Setting"].isin(changed)].iloc[:, :4],
                verbatim=True,
            ),
            Table(
                "All settings and their sources", table, folded=True, name="settings", verbatim=True
            ),
        ],
    )


def reproduction(results: Tables) -> Section:
    text = [
        f"Regime {r['name']} was defined in Python or in an experiment file, as {r}. Rerun that: "
        "the command gives only its base."
        for r in own_regimes(results)
    ]
    text += [_fingerprint(name, source) for name, source in results.manifest["inputs"].items()]
    versions = ", ".join(f"{name} {v}" for name, v in results.manifest["versions"].items())
    code = command_line(command_of(results))
    return Section("To reproduce this", [*text, f"Run with {versions}."], code=code, folded=True)


def _fingerprint(name: str, source: dict[str, Any]) -> str:
    if name == "system":
        return f"The system is {source['name']}. Its tables have the digest {source['sha256']}."
    if "--capital" in source["arguments"]:
        return (
            f"The {name} input is {source['name']}, with its capital file. The SHA-256 of their "
            f"two SHA-256 digests, joined in that order, is {source['sha256']}."
        )
    return f"The {name} input is {source['name']}, with SHA-256 {source['sha256']}."


def _provenance(results: Tables) -> str:
    start = "Unless set otherwise below, rating transitions and the Basel formulas are published"
    replaced = {*changed_settings(results), *results.varied}
    sources = results.economy["sources"]
    if estimated := [key for key in sources if sources[key] == "estimated" and key not in replaced]:
        groups = sorted({key.partition(".")[0] for key in estimated})
        return (
            f"{start}. {len(estimated)} settings are estimated on real credit cycles, in the "
            f"groups {listed(groups)}. The last table gives the source of every setting."
        )
    return f"{start}, while the business cycle and the behaviour of banks and firms are judgement."
