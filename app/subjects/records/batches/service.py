"""One stacked file: preview what it would do to each stock, confirm it, and follow the runs."""

import secrets
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Literal

from pydantic import Field
from sqlalchemy import Select, delete, select, update
from sqlalchemy.orm import Session, undefer

from app import methods
from app.core.errors import ConflictError, ForbiddenError, InputError, NotFoundError
from app.core.i18n import Text, _, dump_text, load_text
from app.core.tables import Table
from app.core.validation import Strict, parse
from app.data.catches import CatchChoice
from app.data.observations import Observations
from app.intake import File, ReadOptions, UnclearError
from app.intake.report import Remembered
from app.intake.words import fold, shorten
from app.methods import bulk, jobs
from app.methods.biomass.result import BiomassResult
from app.platform import audit
from app.platform.caller import Caller
from app.platform.database import now
from app.subjects.records.batches import reading
from app.subjects.records.batches.models import Batch, BatchItem
from app.subjects.records.batches.reading import Reading
from app.subjects.records.datasets import versions
from app.subjects.records.datasets.changes import compare
from app.subjects.records.runs import outcomes, usual
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.models import Run
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks import viewers
from app.subjects.records.stocks.models import Stock
from app.subjects.records.uploads import background
from app.subjects.records.uploads import service as uploads
from app.subjects.records.uploads.doubts import Doubt, doubts

# Confirming is one transaction, during which SQLite lets nobody else write.
MAX_STOCKS = 500
# Each one whose layout was answered costs a trial reading.
RECALLED_BATCHES = 5
State = Literal["ready", "refused", "queued", "running", "succeeded", "not_converged", "failed", "cancelled"]
STATES: dict[State, Text] = {
    "ready": _("Ready"),
    "refused": _("Refused"),
    "queued": _("Queued"),
    "running": _("Running"),
    "succeeded": _("Assessed"),
    "not_converged": _("Did not converge"),
    "failed": _("Failed"),
    "cancelled": _("Cancelled"),
}


class BatchRequest(Strict):
    """How to read the file and assess its stocks."""

    method: bulk.MethodName | None = Field(None, description="By default, each stock's usual assessment.")
    settings: dict[str, Any] = Field({}, description="For every stock; a row of the settings table overrides them.")
    options: ReadOptions = ReadOptions()
    seed: int = Field(jobs.DEFAULT_SEED, ge=0, le=jobs.MAX_SEED)


def _require(caller: Caller, role: Literal["viewer", "manager"]) -> None:
    caller.require(role)
    if caller.stocks is not None:
        raise ForbiddenError(_("A batch spans many stocks, and your access is limited to some."))


def every(caller: Caller) -> Select[Batch]:
    """All batches."""
    _require(caller, "viewer")
    return select(Batch)


def get(session: Session, caller: Caller, batch_id: int) -> Batch:
    """One batch."""
    found = session.scalar(every(caller).where(Batch.id == batch_id))
    if found is None:
        raise NotFoundError(_("There is no batch {id}.", id=batch_id))
    return found


def items(session: Session, batch: Batch, *options: Any) -> Sequence[BatchItem]:
    """Its stocks, in the file's order."""
    return session.scalars(
        select(BatchItem).filter_by(batch_id=batch.id).options(*options).order_by(BatchItem.id)
    ).all()


class _StockByName:
    """The stock that a name means: the one it meant in an earlier batch, or the one of that name or address."""

    def __init__(self, session: Session) -> None:
        self._known: dict[str, set[Stock]] = {}
        for stock in session.scalars(select(Stock)):
            for key in (fold(stock.name), fold(stock.slug)):
                self._known.setdefault(key, set()).add(stock)
        earlier = select(BatchItem.name, Stock).join(Stock).join(Batch).where(Batch.committed_at.is_not(None))
        self._known |= {fold(name): {stock} for name, stock in session.execute(earlier.order_by(BatchItem.id))}
        self._taken: dict[Stock, str] = {}

    def __call__(self, name: str) -> Stock | None:
        found = sorted(self._known.get(fold(name), ()), key=lambda stock: stock.id)
        if len(found) > 1:
            slugs = [stock.slug for stock in found]
            raise InputError(_("Several stocks have this name. Use one of their addresses: {slugs}.", slugs=slugs))
        if found and (other := self._taken.setdefault(found[0], name)) != name:
            raise InputError(_("“{other}” in this file is the same stock. Use one name for it.", other=other))
        return found[0] if found else None


