"""One module for each family of estimators, and the Fit that they all return."""

import os

from rbteach.errors import InputError

if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0"):
    raise InputError("rbteach's estimators run only when compiled, so NUMBA_DISABLE_JIT must not be set.")
