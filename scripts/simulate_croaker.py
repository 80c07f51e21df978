"""Write the example stock with every kind of data. All are simulated, from one population by age.

    python -m scripts.simulate_croaker [FOLDER]

The stock is fished down until 2018 and then held. Its logbook is a sample of the trips. Better boats join after 2014
and the fleet moves to the richer ground, so that the raw catch rate hides most of the fall. The fish that are
measured, aged and graded for export are separate samples of the catch.
"""

import csv
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from scipy.special import expit, logit, ndtr

from app.core.resources import EXAMPLES
from app.science.results import Array
from app.science.tagging.coastline import on_land
from app.science.tagging.simulation import walks

SEED = 2025
YEARS = np.arange(1990, 2026)
AGES = np.arange(1, 21)
# Centimetres of total length, kilograms and years.
LINF, K, T0, LENGTH_CV, M = 70.0, 0.2, -0.3, 0.1, 0.3
WEIGHT_A, WEIGHT_B = 1e-5, 3.0
L50, L95, LC50, LC95 = 36.0, 44.0, 32.0, 40.0
RECRUITS, STEEPNESS, RECRUITMENT_SD = 2e7, 0.7, 0.25
# Fishing mortality of fully selected fish, between which it changes evenly.
FISHING = {1990: 0.02, 2005: 0.14, 2018: 0.46, 2025: 0.42}
SEASON = 1 + 0.35 * np.cos(2 * np.pi * (np.arange(12) - 7) / 12)
EDGES = np.arange(0, 102, 2.0)
FIRST_SURVEY, SURVEY_SD = 2000, 0.15
FIRST_LENGTHS, FISH_MEASURED = 2016, 1500
FIRST_TRIPS, TRIPS, NEW_BOATS_FROM = 2006, 120, 2015
AREAS = {"North": 0.75, "Centre": 1.0, "South": 1.4}
FIRST_AGES, FISH_AGED, PLUS_AGE = 2011, 400, 9
# A share of the catch is exported whole, and a share of that is reported by class. The classes' bounds are in grams.
FIRST_EXPORTS, EXPORTED, REPORTED, FISH_GRADED = 2019, 0.2, 0.4, 2000
GRADES = {"30/300": (30, 300), "300/500": (300, 500), "500/800": (500, 800), "800/1200": (800, 1200)}
GRADES |= {"1200/2000": (1200, 2000), "2000/UP": (2000, 3400)}
# Latitude, longitude and date of each release; then the drift in nautical miles a day, its bearing, and the diffusion.
RELEASES = [(-32.6, -51.3, date(2021, 3, 15)), (-31.4, -50.2, date(2023, 3, 20))]
RECAPTURES, DRIFT, BEARING, DIFFUSION = 40, 0.08, 45, 0.5

Rows = Iterable[Sequence[object]]


@dataclass(frozen=True)
class Population:
    """The truth, by year. Biomass and catch are in tonnes."""

    fishing: Array
    depletion: Array
    spawning_potential: Array
    # What the gear can take, at the start of the year and on average over it.
    exploitable: Array
    mean_exploitable: Array
    catch: Array
    catch_at_length: Array
    catch_at_age: Array


def _ogive(half: float, most: float) -> Array:
    return np.asarray(expit(np.log(19) * (EDGES[:-1] + 1 - half) / (most - half)))


def _length_at_age(ages: Array) -> Array:
    """Each age's shares of the length classes: normal, around von Bertalanffy's curve."""
    mean = LINF * (1 - np.exp(-K * (ages[:, None] - T0)))
    return np.diff(ndtr((EDGES - mean) / (LENGTH_CV * mean)))


def _survivors(mortality: Array) -> Array:
    """For each recruit. The last age holds all older fish."""
    alive = np.exp(-np.r_[0, np.cumsum(mortality[:-1])])
    alive[-1] /= 1 - np.exp(-mortality[-1])
    return np.asarray(alive)


def population(rng: np.random.Generator) -> Population:
    """Beverton-Holt recruitment and Baranov's catches, from an unfished start."""
    tonnes, retained = WEIGHT_A * (EDGES[:-1] + 1) ** WEIGHT_B / 1000, _ogive(LC50, LC95)
    january, july = _length_at_age(AGES + 0.0), _length_at_age(AGES + 0.5)
    selected, eggs = july @ retained, january @ (_ogive(L50, L95) * tonnes)
    unfished = _survivors(np.full(len(AGES), M))
    fishing = np.interp(YEARS, list(FISHING), list(FISHING.values())) * rng.lognormal(0, 0.06, len(YEARS))
    numbers, rows = RECRUITS * unfished, []
    for f in fishing:
        z = M + f * selected
        depletion = numbers @ eggs / (RECRUITS * unfished @ eggs)
        present = numbers * (1 - np.exp(-z)) / z
        at_length = present @ july * retained
        start, mean = numbers @ january @ (retained * tonnes), at_length @ tonnes
        caught = f * mean, f * at_length, f * selected * present
        rows.append((depletion, _survivors(z) @ eggs / (unfished @ eggs), start, mean, *caught))
        expected = RECRUITS * 4 * STEEPNESS * depletion / (1 - STEEPNESS + (5 * STEEPNESS - 1) * depletion)
        alive = numbers * np.exp(-z)
        recruits = expected * rng.lognormal(-(RECRUITMENT_SD**2) / 2, RECRUITMENT_SD)
        numbers = np.r_[recruits, alive[:-2], alive[-2:].sum()]
    return Population(fishing, *(np.array(column) for column in zip(*rows, strict=True)))


