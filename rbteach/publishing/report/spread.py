"""A check of heteroscedasticity that outliers cannot set off, for linear and nonlinear fits."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from rbteach.estimators.fit import OUTLIER_CUTOFF, Fit


def spread_check(fit: Fit) -> pd.DataFrame:
    """Return Spearman's correlation of the residuals' size with the fitted values and with each regressor.

    Flagged rows are left out, and each p-value is multiplied by the number of correlations (Bonferroni).
    """
    regressors = fit.model.regressors()
    size = fit.standardized_resid.abs().to_numpy()
    kept = size <= OUTLIER_CUTOFF
    against = {name: x[kept] for name, x in regressors.items() if kept.any() and np.ptp(x[kept]) > 0}
    fitted = fit.fittedvalues.to_numpy()[kept]
    if len(against) > 1 and np.ptp(fitted) > 0:
        against = {"the fitted values": fitted, **against}
    if kept.sum() < 5 or np.ptp(size[kept]) == 0:
        against = {}
    ranks, df = pd.Series(size[kept]).rank(), kept.sum() - 2
    rho = np.array([ranks.corr(pd.Series(x).rank()) for x in against.values()])
    t = np.abs(rho) * np.sqrt(max(df, 0) / np.maximum(1 - rho**2, 1e-300))
    return pd.DataFrame({"correlation": rho, "p": np.minimum(2 * len(rho) * stdtr(df, -t), 1)}, list(against))
