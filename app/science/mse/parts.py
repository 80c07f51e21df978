"""The parameters of an operating model's parts. Lengths are cm, weights kg, ages years, and rates per year."""

from typing import Protocol

# A number, or a range that is drawn uniformly once per simulation.
Span = float | tuple[float, float]


def ends(span: Span) -> tuple[float, float]:
    """The lowest and highest value."""
    return span if isinstance(span, tuple) else (span, span)


def middle(span: Span) -> float:
    """The mean value."""
    return sum(ends(span)) / 2


def widened(span: Span, share: float) -> Span:
    """A single value as the range of ± `share` around it. A range stays."""
    return span if isinstance(span, tuple) else (span - abs(span) * share, span + abs(span) * share)


class BiologyParameters(Protocol):
    """Growth, maturity and natural mortality."""

    m: Span
    linf: Span
    k: Span
    t0: Span
    l50: Span
    l50_to_l95: Span | None
    weight_a: Span
    weight_b: Span
    length_cv: Span


class RecruitmentParameters(Protocol):
    """`future` multiplies recruitment in the projections."""

    steepness: Span
    sigma: Span
    autocorrelation: Span
    future: Span


class FleetParameters(Protocol):
    """Selectivity by one pair of lengths or by neither, and effort as knots of (year, level)."""

    l5: Span | None
    full_selection: Span | None
    selectivity_at_linf: Span
    lc50: Span | None
    lc95: Span | None
    effort: list[tuple[int, Span]] | None
    catchability_cv: Span
    monthly_effort: list[float] | None


class ObservationParameters(Protocol):
    """An error is the CV of a yearly factor; a bias is the CV of a factor drawn once per simulation."""

    catch_error: Span
    catch_bias: Span
    index_error: Span
    index_beta: Span
    index_creep: Span
    length_sample: int
    depletion_error: Span
    depletion_bias: Span
    m_bias: Span
    fmsy_over_m_bias: Span
    bmsy_over_b0_bias: Span


class ImplementationParameters(Protocol):
    """The mean and CV of catch over TAC."""

    mean: Span
    cv: Span
