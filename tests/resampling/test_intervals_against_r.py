"""Each interval of boot.ci, on the same replicates. tests/reference/linear.R makes the numbers."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rbteach.resampling import intervals

R = json.loads((Path(__file__).parents[1] / "reference" / "linear.json").read_text())["intervals"]
replicates, errors, left_out = (np.array(R[name])[:, None] for name in ("replicates", "replicate_se", "left_out"))
estimate, se = np.array([R["estimate"]]), np.array([R["se"]])


@pytest.mark.parametrize("theirs", R["limits"], ids=lambda theirs: str(theirs["level"]))
def test_limits_equal_boot_ci(theirs):
    level = theirs["level"]
    z0, a = intervals.median_bias(replicates, estimate), intervals.acceleration(left_out)
    ours = {
        "percentile": intervals.percentile(replicates, level),
        "basic": intervals.basic(replicates, estimate, level),
        "normal": intervals.normal(replicates, estimate, level),
        "studentized": intervals.studentized((replicates - estimate) / errors, estimate, se, level),
        "bca": intervals.quantiles(replicates, intervals.corrected_tails(z0, a, level)),
    }
    for name, limits in ours.items():
        assert_allclose(limits[0], theirs[name], rtol=1e-9, err_msg=name)
