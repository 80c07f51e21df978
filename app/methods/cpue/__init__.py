"""Standardised CPUE: an abundance index from trips, tows or sets."""
