"""Where the names of a scatter plot's points go."""

from collections.abc import Sequence
from typing import NamedTuple

# Plotly's text positions, and the way that each lies from its point.
_SIDES = {
    "middle left": (-1, 0),
    "top center": (0, 1),
    "bottom center": (0, -1),
    "middle right": (1, 0),
    "top left": (-1, 1),
    "bottom left": (-1, -1),
    "top right": (1, 1),
    "bottom right": (1, -1),
}
# As shares of a plot on a phone: half the width of a letter and of a marker, and the height of a line.
_HALF_LETTER, _HALF_MARKER, _LINE = 0.013, 0.015, 0.045


class Label(NamedTuple):
    """A point's name, and the side that it takes if that is free. One that is not `required` may be left out."""

    text: str
    x: float
    y: float
    side: str
    required: bool = True


def sides(labels: Sequence[Label], x_range: Sequence[float], y_range: Sequence[float]) -> list[str | None]:
    """For each label, the side on which least of it covers another, or a point, or leaves the plot."""
    (left, right), (bottom, top) = x_range, y_range
    points = [((each.x - left) / (right - left), (each.y - bottom) / (top - bottom)) for each in labels]
    taken = [(x, y, _HALF_MARKER) for x, y in points]
    found: list[str | None] = [None] * len(labels)
    for at in sorted(range(len(labels)), key=lambda at: not labels[at].required):
        label, (x, y), half = labels[at], points[at], _HALF_LETTER * len(labels[at].text)
        boxes = {side: (x + dx * (half + 0.02), y + dy * 0.05, half) for side, (dx, dy) in _SIDES.items()}
        hidden = {side: _hidden(*box, taken) for side, box in boxes.items()}
        best = min((label.side, *hidden), key=hidden.__getitem__)
        if label.required or not hidden[best]:
            found[at] = best
            taken.append(boxes[best])
    return found


def _hidden(x: float, y: float, half: float, taken: Sequence[tuple[float, float, float]]) -> float:
    """The area of a label that lies on what is there already, or beyond either side of the plot."""
    covered = sum(max(half + other - abs(x - ox), 0) * max(_LINE - abs(y - oy), 0) for ox, oy, other in taken)
    return covered + _LINE * (max(half - x, 0) + max(x + half - 1, 0))
