"""Stock assessment from Python, with no server or database.

    data = cardume.read("landings.xlsx")
    result = cardume.assess(data)
    result.table("tac")

The command line and the server call the same code, so the same data, settings and seed give the same numbers.
"""

from app import __version__
from app.core.errors import AnalysisError, InputError
from cardume.data import Data, read
from cardume.languages import language
from cardume.result import Result, load
from cardume.running import assess, methods, run, settings, standardise, track_record

__all__ = [
    "AnalysisError",
    "Data",
    "InputError",
    "Result",
    "__version__",
    "assess",
    "language",
    "load",
    "methods",
    "read",
    "run",
    "settings",
    "standardise",
    "track_record",
]
