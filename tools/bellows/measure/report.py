"""What each part of the measurement hands back, and how it gets into the manual's page."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib import rcParams  # type: ignore[import]  # Debian's has no annotations
from matplotlib.figure import Figure  # type: ignore[import]

from ..host import Failure

# These stay distinct to readers who confuse red and green.
BLUE, ORANGE, SKY, GREEN, RED, GREY = (
    "#0072b2", "#e69f00", "#56b4e9", "#009e73", "#d55e00", "#999999")
WIDTH = 10  # inches
DOTS_PER_INCH = 90

rcParams.update({"font.size": 9, "axes.titlesize": 10, "axes.spines.top": False,
                 "axes.spines.right": False, "legend.frameon": False, "ytick.major.size": 0})


@dataclass
class Report:
    table: str
    plots: dict[str, Figure]  # by file name, without its suffix


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Markdown, with every column but the first set to the right."""
    rule = ["---", *["--:"] * (len(heading) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (heading, rule, *rows))


def panels(rows: int, columns: int, row_inches: float, **sharing: str) -> tuple[Figure, Any]:
    figure = Figure(figsize=(WIDTH, rows * row_inches + 0.4), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def bars(axes: Any, names: Sequence[str], layers: Sequence[tuple[str, str, Sequence[float]]],
         style: str = "{:,.0f}") -> None:
    """A bar for each name, stacked from layers of (label, colour, lengths), with its total."""
    totals = [0.0] * len(names)
    for label, colour, lengths in layers:
        drawn = axes.barh(range(len(names)), lengths, left=totals, height=0.7, color=colour,
                          label=label)
        totals = [total + length for total, length in zip(totals, lengths)]
    axes.bar_label(drawn, [style.format(total) for total in totals], padding=2, fontsize=8)
    axes.set_yticks(range(len(names)), names)
    axes.set(xticks=[], xlim=(0, 1.3 * max(totals) or 1), ylim=(len(names) - 0.5, -0.5))
    axes.spines["bottom"].set_visible(False)


def add_legend(figure: Figure) -> None:
    """One line under the figure, naming each labelled layer once."""
    entries = {label: handle for axes in figure.axes
               for handle, label in zip(*axes.get_legend_handles_labels())}
    strip = 0.3 / figure.get_figheight()
    figure.get_layout_engine().set(rect=(0, strip, 1, 1 - strip))
    figure.legend(entries.values(), entries.keys(), loc="lower center", ncol=len(entries))


def replace_block(text: str, name: str, block: str) -> str:
    """Replaces what stands between the comments that open and close the part of this name."""
    pattern = re.compile(rf"(<!-- measure {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    if not pattern.search(text):
        raise Failure(f"the page has no '<!-- measure {name} -->' followed by '<!-- end -->'")
    return pattern.sub(lambda found: f"{found[1]}\n{block}\n{found[2]}", text, count=1)


def publish(page: Path, name: str, report: Report) -> None:
    """The plots go in a folder beside the page, and of the same name."""
    links = "".join(f"\n![{plot}]({page.stem}/{plot}.png)\n" for plot in report.plots)
    text = replace_block(page.read_text(), name, report.table + links)
    page.with_suffix("").mkdir(exist_ok=True)
    for plot, figure in report.plots.items():
        figure.savefig(page.with_suffix("") / f"{plot}.png", dpi=DOTS_PER_INCH)
    page.write_text(text)
