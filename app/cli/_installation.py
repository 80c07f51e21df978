"""What the commands that use the database share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

Slug = Annotated[str, typer.Argument(metavar="SLUG", help="The stock.")]
DataDir = Annotated[Path | None, typer.Option(help="Where SQLite keeps its file. The default is ~/.cardume.")]


@contextmanager
def transaction(data_dir: Path | None) -> Iterator["Session"]:
    """One transaction on the installation's database."""
    from app.platform import settings
    from app.platform.schema import open_database

    database = open_database(settings.load(data_dir=data_dir))
    try:
        with database.session() as session:
            yield session
    finally:
        database.engine.dispose()
