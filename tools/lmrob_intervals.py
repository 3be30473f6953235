"""Measure the default interval of R's lmrob on the data sets of the study scorecard_intervals.

Needs Rscript with robustbase. Writes data/results/lmrob.json.gz, which `load_results("lmrob")` opens.
"""

import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from tqdm import tqdm

from rbteach.arrays import Floats
from rbteach.papers.scorecard.intervals import main_study
from rbteach.studies import DataSet, Design, Outcome, Procedure, Study, run_study
from rbteach.studies.results import STORED, SUFFIX


def ask_r(study: Study, design: Design) -> tuple[Floats, str]:
    """Return (data sets, 3, p) estimates, lower limits and upper limits, and the versions that gave them."""
    datasets = [study.dataset(design, number) for number in range(study.n_datasets)]
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "data.csv"), Path(folder, "limits.csv")
        np.savetxt(given, np.vstack([np.column_stack([data.y, data.x]) for data in datasets]), "%.17g", ",")
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), str(given), str(found), str(design.n)]
        versions = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        return np.loadtxt(found, delimiter=",").reshape(study.n_datasets, 3, -1), versions


def main() -> None:
    """Run R on every design, and summarise its answers as any study's."""
    study, answers = main_study(), {}
    for design in tqdm(study.designs):
        answers[design.title], versions = ask_r(study, design)

    def look_up(data: DataSet, rng: int) -> Outcome:
        answer = answers[data.design.title][data.number]
        return Outcome(answer[0], interval=answer[1:].T)

    note = f"No resampling: confint(lmrob(...)) from {versions}"
    study = replace(study, procedures=[Procedure("lmrob", look_up)], comparisons=(), name="lmrob", note=note)
    run_study(study).save(STORED / f"{study.name}{SUFFIX}")


if __name__ == "__main__":
    main()
