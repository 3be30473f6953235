"""Loss functions of M-estimators, on residuals that have been divided by the scale."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from rbteach.arrays import Floats


class Psi(ABC):
    """A loss `rho`, its derivative `psi`, and what follows from them. Each accepts infinity."""

    rho_max = np.inf

    @abstractmethod
    def rho(self, u: Floats) -> Floats:
        """Return the loss, which is u²/2 near zero."""

    @abstractmethod
    def weight(self, u: Floats) -> Floats:
        """Return psi(u) / u, which is 1 at zero."""

    @abstractmethod
    def psi(self, u: Floats) -> Floats:
        """Return the derivative of the loss."""

    @abstractmethod
    def slope(self, u: Floats) -> Floats:
        """Return the derivative of psi."""


class Square(Psi):
    """Least squares."""

    def rho(self, u: Floats) -> Floats:
        return u * u / 2

    def weight(self, u: Floats) -> Floats:
        return np.ones_like(u)

    def psi(self, u: Floats) -> Floats:
        return u

    def slope(self, u: Floats) -> Floats:
        return np.ones_like(u)


@dataclass(frozen=True)
class Huber(Psi):
    """Squares up to c, absolute values beyond."""

    c: float = 1.345

    def rho(self, u: Floats) -> Floats:
        clipped = np.minimum(np.abs(u), self.c)
        return clipped * (np.abs(u) - clipped / 2)

    def weight(self, u: Floats) -> Floats:
        return self.c / np.maximum(np.abs(u), self.c)

    def psi(self, u: Floats) -> Floats:
        return np.clip(u, -self.c, self.c)

    def slope(self, u: Floats) -> Floats:
        return (np.abs(u) <= self.c).astype(float)


@dataclass(frozen=True)
class Bisquare(Psi):
    """Tukey's biweight, which ignores residuals beyond c."""

    c: float = 4.685

    @property
    def rho_max(self) -> float:  # type: ignore[override]
        return self.c**2 / 6

    def _room(self, u: Floats) -> Floats:
        return 1 - np.clip(u / self.c, -1, 1) ** 2

    def rho(self, u: Floats) -> Floats:
        room = self._room(u)
        return self.rho_max * (1 - room * room * room)

    def weight(self, u: Floats) -> Floats:
        return self._room(u) ** 2

    def psi(self, u: Floats) -> Floats:
        return np.clip(u, -self.c, self.c) * self.weight(u)

    def slope(self, u: Floats) -> Floats:
        room = self._room(u)
        return room * (5 * room - 4)
