"""Resampling schemes, intervals, tests and the jackknife."""
