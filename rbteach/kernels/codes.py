"""How a kernel's fit ended, and the tolerances that kernels share."""

OK, EXACT, NOT_CONVERGED, SINGULAR, FAILED = range(5)

# A column depends on the earlier ones if less than this share of its sum of squares is left after removing them,
# or if what is left is rounding noise on columns of typical size 1.
PIVOT_SHARE = 1e-11
PIVOT_SHARE_SINGLE = 1e-5  # in single precision
PIVOT_FLOOR = 1e-24

LEAST_GAIN = 1e-12  # a smaller share by which an objective falls is rounding error
TINY = 1e-300  # added to a divisor that may be 0
MAD_AT_NORMAL = 0.6745
