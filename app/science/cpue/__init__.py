"""Standardised catch rates: generalised linear models of trips, tows or sets."""
