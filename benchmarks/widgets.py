"""Each lesson's CPU time and peak memory, and each widget's redraw time, in the lesson's own kernel.

    python -m benchmarks.widgets [NAME...]

Run it twice after a change to the kernels: the first run includes compiling them.
"""

import statistics
import sys

from rbteach.publishing import cells, course
from rbteach.publishing.execution import execute
from tools.widget_probe import findings, with_probe


def main(names: list[str]) -> None:
    print("| Lesson | CPU s | Peak MB | Widget | Median redraw, s | Slowest, s |\n|---|--:|--:|---|--:|--:|")
    for path in [course.find(name) for name in names] or course.lessons():
        found = findings(execute(with_probe(cells.read(path)), name=path.stem))
        lesson = f"| {path.stem} | {found['cpu_seconds']:.0f} | {found['peak_megabytes'] or float('nan'):.0f} |"
        redraws = []
        for widget in found["widgets"]:
            seconds = [move["seconds"] for move in widget["moves"]]
            redraws.append(f"{', '.join(widget['controls'])} | {statistics.median(seconds):.2f} | {max(seconds):.2f} |")
        print(lesson, "\n| | | | ".join(redraws) or "| | |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
