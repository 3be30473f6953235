"""Least squares, least median of squares and MM for any curve, with errors whose spread may vary."""

from rbteach.estimators.nonlinear.fitting import fit_nonlinear

__all__ = ["fit_nonlinear"]
