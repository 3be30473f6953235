"""Hampel's loss, and the pairs of losses that define an MM-estimator."""

from dataclasses import dataclass

import numpy as np

from rbteach.arrays import Floats
from rbteach.estimators.mm import C_BREAKDOWN, C_EFFICIENT
from rbteach.estimators.psi import Bisquare, Psi


@dataclass(frozen=True)
class Hampel(Psi):
    """Hampel's three-part loss: psi rises to 1.5c, is level to 3.5c, and falls to zero at 8c."""

    c: float

    @property
    def rho_max(self) -> float:  # type: ignore[override]
        return 7.5 * self.c**2

    def rho(self, u: Floats) -> Floats:
        v = np.minimum(np.abs(u) / self.c, 8)
        return self.c**2 * np.where(v <= 1.5, v * v / 2, np.where(v <= 3.5, 1.5 * (v - 0.75), 7.5 - (8 - v) ** 2 / 6))

    def weight(self, u: Floats) -> Floats:
        v = np.clip(np.abs(u) / self.c, 1.5, 8)
        return np.minimum(1.5, (8 - v) / 3) / v

    def psi(self, u: Floats) -> Floats:
        return np.clip(u, -8 * self.c, 8 * self.c) * self.weight(u)

    def slope(self, u: Floats) -> Floats:
        v = np.abs(u) / self.c
        return (v <= 1.5) - ((v > 3.5) & (v < 8)) / 3


Bounded = Bisquare | Hampel

# For the scale, with a breakdown point of 50%, and for the M-step, with 95% efficiency at the normal.
LOSSES: dict[str, tuple[Bounded, Bounded]] = {
    "bisquare": (Bisquare(C_BREAKDOWN), Bisquare(C_EFFICIENT)),
    "hampel": (Hampel(0.212), Hampel(0.9014)),
}
