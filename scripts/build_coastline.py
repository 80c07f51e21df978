"""Make static/coastline/land.npz from `land-10m.json` of the npm package world-atlas 2.0.2.

python scripts/build_coastline.py path/to/land-10m.json
"""

import json
import sys
from pathlib import Path

import numpy as np

STEP = 0.005
TOLERANCE = 0.012


def simplify(points: np.ndarray) -> np.ndarray:
    """Douglas and Peucker's algorithm."""
    keep = np.zeros(len(points), dtype=bool)
    keep[[0, -1]] = True
    spans = [(0, len(points) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        offsets, chord = points[first + 1 : last] - points[first], points[last] - points[first]
        if chord.any():
            away = np.abs(offsets[:, 0] * chord[1] - offsets[:, 1] * chord[0]) / np.hypot(*chord)
        else:
            away = np.hypot(*offsets.T)
        if away.max() > TOLERANCE:
            middle = first + 1 + int(away.argmax())
            keep[middle] = True
            spans += [(first, middle), (middle, last)]
    return points[keep]


def main(source: Path) -> None:
    topology = json.loads(source.read_text())
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    rings, holes = [], []
    for geometry in topology["objects"]["land"]["geometries"]:
        for polygon in geometry["arcs"] if geometry["type"] == "MultiPolygon" else [geometry["arcs"]]:
            for number, parts in enumerate(polygon):
                ring = np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in parts])
                ring[:, 0] = np.unwrap(ring[:, 0], period=360)
                hole = number > 0
                if abs(ring[-1, 0] - ring[0, 0]) > 180:
                    # Antarctica circles the pole, so on a flat map it is closed along the bottom edge.
                    ring, hole = np.vstack([ring, [ring[-1, 0], -90], [ring[0, 0], -90], ring[0]]), False
                simple = simplify(ring)
                rings.append(np.round((simple if len(simple) > 4 else ring) / STEP).astype(np.int32))
                holes.append(hole)
    steps = np.diff(np.concatenate(rings), axis=0, prepend=0).astype(np.int32)
    # Byte planes compress far better than whole numbers, since most steps are tiny.
    zigzag = np.ascontiguousarray(((steps << 1) ^ (steps >> 31)).T, dtype="<u4")
    np.savez_compressed(
        Path(__file__).parents[1] / "static" / "coastline" / "land.npz",
        planes=np.ascontiguousarray(zigzag.view(np.uint8).reshape(-1, 4).T),
        lengths=np.array([len(ring) for ring in rings], dtype=np.int32),
        holes=np.array(holes),
        step=STEP,
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
