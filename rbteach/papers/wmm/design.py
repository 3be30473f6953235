"""The paper's two curves and its simulated data."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from rbteach.arrays import Bools, Floats
from rbteach.checks import one_of
from rbteach.studies import Design


def ricker(x: Floats, beta0: float, beta1: float) -> Floats:
    """Return a curve that rises with slope beta0 and peaks at x = 1 / beta1."""
    return beta0 * x * np.exp(-beta1 * x)


def michaelis_menten(x: Floats, beta0: float, beta1: float) -> Floats:
    """Return a curve that rises towards beta0 and is halfway there at x = exp(beta1)."""
    return np.asarray(beta0 * x / (np.exp(beta1) + x))


CURVES = {"ricker": (ricker, (2.0, 0.04)), "michaelis_menten": (michaelis_menten, (10.0, 0.0))}
FORMULAS = {"ricker": "y ~ beta0 * x * exp(-beta1 * x)", "michaelis_menten": "y ~ beta0 * x / (exp(beta1) + x)"}


@dataclass(frozen=True, kw_only=True)
class CurveDesign(Design):
    """x is uniform on (0, 10) and the errors' standard deviation is 0.25 x. Outliers lie at x from 1 to 2, near y = 40.

    Here `heteroscedasticity` is the power of x in the spread, and `outlier_size` is the height of vertical outliers.
    """

    model: str = "ricker"
    coefficients: tuple[str, ...] = ("beta0", "beta1")
    x_distribution: str = "uniform"
    x_scale: float = 10.0
    sigma: float = 1.25  # at the middle of the range of x
    heteroscedasticity: float = 1.0
    outlier_size: float = 40.0
    truth: tuple[float, ...] = ()  # by default, the paper's for that model

    def __post_init__(self) -> None:
        curve, truth = CURVES[one_of("model", self.model, CURVES)]
        object.__setattr__(self, "curve", curve)
        object.__setattr__(self, "truth", self.truth or truth)
        super().__post_init__()

    def spread(self, x: Floats) -> Floats:
        return self.sigma * (2 * x[:, 0] / self.x_scale) ** self.heteroscedasticity

    def contaminate(self, x: Floats, errors: Floats, outliers: Bools, rng: Generator) -> tuple[Floats, Floats]:
        if self.outlier_kind != "vertical":
            return super().contaminate(x, errors, outliers, rng)
        y = np.where(outliers, self.outlier_size + errors, self.mean(x) + self.spread(x) * errors)
        return np.where(outliers[:, None], rng.uniform(1, 2, x.shape), x), y
