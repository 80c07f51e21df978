"""`cardume publish`."""

from typing import Annotated

import typer

from app.cli._installation import DataDir, Slug, transaction
from app.cli._terminal import AsJson, print_json, print_tables
from app.core.i18n import _

commands = typer.Typer()
_NAME = "KEY, or KEY=NAME to rename a series, as in catch/Landings=Total. Repeat it. It replaces all earlier names."


@commands.command()
def publish(
    slug: Slug,
    name: Annotated[list[str] | None, typer.Option(help=_NAME)] = None,
    yes: Annotated[bool, typer.Option("--yes", help="Publish it. Without this, it is only shown.")] = False,
    private: Annotated[bool, typer.Option("--private", help="Make the stock private again.")] = False,
    as_json: AsJson = False,
    data_dir: DataDir = None,
) -> None:
    """Show what strangers would see of a stock, name series for them, and publish it."""
    from app.core.tables import Cell, Column, Table
    from app.core.validation import parse
    from app.data import tabulate
    from app.platform.caller import CONSOLE
    from app.subjects.records.overview import publishing
    from app.subjects.records.stocks import service as stocks

    with transaction(data_dir) as session:
        stock = stocks.get(session, CONSOLE, slug)
        keys = {item.key for item in publishing.items(session, stock, publishing.proposed(session, stock, None))}
        # A series' own name may hold an equals sign.
        pairs = [(each, "") if each in keys or "=" not in each else each.rsplit("=", 1) for each in name or ()]
        wanted = parse(
            publishing.Wanted, {"names": {pair[0]: pair[1] for pair in pairs} if pairs else None, "public": not private}
        )
        if yes or private:
            publishing.change(session, CONSOLE, stock, wanted)
        seen = publishing.preview(session, CONSOLE, stock, publishing.proposed(session, stock, wanted.names))
    if as_json:
        print_json(seen.model_dump(mode="json"))
        return
    rows: list[list[Cell]] = [[item.key, item.public_name, item.remark or ""] for item in seen.items]
    heads = [Column(title, "text") for title in ("--name", _("Name for the public"), _("Note"))]
    print_tables(
        [Table("names", _("What strangers will see"), heads, rows), *map(tabulate.exact, tabulate.tables(seen.data))]
    )
    said = [seen.status.sentence] if seen.status else []
    last = (
        _("This stock is private")
        if private
        else _("This stock is public")
        if yes
        else _("Nothing is saved yet. Add --yes to publish.")
    )
    typer.echo("\n".join(map(str, ["", *said, *seen.warnings, last])))
