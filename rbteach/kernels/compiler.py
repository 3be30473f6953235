"""Decorators that compile a function on first use, cache it on disk and say that this is happening."""

import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, event
from numba.core.compiler import Compiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing: their callers pass work arrays in. That spares both compile time and reference counting.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _sources(module: str) -> set[str]:
    """Return the text of a kernel module and of every kernel module that it uses."""
    text = Path(__file__).with_name(f"{module}.py").read_text(encoding="utf-8")
    used = re.findall(r"^from rbteach\.kernels\.(\w+) import", text, flags=re.MULTILINE)
    return {text}.union(*map(_sources, used))


@cache
def _cache_folder(module: str) -> str | None:
    """Return a writable folder named after the sources, since numba misses edits to helpers in other files."""
    digest = hashlib.sha256("".join(sorted(_sources(module))).encode()).hexdigest()[:12]
    for root in (numba.config.CACHE_DIR, platformdirs.user_cache_dir("rbteach")):  # type: ignore[attr-defined]
        if root:
            try:
                folder = Path(root, f"{module}-{digest}")
                folder.mkdir(parents=True, exist_ok=True)
                probe = folder / uuid.uuid4().hex  # on Windows, tempfile would retry a denied folder without end
                probe.open("x").close()
                probe.unlink()
            except OSError:
                continue
            return str(folder)
    return None


class _ForgivingCache(caching.FunctionCache):
    """A cache in which a damaged file is a miss, and a full disk costs only another compilation."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise nearly anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):  # the last two if the index could not be flushed
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. With no writable folder it is compiled again in each process."""
    config: Any = numba.config
    compiled: Any = numba.njit(**_OPTIONS)(function)
    if folder := _cache_folder(function.__module__.rpartition(".")[2]):
        previous, config.CACHE_DIR = config.CACHE_DIR, folder
        try:
            with suppress(RuntimeError):  # numba's own test of the folder failed
                compiled._cache = _ForgivingCache(function)
        finally:
            config.CACHE_DIR = previous
    return cast(Function, compiled)


class _LightCompiler(Compiler):
    """Optimises only a little, which saves a third of the wait. Each kernel is optimised in full with its helpers."""

    def compile_extra(self, func: Any) -> Any:
        config: Any = numba.config
        previous = config.OPT, config.LOOP_VECTORIZE
        config.OPT, config.LOOP_VECTORIZE = type(config.OPT)(1), 0  # numba's lock is held, so nothing else compiles
        try:
            return super().compile_extra(func)
        finally:
            config.OPT, config.LOOP_VECTORIZE = previous


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "pipeline_class": _LightCompiler, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


class _Notice(event.Listener):
    """Explains the wait, once in a process."""

    said = False

    def on_start(self, event: Any) -> None:
        module = event.data["dispatcher"].py_func.__module__ or ""
        if not self.said and module.startswith("rbteach.") and not os.environ.get("RBTEACH_QUIET"):
            self.said = True
            print(
                "rbteach is compiling this estimator for your processor. That takes some seconds, only once.",
                file=sys.stderr,
                flush=True,
            )

    def on_end(self, event: Any) -> None:
        """Say nothing more."""


event.register("numba:compile", _Notice())
