"""Simulated logbooks, as columns that can be changed before they are packed or written."""

import numpy as np

from app.core.validation import parse
from app.data import records
from app.data.observations import Observations
from app.methods.cpue.settings import CpueSettings
from app.methods.cpue.standardise import standardise

YEARS = np.arange(2010, 2022)
TRUTH = np.exp(-0.07 * np.arange(len(YEARS)))
ROLES = {"Vessel": "vessel", "Area": "area", "Gear": "gear", "Depth": "depth"}


def trips(seed=0, per_year=80, zeros=0.0, better=2.0):
    """The stock falls by 7% a year, while boats that are `better` take over from 2016."""
    rng = np.random.default_rng(seed)
    year = np.repeat(YEARS, per_year)
    new = rng.random(len(year)) < np.clip((year - 2015) / 4, 0, 0.8)
    boat, area = rng.integers(0, 8, len(year)) + 8 * new, rng.integers(0, 3, len(year))
    month, effort = rng.integers(1, 13, len(year)), rng.integers(1, 9, len(year))
    power = rng.lognormal(0, 0.15, 16) * np.repeat([1, better], 8)
    rate = TRUTH[year - YEARS[0]] * power[boat] * 1.3**area * np.exp(0.2 * np.sin(month / 2))
    catch = effort * rate * rng.lognormal(0, 0.4, len(year)) * (rng.random(len(year)) >= zeros)
    return {
        "year": year,
        "month": month,
        "Vessel": np.array([f"Acme {n}" for n in range(16)], dtype=object)[boat],
        "Area": np.array(["North", "Reef", "South"], dtype=object)[area],
        "effort": effort,
        "catch": catch.round(3),
    }


def only(columns, rows):
    return {name: values[rows] for name, values in columns.items()}


def packed(columns, name="Logbook"):
    def values(column):
        if column.dtype.kind not in "OU":
            return column.astype(float)
        levels, codes = np.unique(column.astype(str), return_inverse=True)
        return records.Factor(np.where(column == "", -1, codes), levels.tolist())

    rest = {key: values(column) for key, column in columns.items() if key != "year"}
    return Observations(records={name: records.by_year(columns["year"], rest, {}, ROLES)})


def fit(columns, **settings):
    return standardise(packed(columns), parse(CpueSettings, settings))


def written(columns, **headers):
    headers = {"catch": "catch (t)"} | headers
    rows = [[headers.get(name, name) for name in columns], *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()


def logs(series):
    return np.log(list(series.values()))
