"""Tables that read without a fault, but whose sums are probably not the catch."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from app.i18n import _
from app.intake.dates import years_in
from app.intake.entries import Entries, Melter
from app.intake.fields import of_role
from app.intake.questions import choice
from app.intake.sheets import text_of
from app.intake.sources import Source
from app.intake.units import units_in
from app.intake.words import any_of, shorten, words

# Tonnes and kilograms differ by 1,000, and a real catch may triple or fall by two thirds in the same year.
_LEAP = 300
_WEIGHT = any_of("pesos? weights? wt wgt")
_LENGTH = any_of(r"lengths? compr\w* longitud talla tamanho size ct cf lt tl fl")
_SMALL = any_of("cm mm")


def ask_about_samples(melter: Melter, entries: Entries, members: list[Source]) -> None:
    """A weight beside a length in centimetres, on several rows of a year, is usually that of one measured animal."""
    table, (source, *others) = melter.context.table, members
    if others or source.given or not _WEIGHT.search(words(source.text)) or len(entries) <= len(entries.years()):
        return
    for header in map(table.header, table.columns):
        if _LENGTH.search(words(header)) and _SMALL.search(words(header)):
            text = _(
                "beside “{length}”, “{weight}” looks like the weights of sampled animals, not the catch. "
                "If so, upload the landings instead.",
                length=shorten(header),
                weight=shorten(source.text),
            )
            melter.context.ask(text, [choice(_("It is the whole catch: add it up"), column=[f"records={source.key}"])])


def check_leaps(melter: Melter, entries: Entries, catch: Mapping[int, float]) -> None:
    """A catch that changes hundreds of times over is noted, and refused if a remark on those years names a unit."""
    context = melter.context
    for before, after in pairwise(year for year in sorted(catch) if catch[year] > 0):
        times = max(catch[after] / catch[before], catch[before] / catch[after])
        if times < _LEAP:
            continue
        leap = {"before": before, "after": after, "times": times}
        said = next((each for each in _remarks(melter, entries, (before, after)) if units_in(each, prose=True)), None)
        if said and not of_role(melter.fields, "unit"):
            text = _(
                "the catches of {before} and {after} differ {times:,.0f}-fold, and a remark says “{remark}”. "
                "Put all weights in one unit, or give each row's unit in a column named “unit”.",
                remark=shorten(said, 60),
                **leap,
            )
            context.fault(None, None, text)
            return
        context.note(
            _(
                "The catches of {before} and {after} differ {times:,.0f}-fold. Check that their unit is the same.",
                **leap,
            )
        )


def _remarks(melter: Melter, entries: Entries, years: tuple[int, int]) -> Iterator[str]:
    """The footnotes that name one of these years, and the remarks that stand in only one of them."""
    table = melter.context.table
    yield from (note for note in table.footnotes if any(each.year in years for each in years_in(note)))
    for field in of_role(melter.fields, "remark", "unknown", "flag"):
        column = table.column(field.column)
        first, second = (set(map(text_of, column.take(entries.row[entries.year == year]).cells)) for year in years)
        yield from sorted(first ^ second)
