"""Commands that list what can be chosen."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..core.errors import InputError, nearest
from .options import Economy, Overwrite, refuse_to_replace
from .printing import print_rows, say


def regimes() -> None:
    """List the bases and modifiers that make up a regime."""
    from ..policies.catalogue import MODIFIERS, base_meanings

    print_rows(["Base", ""], base_meanings().items())
    print_rows(["Modifier", ""], [(name, entry.about) for name, entry in MODIFIERS.items()])
    say(
        "Join a base and any modifiers with +, as in basel2-irb+multiplier+dynamic.",
        "Banks take regimes joined with / in turn, as in basel3-sa/basel3+ifrs9.",
    )


def settings(
    text: Annotated[str, Argument(help="List only the settings whose names hold this.")] = "",
    economy: Economy = None,
) -> None:
    """List the settings, with their defaults, ranges and sources."""
    from ..abm.economy.economies import read_economy
    from ..core.schema import short

    chosen = read_economy(economy)
    sources = chosen.sources()
    described = list(chosen.settings.describe())
    rows = [
        (
            key,
            short(value),
            about.range,
            f"{about.heading}. Default: {sources.get(key, about.source)}.",
        )
        for key, value, about in described
        if text.lower() in key
    ]
    if not rows:
        closest = nearest(text, (key for key, *_ in described))
        raise InputError(f"No setting's name holds '{text}'. Did you mean '{closest}'?")
    print_rows(["Setting", "Default", "Range", "Meaning"], rows)
    say("Change one with --set KEY=VALUE. Rates are fractions: 3.5% is 0.035.")


def samples(
    out: Annotated[Path, "DIR", "Folder to write."] = Path("samples"),
    overwrite: Overwrite = False,
) -> None:
    """Write small made-up input files, to try commands on and to copy."""
    from importlib.resources import files

    from ..core.files import write_bytes

    shipped = (files("creditcycle.data.shipped") / "samples").iterdir()
    contents = {out / file.name: file.read_bytes() for file in shipped if file.is_file()}
    for file, content in contents.items():
        if file.exists() and file.read_bytes() != content:
            refuse_to_replace(file, overwrite)
    for file, content in contents.items():
        write_bytes(file, content)
    say(f"Wrote {', '.join(sorted(file.name for file in contents))} to {out}. All are made up.")
