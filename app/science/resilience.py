"""FishBase's classes of resilience, which give every biomass model its prior on r."""

from typing import Literal

Resilience = Literal["very_low", "low", "medium", "high"]
# The 95% range of r for each class (Froese et al. 2023).
R_RANGES: dict[Resilience, tuple[float, float]] = {
    "very_low": (0.015, 0.1),
    "low": (0.05, 0.5),
    "medium": (0.2, 0.8),
    "high": (0.6, 1.5),
}