def upload(
    session: Session, caller: Caller, file: File, table: File | None, request: BatchRequest, *, wait: bool = True
) -> Batch:
    """Read and keep the files, and work out what they would do. No stock changes until the batch is confirmed.

    Without `wait`, someone watches. Files that are slow to read are then kept unread, for `finish_reading`, and so is
    a refused file whose mapping could be changed.
    """
    _require(caller, "manager")
    batch = Batch(
        filename=shorten(file.name, 150),
        content=file.content,
        options=request.options.given(),
        settings_filename=table and shorten(table.name, 150),
        settings_content=table and table.content,
        method=request.method,
        seed=request.seed,
        notes=_unread(request.settings, _memory(session)),
        created_by=caller.name,
    )
    found = _reader(batch)() if wait else _read_if_quick(batch)
    if wait and found and found.reading.faults:
        raise UnclearError(found.reading.question) if found.reading.question else InputError(*found.reading.faults)
    planned = _plan_all(session, batch, found) if found else []
    # Writing comes last, so that SQLite is not locked while hundreds of stocks are checked.
    session.add(batch)
    session.flush()
    if found:
        _keep(session, batch, planned, found)
    return batch


def reading_of(batch: Batch) -> Reading:
    """How its file was read, or that it is being read."""
    return Reading.model_validate(next((each["reading"] for each in batch.notes if _has("reading", each)), {}))


def remarks(batch: Batch) -> list[Text]:
    """The notes on the files as a whole."""
    return texts([each for each in batch.notes if not _has("reading", each)])


def read_again(session: Session, caller: Caller, batch: Batch, options: ReadOptions) -> None:
    """Forget what an unconfirmed batch has read, so that `finish_reading` reads it with other options."""
    _require(caller, "manager")
    unread = {"options": options.given(), "notes": _unread(reading_of(batch).settings)}
    claim = update(Batch).filter_by(id=batch.id, committed_at=None).values(unread)
    if reading_of(batch) == Reading() or session.scalar(claim.returning(Batch.id)) is None:
        raise ConflictError(_("This upload was already confirmed or discarded. Send the file again."))
    session.execute(delete(BatchItem).filter_by(batch_id=batch.id))


def finish_reading(session: Session, caller: Caller, batch: Batch) -> bool:
    """Wait a moment for a reading that is under way, or start it again. Gives whether the batch is read."""
    _require(caller, "manager")
    before = reading_of(batch)
    try:
        if not (before.job and (found := _read_if_quick(batch))):
            return not before.job
        planned = _plan_all(session, batch, found)
    except InputError as error:
        planned, found = [], reading.Stocks([], [], Reading(settings=before.settings, faults=list(error.messages)))
    # Another page may follow or change the same batch. An update locks on both databases.
    session.execute(update(Batch).filter_by(id=batch.id).values(seed=Batch.seed))
    session.refresh(batch, ["notes"])
    if reading_of(batch).job == before.job:
        _keep(session, batch, planned, found)
    return not reading_of(batch).job


def _unread(settings: dict[str, Any], memory: Sequence[Remembered] = ()) -> list[Any]:
    return [{"reading": jobs.stored(Reading(settings=settings, job=secrets.token_hex(16), memory=list(memory)))}]


def _memory(session: Session) -> list[Remembered]:
    """The last answers for each layout among the latest confirmed batches."""
    latest = select(Batch).where(Batch.committed_at.is_not(None)).order_by(Batch.id.desc()).limit(RECALLED_BATCHES)
    answers: dict[str, ReadOptions] = {}
    for file in filter(None, (reading_of(batch).file for batch in session.scalars(latest))):
        answers.setdefault(file.layout, file.options)
    return [Remembered(layout=layout, options=each) for layout, each in answers.items() if layout and each.given()]


