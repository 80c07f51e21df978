"""Write the manual's reference of commands from the code: `python -m scripts.command_reference`."""

import re

from typer.main import get_command

from app.cli import build
from app.core.resources import DOCS

_TYPE = re.compile(r" <(str|path|int|float|int range|list\[\w+\])>")
PAGE = DOCS / "reference" / "commands.md"
MADE = "`python -m scripts.command_reference` writes this page from the code."


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in row] for row in lines)
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def commands(command, context):
    """Each command that can be run, with its context."""
    if not hasattr(command, "commands"):
        yield command, context
    for name, each in sorted(getattr(command, "commands", {}).items()):
        yield from commands(each, each.context_class(each, context, name))


def parameters(command, context):
    records = (each.get_help_record(context) for each in command.params)
    return [
        (f"`{_TYPE.sub(r'', name)}`", words) for name, words in filter(None, records) if words or name.startswith("-")
    ]


def command_page():
    root = get_command(build())
    top = root.context_class(root, info_name="cardume")
    found = {context.command_path: (each, context) for each, context in commands(root, top)}
    options = {name: parameters(*each) for name, each in found.items()}
    reading = [
        row for row in options["cardume export"] if row in options["cardume read"] and row in options["cardume batch"]
    ]
    parts = [
        "# Commands",
        f"{MADE} A refusal ends with status 2, and an analysis that gives no answer with 1.",
        "These come before the command:",
        table(["Option", "Meaning"], parameters(root, top)),
        "## Read options",
        "Commands that read spreadsheets take these. [Data formats](data-formats.md#read-options) explains them.",
        table(["Option", "Meaning"], reading),
    ]
    for name, (command, context) in found.items():
        reads = set(reading) <= set(options[name])
        own = [row for row in options[name] if not (reads and row in reading)]
        parts += [f"## {name}", f"`{name} {' '.join(command.collect_usage_pieces(context))}`"]
        parts += [" ".join((command.help or "").split()) + " It takes the [read options](#read-options)." * reads]
        parts += [table(["Option", "Meaning"], own)] if own else []
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(command_page(), encoding="utf-8")
