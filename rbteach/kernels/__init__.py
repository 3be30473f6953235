"""Compiled loops on plain arrays. They import nothing else from rbteach."""
