"""Finds the folders that ship with Cardume, in a checkout and in an installed wheel alike."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = PACKAGE / "_resources" if (PACKAGE / "_resources").is_dir() else PACKAGE.parent

DOCS = _ROOT / "docs"
EXAMPLES = _ROOT / "examples"
MIGRATIONS = _ROOT / "migrations"
STAN_MODELS = _ROOT / "stan_models"
STATIC = _ROOT / "static"
