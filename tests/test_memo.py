import numpy as np

from minorbody_astropy._memo import cache_bytes


def test_the_latest_results_are_kept_within_the_bound():
    computed = []

    @cache_bytes(100)
    def block(size):
        computed.append(size)
        return np.zeros(size, np.uint8), "no array"

    for size in (40, 50, 40, 30, 40, 50, 101, 101, 40):
        assert len(block(size)[0]) == size
    assert computed == [40, 50, 30, 50, 101, 101]
