"""The replicates' random streams."""

import numpy as np
from scipy import stats

from rbteach import streams


def test_first_output_is_splitmix64s_published_one():
    assert streams.uniforms(np.array([0], np.uint64), 1)[0, 0] == ((0xE220A8397B1DCDAF >> 12) + 0.5) / 2**52


def test_draws_are_normal_and_streams_unrelated():
    keys = streams.make_keys(1, 400)
    first, second = (streams.normals(streams.split(keys, branch), 100) for branch in (0, 1))
    assert stats.kstest(first.ravel(), "norm").pvalue > 0.01
    for other in (second, np.roll(first, 1, axis=0), np.roll(first, 1, axis=1)):
        assert abs(np.mean(first * other)) < 4 / 200


def test_more_keys_leave_the_first_ones_alone():
    assert (streams.make_keys(3, 100)[:10] == streams.make_keys(3, 10)).all()
