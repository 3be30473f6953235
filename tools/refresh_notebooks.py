"""Execute the course's notebooks in place, and leave them as they are to be committed."""

import sys
from pathlib import Path

import click

from rbteach.errors import InputError
from rbteach.publishing import cells, course
from rbteach.publishing.execution import NotebookError, execute


@click.command(help=f"{__doc__} NAMES are paths, or names or their beginnings, such as 03; the default is every one.")
@click.argument("names", nargs=-1)
def main(names: tuple[str, ...]) -> None:
    for name in names or ("",):
        named = [path for path in course.shipped() if course.name_of(path).startswith(name)]
        paths = [Path(name)] if Path(name).is_file() else named
        if not paths:
            raise click.UsageError(f"No notebook's name begins with {name!r}.")
        for path in paths:
            try:
                refresh(path)
            except (InputError, NotebookError) as error:
                raise click.ClickException(str(error)) from error


def refresh(path: Path) -> None:
    notebook = execute(cells.read(path), name=path.name, folder=path.parent, progress=sys.stderr.isatty())
    path.write_text(cells.as_text(notebook), encoding="utf-8", newline="\n")
    for number, cell in enumerate(notebook.cells, start=1):
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                click.echo(f"{path.name}, cell {number}, wrote to standard error:\n{output.text}", err=True)
    click.echo(f"Refreshed {path}")


if __name__ == "__main__":
    main()
