"""Simulated data in the form that the lessons fit and draw."""

import numpy as np
import pandas as pd

from rbteach.studies import Design


def simulate(design: Design, seed: int | np.random.Generator) -> pd.DataFrame:
    """Return one data set from a linear design: its regressors by name, y, and whether each row is an outlier."""
    x, y, outliers = design.draw(np.random.default_rng(seed))
    return pd.DataFrame(x, columns=design.names[1:]).assign(y=y, outlier=outliers)
