"""A map must not show clusters that the data does not have."""

import numpy as np
import pytest
import shapely

from geoclust.plots import maps

SHADES = {"light": "#FFFFFF", "dark": "#000000"}


def darkness(ax, *boxes):
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, 0]
    for box in boxes:
        (left, bottom), (right, top) = ax.transData.transform(np.reshape(box, (2, 2))).astype(int)
        yield 1 - pixels[bottom:top, left:right].mean() / 255


def test_a_dense_town_has_the_shade_of_the_country_round_it(monkeypatch):
    monkeypatch.setattr(maps, "MOST_POLYGONS", 1000)
    x, y = np.mgrid[:200, :200].reshape(2, -1) / 200
    town = shapely.box(x, y, x + 0.005, y + 0.005)
    x, y = np.mgrid[1:21, :20].reshape(2, -1)
    units = np.append(town, shapely.box(x, y, x + 1, y + 1))
    labels = np.random.default_rng(0).choice(list(SHADES), len(units))
    ax = maps.plot_map(None, units, labels, SHADES, title="")
    assert list(darkness(ax, (0.1, 0.1, 0.9, 0.9), (1, 0, 21, 20))) == pytest.approx(
        [0.5, 0.5], abs=0.1
    )


def test_a_rare_label_is_not_buried():
    labels = np.where(np.arange(20_000) < 3, "dark", "light")
    ax = maps.plot_map(None, np.random.default_rng(0).random((20_000, 2)), labels, SHADES, title="")
    assert ax.collections[0].get_facecolor()[-4:, 0].tolist() == [1, 0, 0, 0]
