"""A study's finished blocks in one SQLite file, which a kill at any moment leaves whole."""

import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import fields, is_dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rbteach.errors import InputError
from rbteach.studies.results import FORMAT, check_format
from rbteach.studies.study import Block, Study, agree, join

_START_AGAIN = "Use another folder, or delete that file to start again."


def describe(value: Any) -> Any:
    """Return settings as JSON values that are the same in every process."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return {str(key): describe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [describe(item) for item in value]
    if isinstance(value, partial):
        return describe([value.func, value.args, value.keywords])
    if is_dataclass(value) and not isinstance(value, type):
        return {item.name: describe(getattr(value, item.name)) for item in fields(value)}
    return getattr(value, "__name__", type(value).__name__)


class Checkpoint:
    """The saved work of one study. `n_datasets` may change between runs, since no data set depends on it."""

    def __init__(self, path: Path, study: Study) -> None:
        self.path, self.study = path, study

    @contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with closing(sqlite3.connect(self.path, timeout=30)) as database, database:
                yield database
        except (OSError, sqlite3.OperationalError) as error:
            raise InputError(f"Cannot save work in {self.path}: {error}. Choose a folder you can write to.") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{self.path} is not a study's checkpoint ({error}). {_START_AGAIN}") from None

    def resume(self) -> list[Block]:
        """Return the blocks saved so far, having made sure that this study would give the same ones."""
        options = ("seed", "n_resamples", "confidence_level", "designs", "procedures")
        settings = {"format": FORMAT, **{option: describe(getattr(self.study, option)) for option in options}}
        with self._open() as database:
            database.execute("CREATE TABLE IF NOT EXISTS settings (id INTEGER PRIMARY KEY, json TEXT)")
            database.execute("INSERT OR IGNORE INTO settings VALUES (0, ?)", [json.dumps(settings)])
            saved = json.loads(database.execute("SELECT json FROM settings").fetchone()[0])
            check_format(saved, self.path)
            for option in options:
                if json.dumps(saved[option], sort_keys=True) != json.dumps(settings[option], sort_keys=True):
                    was = f" ({saved[option]}, now {settings[option]})" if np.isscalar(saved[option]) else ""
                    raise InputError(f"{self.path} was started with different settings: {option}{was}. {_START_AGAIN}")
            database.execute("CREATE TABLE IF NOT EXISTS blocks (header TEXT, numbers BLOB)")
            blocks = [self._decode(*row) for row in database.execute("SELECT header, numbers FROM blocks")]
        self._repeat_one(blocks)
        return blocks

    def _repeat_one(self, blocks: list[Block]) -> None:
        """Settings cannot show that a function was edited, so compute one saved data set again."""
        first = next((block for block in blocks if block.numbers.start == 0), None)
        if first and not agree(join([first], 1), self.study.simulate(first.design, range(1)).values):
            raise InputError(
                f"{self.path} holds different numbers for its first data set, so a design or procedure has changed, "
                f"or draws random numbers that do not come from its rng. {_START_AGAIN}"
            )

    def save(self, block: Block) -> None:
        """Add a block."""
        header = [block.design, block.numbers.start, block.numbers.stop, list(block.values), block.errors]
        numbers = np.array(list(block.values.values()), dtype="<f8").tobytes()
        with self._open() as database:
            database.execute("INSERT INTO blocks VALUES (?, ?)", [json.dumps(header), numbers])

    def _decode(self, header: str, numbers: bytes) -> Block:
        design, start, stop, keys, errors = json.loads(header)
        shape = (len(keys), stop - start, len(self.study.designs[design].truth))
        arrays = np.frombuffer(numbers, dtype="<f8").reshape(shape)
        return Block(design, range(start, stop), dict(zip(map(tuple, keys), arrays, strict=True)), errors)