def _reader(batch: Batch) -> Callable[[], reading.Stocks]:
    file = File(batch.filename, batch.content, ReadOptions.model_validate(batch.options))
    table = None if batch.settings_content is None else File(batch.settings_filename or "", batch.settings_content)
    asked = reading_of(batch)
    return partial(reading.read, file, table, batch.method, asked.settings, asked.memory)


def _read_if_quick(batch: Batch) -> reading.Stocks | None:
    return background.result(reading_of(batch).job, partial(_reader, batch))


def _plan_all(session: Session, batch: Batch, found: reading.Stocks) -> list[BatchItem]:
    if (n := len(found.entries)) > MAX_STOCKS:
        raise InputError(_("The file has {n:,} stocks. Split it into files of at most {most:,}.", n=n, most=MAX_STOCKS))
    find = _StockByName(session)
    return [_plan(session, batch, entry, find) for entry in found.entries]


def _keep(session: Session, batch: Batch, planned: list[BatchItem], found: reading.Stocks) -> None:
    batch.notes = [{"reading": jobs.stored(found.reading)}, *dump_text(found.notes)]
    if found.reading.file:
        batch.options = found.reading.file.options.given()
    for item in planned:
        item.batch_id = batch.id
    session.add_all(planned)
    session.flush()


def _plan(session: Session, batch: Batch, entry: bulk.Entry, find: _StockByName) -> BatchItem:
    item = BatchItem(
        name=entry.name, settings=entry.settings, action="skip", faults=dump_text(list(entry.faults)), notes=[]
    )
    if entry.faults or entry.data is None:
        return item
    try:
        parse(stocks.NewStock, {"slug": "stock", "name": entry.name})
        stock = find(entry.name)
        current = versions.observations(session, stock) if stock else Observations()
        item.stock_id = stock.id if stock else None
        merged, matches = uploads.merge_unattended(current, entry.data)
        difference = compare(current, merged)
        doubted = doubts(current, merged, difference, matches) if difference else []
        item.data = jobs.stored(entry.data)
        item.notes = [*dump_text(entry.data.notes), *({"warning": jobs.stored(each)} for each in doubted)]
        item.action = "create" if stock is None else "update" if difference else "keep"
        item.added, item.changed = difference.counts()["added"], difference.counts()["changed"]
        # A stock that does not exist yet has no earlier runs to take settings from.
        wanted = _request(session, batch, item, stock or Stock(id=0), merged)
        jobs.prepare(methods.get(wanted.method), merged, wanted.settings, wanted.seed)
    except InputError as error:
        item.faults = dump_text(list(error.messages))
    return item


def _request(session: Session, batch: Batch, item: BatchItem, stock: Stock, data: Observations) -> runs.RunRequest:
    """A stock keeps its earlier settings unless the batch has some for it; even then it keeps its choice of catches."""
    if batch.method is None:
        return usual.request(session, stock, data)
    earlier = runs.of_stock(stock).filter_by(method=batch.method, state="succeeded", exploratory=False)
    last = session.scalar(earlier.order_by(Run.id.desc()).limit(1))
    given = last.given_settings if last else {}
    kept = {name: value for name, value in given.items() if not item.settings or name in CatchChoice.model_fields}
    return runs.RunRequest(method=batch.method, settings=kept | item.settings, seed=batch.seed)


