"""From a file to a data version."""

from sqlalchemy.orm import Session

from app.accounts.caller import Caller
from app.datasets import versions
from app.datasets.models import Upload
from app.errors import NotFoundError
from app.i18n import _
from app.intake import File, ReadOptions, read
from app.jobs import stored
from app.observations import Observations
from app.stocks import service as stocks
from app.stocks.models import Stock


def upload(session: Session, caller: Caller, stock: Stock, file: File, options: ReadOptions) -> Upload:
    """Read a file and keep it. The stock's data do not change until it is confirmed."""
    caller.require("manager")
    data = stored(read([file], options).data)
    kept = Upload(stock_id=stock.id, filename=file.name, content=file.content, data=data, created_by=caller.name)
    session.add(kept)
    session.flush()
    return kept


def get_upload(session: Session, caller: Caller, upload_id: int) -> Upload:
    """An upload of a stock that the caller may change."""
    caller.require("manager")
    found = session.get(Upload, upload_id)
    if found is None:
        raise NotFoundError(_("There is no upload {id}.", id=upload_id))
    stocks.get(session, caller, found.stock.slug)
    return found


def commit(session: Session, caller: Caller, kept: Upload) -> bool:
    """Lay an upload's values over the current data as a new version. False if it was confirmed before."""
    versions.lock(session, kept.stock)
    session.refresh(kept)
    if kept.version is not None:
        return False
    merged = stored(versions.observations(session, kept.stock))
    for kind in ("catch", "index", "index_se", "effort"):
        for name, values in kept.data[kind].items():
            merged[kind][name] = merged[kind].get(name, {}) | values
    kept.version = versions.add(session, caller, kept.stock, Observations.model_validate(merged)).number
    return True


def load_file(session: Session, caller: Caller, stock: Stock, file: File) -> None:
    """Upload and confirm a clear file in one step."""
    commit(session, caller, upload(session, caller, stock, file, ReadOptions()))
