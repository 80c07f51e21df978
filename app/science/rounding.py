"""Rounding a figure before it is stored or goes into a sentence."""


def three_digits(value: float) -> float:
    """To three significant digits, as tables show it."""
    return float(f"{value:.3g}")
