"""Time full MM refits of a curve beside robustbase's nlrob, and compare the fits: python -m benchmarks.nonlinear"""

from benchmarks.common import cpu_seconds  # isort: skip

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import rbteach as rb
from rbteach.arrays import Floats
from rbteach.estimators.model import Batch
from rbteach.estimators.nonlinear.descent import MScale
from rbteach.estimators.nonlinear.losses import LOSSES
from rbteach.papers import wmm
from rbteach.resampling.bootstrap import named_scheme
from rbteach.streams import make_keys

RESAMPLES, IN_R = 256, 25


def run_nlrob(model: str, x: Floats, responses: Floats) -> tuple[float, Floats, Floats]:
    """Return the processor seconds for one fit, and each data set's MM-estimate and S-estimate."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "data"), np.vstack([x, responses]))
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), model, folder], check=True)
        answer = np.fromfile(Path(folder, "answer"))
    fits = answer[1:].reshape(-1, 4)
    return answer[0] / len(fits), fits[:, :2], fits[:, 2:]


def compare(model: str) -> dict[str, float]:
    """Refit the same residual resamples of 30 rows with 10% outliers, under the same settings."""
    x, y, _ = wmm.CurveDesign(model=model, contamination=0.1).draw(np.random.default_rng(0))
    data = {"x": x[:, 0], "y": y}
    fit = rb.fit_nonlinear(wmm.FORMULAS[model], data, sd="x", df_correction=False)
    paper = wmm.fit(wmm.FORMULAS[model], data, sd="x", n_starts=25)
    batch = named_scheme(fit, "residual").draw(make_keys(1, RESAMPLES))
    assert batch.responses is not None and fit.model.psi is not None
    seconds, ours = cpu_seconds(lambda: fit.model.solve(batch))
    shared = Batch(batch.keys[:IN_R], batch.responses[:IN_R])
    r_seconds, r_params, r_initial = run_nlrob(model, x[:, 0], batch.responses[:IN_R])
    # Both objectives are computed alike for our fits and for R's.
    r_scales = MScale(LOSSES["bisquare"][0], fit.nobs / 2)(fit.model.residuals(r_initial, shared))
    loss, r_loss = (
        fit.model.psi.rho(fit.model.residuals(params, shared) / ours.scale[:IN_R, None]).sum(axis=1)
        for params in (ours.params[:IN_R], r_params)
    )
    return {
        "nlrob, ms": 1e3 * r_seconds,
        "ours, ms": 1e3 * seconds / RESAMPLES,
        "times as fast": r_seconds * RESAMPLES / seconds,
        "worst scale / nlrob's": (ours.scale[:IN_R] / r_scales).max(),
        "worst loss / nlrob's": (loss / r_loss).max(),
        "failed refits": (~ours.usable).sum(),
        "local refit, ms": 1e3 * cpu_seconds(lambda: fit.model.solve(batch, fit.estimates))[0] / RESAMPLES,
        "the paper's WMM with 25 starts, ms": 1e3 * cpu_seconds(lambda: paper.model.solve(batch))[0] / RESAMPLES,
    }


if __name__ == "__main__":
    print(pd.DataFrame({model: compare(model) for model in wmm.FORMULAS}).to_string(float_format="{:.8g}".format))
