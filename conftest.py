"""Settings for every test and notebook check."""

import os

from hypothesis import settings

# Progress bars and the notice of compiling would differ from a notebook's saved output.
os.environ["RBTEACH_QUIET"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
