"""Speed and memory. Run one as `python -m benchmarks.NAME`; importing this package holds each library to one thread."""

import os

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RBTEACH_QUIET"], "1"))
