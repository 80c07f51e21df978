"""Cardume: stock status and catch limits from landings spreadsheets."""

__version__ = "0.1.0"