def commit(session: Session, caller: Caller, batch: Batch, *, previewed: bool = True) -> None:
    """Create or update each readable stock and queue its assessment. Confirming twice does nothing more.

    Unless it was `previewed`, a stock that would get a value far outside its history is left as it is.
    """
    _require(caller, "manager")
    claim = update(Batch).where(Batch.id == batch.id, Batch.committed_at.is_(None)).values(committed_at=now())
    find = _StockByName(session)
    if session.scalar(claim.returning(Batch.id)) is not None:
        session.refresh(batch, ["notes"])
        if reading_of(batch).job:
            raise ConflictError(_("This upload is still being read. Open its page to follow it."))
        if reading_of(batch).faults:
            raise InputError(*reading_of(batch).faults)
        for item in items(session, batch, undefer(BatchItem.data)):
            far = [each.text for each in warnings(item) if each.kind == "outlier"]
            if far and item.action == "update" and not previewed:
                way_out = _("If that is right, send the file without commit=true, and then confirm it.")
                item.action, item.added, item.changed, item.faults = "skip", 0, 0, dump_text([*far, way_out])
            elif item.data is not None:
                _apply(session, caller, batch, item, find)
        audit.record(session, caller, "batch.started", None, batch_id=batch.id, filename=batch.filename)
    session.flush()
    session.refresh(batch)


def _apply(session: Session, caller: Caller, batch: Batch, item: BatchItem, find: _StockByName) -> None:
    item.action, item.faults = "skip", []
    try:
        found = item.stock or find(item.name)
        stock = found or stocks.create(
            session, caller, stocks.NewStock(slug=stocks.free_slug(session, item.name), name=item.name)
        )
        data, request = Observations.model_validate(item.data), partial(_request, session, batch, item, stock)
        done = uploads.import_in_batch(session, caller, stock, data, batch.filename, request)
        item.stock, item.action = stock, "create" if found is None else "update" if done.version else "keep"
        item.run, item.faults = done.started.run, dump_text(list(done.started.obstacles))
    except InputError as error:
        item.faults = dump_text(list(error.messages))


def cancel(session: Session, caller: Caller, batch: Batch) -> None:
    """Stop the runs that have not ended. The data stay."""
    _require(caller, "manager")
    for item in items(session, batch):
        if item.run and not item.run.ended:
            # It may have ended just now.
            with suppress(ConflictError):
                runs.cancel(session, caller, item.run)


def state(item: BatchItem) -> State:
    """How far one stock has come."""
    if item.run is None:
        return "refused" if item.faults else "ready"
    return "not_converged" if item.run.state == "succeeded" and not item.run.headline else item.run.public_state


def faults(item: BatchItem) -> list[Text]:
    """Why a stock was refused, or its run failed. A fault of reading quotes the file, which is for managers."""
    if item.faults and item.action == "skip" and viewers.is_marked(item):
        return [_("Managers can see why.")]
    return outcomes.errors(item.run) if item.run else texts(item.faults)


def _has(key: str, note: object) -> bool:
    return isinstance(note, dict) and key in note


def warnings(item: BatchItem) -> list[Doubt]:
    """What an upload of the same rows would have warned of."""
    return [Doubt.model_validate(each["warning"]) for each in item.notes if _has("warning", each)]


def notes(item: BatchItem) -> list[Text]:
    """What was assumed, converted or summed while reading. That may name vessels, so viewers get none."""
    return [] if viewers.is_marked(item) else texts([each for each in item.notes if not _has("warning", each)])


def texts(stored: Sequence[Any]) -> list[Text]:
    """Stored messages."""
    return [load_text(each) for each in stored]


def counts(found: Sequence[BatchItem]) -> dict[State, int]:
    """How many stocks are in each state that has any."""
    counted = Counter(map(state, found))
    return {name: counted[name] for name in STATES if counted[name]}


def progress(found: Sequence[BatchItem]) -> float:
    """The share of a confirmed batch's runs that is done."""
    shares = [1.0 if item.run.ended else item.run.progress for item in found if item.run]
    return sum(shares) / len(shares) if shares else 1.0


def summary(session: Session, batch: Batch) -> Table:
    """One row per stock, as `cardume batch` writes it."""
    rows = []
    for item in items(session, batch):
        result = outcomes.result(item.run) if item.run and item.run.state == "succeeded" else None
        biomass = result if isinstance(result, BiomassResult) else None
        said = dict.fromkeys([*faults(item), *(each.text for each in warnings(item)), *notes(item)])
        rows.append(bulk.summary_row(item.name, biomass, list(said), state=STATES[state(item)]))
        if item.run:
            session.expire(item.run, ["result"])
    return bulk.summary(rows)
