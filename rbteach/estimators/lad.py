"""Least absolute deviations."""

import numpy as np

from rbteach.arrays import Floats
from rbteach.estimators.linear import MAD_AT_NORMAL, CompiledModel, Stack
from rbteach.estimators.model import Estimates, Status, Timing
from rbteach.kernels.lad import lad


class Lad(CompiledModel):
    """An exact minimiser of the sum of |r|. Its scale leaves out the p residuals that it makes zero."""

    method, title = "lad", "Least absolute deviations"
    resists_leverage = False
    is_smooth = False
    may_tie = True
    timing = Timing(1.2, 0.015)
    objective_power = 1

    def _fit(self, stack: Stack, start: Floats | None) -> Estimates:
        beta, objective, status = lad(stack.data, stack.n)
        others = np.sort(np.abs(stack.residuals(beta)), axis=1)[:, min(stack.p, stack.n - 1) :]
        count = others.shape[1]
        scale = (others[:, (count - 1) // 2] + others[:, count // 2]) / (2 * MAD_AT_NORMAL)
        found = self._judge(beta, scale, objective)
        return Estimates(beta, found.scale, objective, np.where(status == Status.OK, found.status, status))
