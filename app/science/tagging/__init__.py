"""Dispersion of tagged animals (Fonteles-Filho and Ivo, after Jones 1966)."""