def landings(stock: Population, rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """The whole fishery's catch, by month."""
    yield "Year", "Month", "Simulated landings (t)"
    for year, catch in zip(YEARS, stock.catch, strict=True):
        for month, share in enumerate(rng.dirichlet(40 * SEASON), 1):
            yield year, month, f"{catch * share:.1f}"


def survey(stock: Population, rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """Proportional to the exploitable biomass at the start of the year."""
    yield "Year", "Simulated survey", "SE"
    for year, biomass in zip(YEARS, stock.exploitable, strict=True):
        if year >= FIRST_SURVEY:
            yield year, f"{biomass / 500 * rng.lognormal(0, SURVEY_SD):.1f}", SURVEY_SD


def lengths(stock: Population, rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """A random sample of each year's catch, by the lower edge of its class."""
    yield "Year", "Total length (cm)", "Number of fish"
    for year, caught in zip(YEARS, stock.catch_at_length, strict=True):
        if year >= FIRST_LENGTHS:
            counts = rng.multinomial(FISH_MEASURED, caught / caught.sum())
            yield from ((year, int(edge), n) for edge, n in zip(EDGES[:-1], counts, strict=True) if n)


def trips(stock: Population, rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """Some of each year's trips. The expected catch is proportional to the days and to the year's biomass."""
    yield "Date", "Vessel", "Area", "Depth (m)", "Days at sea", "Simulated catch (kg)"
    joined = np.r_[np.full(18, FIRST_TRIPS), NEW_BOATS_FROM + np.arange(12) // 3]
    left = np.r_[NEW_BOATS_FROM + np.arange(10), np.full(20, 9999)]
    power = np.where(joined >= NEW_BOATS_FROM, 2.0, 1.0) * rng.lognormal(0, 0.2, len(joined))
    for year, biomass in zip(YEARS, stock.mean_exploitable, strict=True):
        if year < FIRST_TRIPS:
            continue
        south = np.interp(year, [FIRST_TRIPS, YEARS[-1]], [0.15, 0.55])
        days = np.datetime64(f"{year}-01-01") + np.sort(rng.integers(0, 365, TRIPS))
        for day in days.tolist():
            boat = rng.choice(np.flatnonzero((joined <= year) & (year < left)))
            area = rng.choice(list(AREAS), p=[0.6 - 0.6 * south, 0.4 - 0.4 * south, south])
            depth, at_sea = rng.integers(15, 90), rng.integers(2, 9)
            rate = (
                biomass / 100 * power[boat] * AREAS[area] * SEASON[day.month - 1] * np.exp(-(((depth - 45) / 45) ** 2))
            )
            chance = expit(logit(0.88) + 0.5 * np.log(rate / 250))
            caught = (rng.random() < chance) * at_sea * rate / chance * rng.lognormal(-0.1, 0.45)
            yield day, f"Boat {boat + 1:02}", area, depth, at_sea, round(caught)


def ages(stock: Population, rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """A random sample of each year's catch, raised to the number that was caught. The last age holds all older fish."""
    yield "Year", "Age", "Simulated number caught"
    for year, caught in zip(YEARS, stock.catch_at_age, strict=True):
        if year >= FIRST_AGES:
            counts = rng.multinomial(FISH_AGED, caught / caught.sum())
            grouped = np.add.reduceat(counts, np.arange(PLUS_AGE))
            yield from ((year, age, round(n * caught.sum() / FISH_AGED)) for age, n in enumerate(grouped, 1))


def exports(stock: Population, rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """Kilograms by class of weight, from a random sample of each year's catch."""
    kept, columns = YEARS >= FIRST_EXPORTS, []
    bounds = [0, *(low for low, _high in list(GRADES.values())[1:]), np.inf]
    for caught, tonnes in zip(stock.catch_at_length[kept], stock.catch[kept] * EXPORTED, strict=True):
        length = rng.choice(EDGES[:-1], FISH_GRADED, p=caught / caught.sum()) + rng.uniform(0, 2, FISH_GRADED)
        grams = 1000 * WEIGHT_A * length**WEIGHT_B
        by_class = np.histogram(grams, bounds, weights=grams)[0]
        columns.append([*(round(each) for each in 1000 * REPORTED * tonnes * by_class / grams.sum()), round(tonnes)])
    yield "Class (simulated kg)", *YEARS[kept]
    yield from zip([*GRADES, "Total exports (t)"], *columns, strict=True)


def tags(stock: Population, rng: np.random.Generator) -> Iterator[Sequence[object]]:
    """Adults that come back until the data end, and die at the rate of the year of their release."""
    places = [f"{event} {part}" for event in ("Release", "Recapture") for part in ("date", "lat", "lon")]
    yield "Simulated tag", "Experiment", *places
    for lat, lon, released in RELEASES:
        z = M + stock.fishing[released.year - YEARS[0]]
        days = np.ceil(rng.exponential(365 / z, RECAPTURES)).astype(np.int64)
        days = days[days <= (date(YEARS[-1], 12, 31) - released).days]
        for each in walks(rng, days, lat=lat, lon=lon, released=released, v=DRIFT, bearing=BEARING, a2=DIFFUSION):
            if not on_land(np.array([each.recapture_lat]), np.array([each.recapture_lon]))[0]:
                found = each.recapture_date, f"{each.recapture_lat:.3f}", f"{each.recapture_lon:.3f}"
                yield f"SIM-{released.year}-{each.tag}", released.year, released, lat, lon, *found


def truth(stock: Population) -> Iterator[Sequence[object]]:
    """What the analyses try to find."""
    yield "year", "fishing_mortality", "spawning_depletion", "spawning_potential_ratio", "mean_exploitable_tonnes"
    columns = stock.fishing, stock.depletion, stock.spawning_potential, stock.mean_exploitable
    yield from ((year, *(f"{value:.5g}" for value in row)) for year, *row in zip(YEARS, *columns, strict=True))


def life_history() -> dict[str, object]:
    """The values that the population was simulated with."""
    sections = {
        "growth": {"linf": LINF, "k": K, "t0": T0},
        "maturity": {"l50": L50, "l95": L95},
        "longevity": {"max_age": 18},
        "weight": {"weight_a": WEIGHT_A, "weight_b": WEIGHT_B},
        "selectivity": {"lc50": LC50, "lc95": LC95},
        "mortality": {"m": M},
    }
    studies = {name: [{"source": "Simulated", **values}] for name, values in sections.items()}
    return {"credit": "Simulated: the true values of a made-up croaker. They describe no real species.", **studies}


def cohort() -> dict[str, object]:
    """The same biology as settings of the cohort analysis, which takes grams and millimetres."""
    grams = 1000 * WEIGHT_A * (EDGES[:-1] + 1) ** WEIGHT_B
    # The plus group's fish are on average a year older than its first age.
    age = AGES[:PLUS_AGE] + 1.0 * (AGES[:PLUS_AGE] == PLUS_AGE)
    # The analysis has one weight for each age. That of the fish caught makes its tonnes agree with the landings.
    january, caught = _length_at_age(age), _length_at_age(age + 0.5) * _ogive(LC50, LC95)
    return {
        "natural_mortality": M,
        "first_fished_age": 1,
        "full_age": 4,
        "plus_age": PLUS_AGE,
        "young_f": "from_catch",
        "weights": (caught @ grams / caught.sum(axis=1)).round().tolist(),
        "maturity": (january @ (_ogive(L50, L95) * grams) / (january @ grams)).round(2).tolist(),
        "classes": [{"name": name, "lower": low, "upper": high} for name, (low, high) in GRADES.items()],
        "class_unit": "g",
        "tail_ratio": 1,
        "length_intercept": round(float(np.log(10) - np.log(1000 * WEIGHT_A) / WEIGHT_B), 4),
        "length_slope": round(1 / WEIGHT_B, 4),
        "growth_linf": 10 * LINF,
        "growth_k": K,
        "growth_t0": T0,
    }


def write(folder: Path) -> None:
    """Write the files, which are the same every time."""
    rng = np.random.default_rng(SEED)
    stock = population(rng)
    sampled = landings, survey, lengths, trips, ages, exports, tags
    tables: dict[str, Rows] = {each.__name__: each(stock, rng) for each in sampled}
    for name, rows in (tables | {"truth": truth(stock)}).items():
        with (folder / f"croaker-simulated-{name}.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
    for name, content in {"life-history": life_history(), "cohort": cohort()}.items():
        (folder / f"croaker-simulated-{name}.json").write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write(Path(sys.argv[1]) if sys.argv[1:] else EXAMPLES)
