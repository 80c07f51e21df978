"""The record on real stocks, as notebooks show it."""

from app.core.i18n import _
from app.methods.assessment import track_record
from app.methods.assessment.record import Record
from cardume import _display


class ShownRecord(Record):
    """The same values, with sentences and tables."""

    def _repr_html_(self) -> str:
        tables = map(track_record.table, track_record.ARMS)
        sentences = (track_record.sentence("index"), track_record.sentence("catch"), *track_record.LIMITS)
        return _display.html(_("How often is Cardume right?"), sentences, tables)
