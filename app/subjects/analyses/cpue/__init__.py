"""Standardised catch rates: its pages and routes."""
