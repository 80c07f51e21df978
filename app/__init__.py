"""Cardume: stock status and catch limits from landings spreadsheets. Programs use the package `cardume`."""

import sys

from app.aliases import MOVED
from app.core.aliasing import Aliases

__version__ = "0.2.0"

sys.meta_path.insert(0, Aliases(MOVED))
