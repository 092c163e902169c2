import numba
import numpy as np
import pytest

from geoclust.kernels import lanes, plain_lanes


def everything(kit, compiled):
    load, store, where, spread = kit.load, kit.store, kit.where, kit.spread
    minimum, maximum, root, absolute = kit.minimum, kit.maximum, kit.root, kit.absolute
    total = kit.total

    def use(x, out):
        a, b, c = load(x, 0), load(x, 16), x[40]
        store(out, 0, (a + b) * (c - a) / (b - c) + c / a + c * b)
        store(out, 16, minimum(a, b))
        store(out, 32, maximum(a, b))
        store(out, 48, where(a <= b, root(absolute(a)), spread(c)))
        return total(load(x, 32)), a < b, c < a, c <= b

    return compiled(use)


def test_lanes_give_the_same_bits_without_the_compiler():
    fast, plain = everything(lanes, numba.njit), everything(plain_lanes, lambda use: use)
    for x in np.random.default_rng(0).normal(size=(20, 48)):
        x[[0, 1, 2, 3, 17, 18, 20]] = np.nan, 0.0, 1.0, np.inf, -0.0, 1.0, np.nan
        one, other = np.empty((2, 64))
        with np.errstate(all="ignore"):
            assert fast(x, one) == plain(x, other)
        np.testing.assert_array_equal(one, other)


def test_plain_lanes_refuse_to_read_past_the_end():
    with pytest.raises(IndexError):
        plain_lanes.load(np.zeros(20), 5)
