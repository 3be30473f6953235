"""A user's own file in; the numbers of `rbteach fit` and the report of `rbteach report` out.

request -> analysis (the numbers) -> sections (what the notebook shows) -> build (the notebook's run and its files).
"""
