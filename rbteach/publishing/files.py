"""Writing results so that a failure leaves the earlier ones whole."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from rbteach.errors import InputError


def make_folder(folder: Path) -> None:
    """Create `folder` if need be and prove that it can be written to, so that no long run ends in a refusal."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise InputError(f"Cannot write to the folder {folder}: {cause}. Choose another folder.") from error


def write_all(folder: Path, texts: Mapping[str, str]) -> None:
    """Write each text to the file of its name, in UTF-8. No file is replaced until all have been written."""
    for name in texts:
        make_folder((folder / name).parent)
        if (folder / name).is_dir():
            raise InputError(f"Cannot write {folder / name}: it is a folder. Move it, or choose another folder.")
    with tempfile.TemporaryDirectory(dir=folder, prefix=".rbteach-") as staging:
        drafts = {name: Path(staging, str(number)) for number, name in enumerate(texts)}
        for name, draft in drafts.items():
            draft.write_text(texts[name], encoding="utf-8", newline="")
        for name, draft in drafts.items():
            draft.replace(folder / name)
