"""Bayesian surplus production: the model, its two samplers, and the checks of a fit."""
