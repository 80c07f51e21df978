"""Giving an example stock its data."""

from collections.abc import Mapping

from sqlalchemy.orm import Session

from app.core.resources import EXAMPLES
from app.intake import File
from app.platform.caller import SYSTEM
from app.subjects.records.datasets.merging import Decisions
from app.subjects.records.stocks.models import Stock
from app.subjects.records.uploads import service


def load_files(session: Session, stock: Stock, *files: str, names: Mapping[str, str]) -> None:
    """Upload files of `examples/` together, with a new name for each KIND/NAME in `names`.

    A series' name is data, and is never translated. So an example's should read the same in every language.
    """
    sent = [File.at(EXAMPLES / name) for name in files]
    found = service.upload(session, SYSTEM, stock, sent, Decisions(series=dict(names)))
    service.commit(session, SYSTEM, found.upload)
