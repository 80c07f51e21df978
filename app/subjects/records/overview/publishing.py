"""Publishing a stock: naming things for the public, and seeing first what strangers would get."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import BaseModel, Field, StringConstraints
from sqlalchemy.orm import Session

from app.core.errors import InputError
from app.core.i18n import Text, _
from app.core.validation import Strict
from app.data import public
from app.data.kinds import KINDS
from app.data.observations import Observations
from app.data.publication import NAMEABLE, Publication
from app.methods.results import Headline
from app.platform import audit
from app.platform.caller import Caller
from app.subjects.records.datasets import versions
from app.subjects.records.runs import outcomes
from app.subjects.records.runs import service as runs
from app.subjects.records.runs.public import withheld_runs
from app.subjects.records.stocks import service as stocks
from app.subjects.records.stocks import strangers
from app.subjects.records.stocks.models import Stock
from app.subjects.subject import Hook, hooks

PublicName = Annotated[str, StringConstraints(strip_whitespace=True, max_length=1000, pattern=r"^[^\x00]*$")]


@dataclass(frozen=True)
class Nameable(Hook):
    """Things whose names users typed, such as scenarios. Strangers get a stand-in until a name is made public."""

    kind: str
    title: Text
    names: Callable[[Session, Stock], Iterable[str]]


class Wanted(Strict):
    """What to make public."""

    names: dict[str, PublicName] | None = Field(
        None,
        description="For each key of `items`, the name that strangers get; an empty one keeps its own. "
        "It replaces all earlier names. Only series can take another name.",
        examples=[{"catch/Landings": "Total landings", "index/cpue": ""}],
    )
    public: bool | None = None


class Item(BaseModel):
    """Something that can be named for the public."""

    key: str
    title: Text = Field(description="What kind of thing it is.")
    name: str
    renameable: bool
    public_name: str | None = Field(description="Null if it has not been named.")
    remark: Text | None = None


class Preview(BaseModel):
    """What strangers get of a stock once it is public."""

    public: bool
    items: list[Item]
    data: Observations
    status: Headline | None
    withheld_runs: list[int] = Field(description="Runs whose method, or whose catch, is not public.")
    warnings: list[Text]


def _classes(session: Session, stock: Stock) -> Iterator[str]:
    exporters = versions.outline(versions.latest(session, stock)).export_classes.values()
    return (name for years in exporters for sample in years.values() for name in sample)


CLASSES = Nameable("class", _("Export classes"), _classes)


def items(session: Session, stock: Stock, publication: Publication) -> list[Item]:
    """Every series that the stock has had, and every other name that strangers would not get by itself."""
    found, inventory = [], publication.inventory
    for kind, key, name in (
        (k, key, key.partition("/")[2]) for k in NAMEABLE for key in inventory.spans if key.startswith(f"{k}/")
    ):
        remark = None
        if given := inventory.revealing.get(key):
            remark = _("Withheld: taken from the total, it would give away “{name}”.", name=given.partition("/")[2])
        elif key in inventory.few_vessels and KINDS[kind].total:
            remark = _("In some year it is the catch of fewer than three vessels, so it is public only if you name it.")
        elif key in inventory.few_vessels:
            remark = _("Withheld: in some year it is the catch rate of fewer than three vessels.")
        elif inventory.spans[key][1] is not None:
            remark = _("Only in earlier versions of the data.")
        elif key not in publication.names and (shown := publication.series(kind, name)):
            remark = _("As the only one, it is the stock's total, and strangers get it as “{name}”.", name=shown)
        found.append(_item(publication, key, KINDS[kind].title, name, remark, renameable=True))
    for kind in inventory.lone:
        remark = _("In some years only one exporter has data, so the sum gives those away.")
        found.append(_item(publication, f"{kind}/", KINDS[kind].title, str(_("All exporters")), remark))
    for hook in hooks(Nameable):
        names = [name for name in dict.fromkeys(hook.names(session, stock)) if not public.is_plain(name)]
        found += [_item(publication, f"{hook.kind}/{name}", hook.title, name) for name in names]
    return found


def _item(
    publication: Publication, key: str, title: Text, name: str, remark: Text | None = None, *, renameable: bool = False
) -> Item:
    return Item(
        key=key, title=title, name=name, renameable=renameable, public_name=publication.names.get(key), remark=remark
    )


def proposed(session: Session, stock: Stock, names: Mapping[str, str] | None) -> Publication:
    """The stock's publication with these names in place of the stored ones, or a refusal."""
    stored = strangers.publication(session, stock.id)
    if names is None:
        return stored
    known, checked = {item.key: item for item in items(session, stock, stored)}, dict[str, str]()
    for key, name in names.items():
        if key not in known:
            raise InputError(
                _("There is no “{key}” to name. The choices are: {keys}.", key=key[:200], keys=list(known))
            )
        item, kind = known[key], key.partition("/")[0]
        if name not in ("", item.name) and not item.renameable:
            raise InputError(_("“{name}” can be public only under its own name. Rename it first.", name=item.name))
        name = name or item.name
        if any(other.startswith(f"{kind}/") and taken == name for other, taken in checked.items()):
            raise InputError(_("Two series would both be called “{name}”. Give one another name.", name=name))
        checked[key] = name
    version = versions.latest(session, stock)
    inventory = stored.inventory.updated(versions.outline(version), version.number if version else 0, checked)
    return replace(stored, names=checked, inventory=inventory)


@contextmanager
def as_stranger(session: Session, stock: Stock, publication: Publication) -> Iterator[tuple[Session, Stock]]:
    """The very session that a stranger's request would get under this publication, and the stock in it."""
    with Session(session.connection()) as theirs:
        strangers.restrict(theirs, {stock.id: publication})
        yield theirs, theirs.get_one(Stock, stock.id)


def preview(session: Session, caller: Caller, stock: Stock, publication: Publication) -> Preview:
    """What strangers would get. Nothing is stored."""
    caller.require("manager")
    with as_stranger(session, stock, publication) as (theirs, seen):
        status, withheld = runs.status(theirs, seen), withheld_runs(theirs, stock.id)
        data, headline = versions.observations(theirs, seen), outcomes.headline(status) if status else None
    warnings = []
    if (own := runs.status(session, stock)) and own.id in withheld:
        warnings.append(_("Strangers get no status, because it rests on catches that are not named for the public."))
    if unnamed := [name for kind in NAMEABLE for name in publication.withheld(kind)]:
        warnings.append(_("These series are withheld: {names}.", names=unnamed))
    return Preview(
        public=stock.public,
        items=items(session, stock, publication),
        data=data,
        status=headline,
        withheld_runs=sorted(withheld),
        warnings=warnings,
    )


def change(session: Session, caller: Caller, stock: Stock, wanted: Wanted) -> None:
    """Store the public names, and make the stock public or private."""
    caller.require("manager")
    versions.lock(session, stock)
    new = proposed(session, stock, wanted.names)
    session.refresh(stock, ["public_names", "inventory"])
    if new.names != stock.public_names:
        stock.public_names, stock.inventory = dict(new.names), new.inventory.model_dump(mode="json")
        audit.record(session, caller, "stock.changed", stock, public_names=sorted(new.names.values()))
    stocks.change(session, caller, stock, stocks.StockChange(public=wanted.public))


def name_everything(session: Session, caller: Caller, stock: Stock) -> None:
    """Make every name public as it is, for examples, which have no secrets."""
    found = items(session, stock, strangers.publication(session, stock.id))
    change(session, caller, stock, Wanted(names={item.key: "" for item in found}))
