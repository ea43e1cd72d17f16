"""Print commands.md from the command line's own declarations."""

import inspect
from dataclasses import fields

from typer.main import get_command

from creditcycle.cli.app import TASKS, app, example_of
from creditcycle.cli.options import ReadOptions, RunOptions

COMMANDS = get_command(app).commands


def row(parameter):
    if parameter.param_type_name == "argument":
        typed, default = parameter.metavar or parameter.name.upper(), parameter.default
    elif parameter.is_flag:
        typed, default = " / ".join(parameter.opts + parameter.secondary_opts), None
    else:
        typed = f"{parameter.opts[0]} {parameter.metavar or parameter.name.upper()}"
        default = parameter.default
    meaning = (parameter.help or "").replace("[default: ", "Default: ").replace("]", ".")
    if default not in (None, ""):
        meaning += f" Default: `{default}`."
    cells = f"`{typed}`", meaning + " Required." * parameter.required
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def table(parameters):
    return "\n".join(["| Option | Meaning |", "|---|---|", *map(row, parameters)])


def options_of(group):
    names = {field.name for field in fields(group)}
    return [parameter for parameter in COMMANDS["compare"].params if parameter.name in names]


reading = options_of(ReadOptions)
running = [option for option in options_of(RunOptions) if option not in reading]


def section(name, example):
    command = COMMANDS[name]
    rows = set(map(row, command.params))
    shares = [option for option in running if row(option) in rows]
    reads = reading if rows >= set(map(row, reading)) else []
    shared = set(map(row, shares + reads))
    own = [parameter for parameter in command.params if row(parameter) not in shared]
    parts = [f"### {name}", inspect.cleandoc(command.help)]
    parts.append("```sh\n" + "\n".join(example_of(name, example)) + "\n```")
    if own:
        parts.append(table(own))
    if shares == running:
        parts.append("It takes all the [options for a simulation](#options-for-a-simulation).")
    elif shares:
        flags = ", ".join(f"`{option.opts[0]}`" for option in shares)
        parts.append(f"It takes these [shared options](#options-for-a-simulation): {flags}.")
    if reads:
        parts.append("It takes the [options for reading a file](#options-for-reading-a-file).")
    return "\n\n".join(parts)


print("""# Commands

This page lists each command and its options, as `creditcycle COMMAND --help` does. Bad input gets a
message and exit status 2. `make docs` writes this page.""")
for task, members in TASKS.items():
    print(f"\n## {task}")
    for member, example in members.items():
        print(f"\n{section(member.__name__, example)}")
print(f"""
## Options for a simulation

{table(running)}

## Options for reading a file

They are needed only where a message asks for one. [Input files](data.md) explains them.

{table(reading)}""")
