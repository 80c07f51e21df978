"""A trend the size of a word, as the coordinates of a small SVG."""

from collections.abc import Mapping
from dataclasses import dataclass

WIDTH, HEIGHT = 112, 32


@dataclass(frozen=True)
class Sparkline:
    """`reference` is the height at which the ratio is 1."""

    points: str
    reference: float


def sparkline(ratios: Mapping[int, float]) -> Sparkline:
    """Ratios by year, on a scale from zero that always includes 1."""
    top, step = max([1.0, *ratios.values()]), WIDTH / max(len(ratios) - 1, 1)
    points = (f"{at * step:.1f},{HEIGHT * (1 - value / top):.1f}" for at, value in enumerate(ratios.values()))
    return Sparkline(" ".join(points), round(HEIGHT * (1 - 1 / top), 1))
