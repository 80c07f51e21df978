"""Write constraints.txt from what is installed: `python -m scripts.pin`. It holds names and versions only."""

import tomllib
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]

project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
waiting = [Requirement(line) for line in [*project["dependencies"], *project["optional-dependencies"]["dev"]]]
pins, seen = {}, set()
while waiting:
    wanted = waiting.pop()
    name, extras = canonicalize_name(wanted.name), frozenset({"", *wanted.extras})
    if (name, extras) in seen:
        continue
    seen.add((name, extras))
    installed = distribution(name)
    pins[name] = installed.version
    for needed in map(Requirement, installed.requires or []):
        if not needed.marker or any(needed.marker.evaluate({"extra": extra}) for extra in extras):
            waiting.append(needed)

(ROOT / "constraints.txt").write_text("".join(f"{name}=={version}\n" for name, version in sorted(pins.items())))
