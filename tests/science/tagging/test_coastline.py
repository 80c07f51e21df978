import numpy as np
import pytest

from app.science.tagging.coastline import on_land, outlines

LAND = {"Brasília": (-15.8, -47.9), "Viti Levu": (-17.8, 178), "Chukotka": (67, -178), "Antarctica": (-80, 10)}
SEA = {"off Ceará": (-3, -38), "Koro Sea": (-18, 179.9), "Caspian": (42, 50.5), "Bering Sea": (58, -179)}


def test_tells_land_from_sea():
    assert on_land(*np.array(list(LAND.values()), dtype=float).T).all()
    assert not on_land(*np.array(list(SEA.values()), dtype=float).T).any()


@pytest.mark.parametrize("west", [177, -183])
def test_outlines_run_across_the_180th_meridian(west):
    points = np.vstack(outlines((west, -19, west + 6, -16))[0])
    assert west <= points[:, 0].min() < west + 1
    assert west + 4 < points[:, 0].max() <= west + 6


def test_the_open_ocean_has_no_land():
    assert outlines((-130, -50, -120, -40)) == ([], [])
