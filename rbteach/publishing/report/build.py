"""Running the report notebook, and writing its files."""

import json
from pathlib import Path
from typing import Any

import nbformat
import yaml

from rbteach.errors import InputError
from rbteach.publishing import cells, files, parameters
from rbteach.publishing.execution import execute
from rbteach.publishing.pages import to_html
from rbteach.publishing.report.request import Request
from rbteach.resources import NOTEBOOKS

# The kernel writes nothing. It hands its data back as the output of one more cell, which is then taken off again.
_HAND_BACK = 'display({"application/json": report.data_files()}, raw=True)'


def write_report(request: Request, folder: Path, *, progress: bool = False) -> dict[str, Any]:
    """Write the report's files, replacing earlier ones only once all is done. Return what results.json holds."""
    source = request.path.expanduser().resolve()
    if source.parent == folder.resolve() and source.name.lower() in ("coefficients.csv", "flagged.csv"):
        raise InputError(f"The report would overwrite its own input, {request.file}. Choose another folder.")
    given = request.parameters()
    settings = yaml.safe_dump({"format": parameters.FORMAT, **given}, sort_keys=False, allow_unicode=True, width=1000)
    files.make_folder(folder)
    notebook = cells.read(NOTEBOOKS / "report.ipynb")
    notebook.cells.append(nbformat.v4.new_code_cell(_HAND_BACK))
    try:
        executed = execute(notebook, given, name="report", progress=progress)
    except InputError as error:  # the fault is in the input, and which cell met it is of no interest
        raise InputError(getattr(error.__cause__, "evalue", error)) from None
    data = executed.cells.pop().outputs[0].data["application/json"]
    pages = {
        "report.html": to_html(executed, f"Report on {request.path.name}", hide_code=True),
        "report.ipynb": cells.as_text(executed),
        "parameters.yaml": settings,
    }
    files.write_all(folder, {**data, **pages})
    return dict(json.loads(data["results.json"]))
