"""The report's pictures, each returned as the bytes of an SVG file."""

import io
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context, ticker  # type: ignore[import]
from matplotlib.colors import ListedColormap  # type: ignore[import]
from matplotlib.figure import Figure  # type: ignore[import]
from matplotlib.patches import Patch  # type: ignore[import]

from .analysis import UNTOUCHED, Analysis
from .curves import POINTS, Curve
from .references import Array, Kind, References

Axes = Any  # matplotlib has no type annotations

# These stay apart for readers who are colour-blind.
BLUE, GREEN, ORANGE, PURPLE, GREY = "#3d8fd1", "#00795a", "#e07b00", "#a8327f", "#555555"
KIND_COLOURS = {Kind.CODE: GREEN, Kind.READ: BLUE, Kind.WRITE: ORANGE}
POLICY_STYLES = {"Working set": (BLUE, "o"), "LRU": (ORANGE, "s"), "MIN": (GREEN, "^")}

WIDTH_INCHES = 10
# The same for every plot, so that the two against time line up.
MARGIN_INCHES = {"left": 1.15, "right": 0.55, "top": 0.35, "bottom": 0.55}
MOST_PAGE_LABELS = 26
STYLE = {"axes.spines.top": False, "axes.spines.right": False, "grid.color": "#e8e8e8",
         "axes.axisbelow": True, "legend.frameon": False, "svg.hashsalt": "bellows"}


def render(height: float, draw: Callable[..., None], *arguments: object) -> bytes:
    with rc_context(STYLE):
        figure = Figure(figsize=(WIDTH_INCHES, height))
        figure.subplots_adjust(left=MARGIN_INCHES["left"] / WIDTH_INCHES,
                               right=1 - MARGIN_INCHES["right"] / WIDTH_INCHES,
                               bottom=MARGIN_INCHES["bottom"] / height,
                               top=1 - MARGIN_INCHES["top"] / height)
        draw(figure.add_subplot(), *arguments)
        picture = io.BytesIO()
        figure.savefig(picture, format="svg", metadata={"Date": None})
    return picture.getvalue()


def legend_above(axes: Axes, extra: Sequence[object] = ()) -> None:
    if handles := [*extra, *axes.get_legend_handles_labels()[0]]:
        axes.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncol=len(handles),
                    borderaxespad=0.1)


def count_along(axis: Any, label: str) -> None:
    axis.set_label_text(label)
    axis.set_major_locator(ticker.MaxNLocator(8, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axis.set_major_formatter("{x:,.0f}")


def draw_time_axis(axes: Axes, analysis: Analysis) -> None:
    """References are numbered from 1, and each is centred on its number."""
    axes.set_xlim(0.5, analysis.column_edges[-1] + 0.5)
    count_along(axes.xaxis, "time (references)")
    if times := [change.time + 0.5 for change in analysis.working_set.changes]:
        axes.vlines(times, 0, 1, transform=axes.get_xaxis_transform(), colors=PURPLE,
                    linestyles="dashed", linewidth=1.1, label="phase change")


def draw_access_map(axes: Axes, analysis: Analysis, references: References) -> None:
    distinct = references.distinct
    axes.imshow(analysis.access_map, cmap=ListedColormap(["white", *KIND_COLOURS.values()]),
                vmin=UNTOUCHED, vmax=max(Kind), origin="lower", aspect="auto",
                interpolation="none", extent=(0.5, len(references) + 0.5, -0.5, distinct - 0.5))
    labels = distinct if distinct <= MOST_PAGE_LABELS else MOST_PAGE_LABELS // 2
    pages = np.linspace(0, distinct - 1, labels).round().astype(int)
    axes.set_yticks(pages, [references.page_name(page) for page in pages], fontsize=9)
    axes.set_ylabel("page")
    draw_time_axis(axes, analysis)
    legend_above(axes, [] if references.typed else [
        Patch(color=colour, label=kind.name.lower()) for kind, colour in KIND_COLOURS.items()])


def draw_working_set(axes: Axes, analysis: Analysis) -> None:
    sizes, edges = analysis.working_set, analysis.column_edges + 0.5
    axes.stairs(sizes.most, edges, fill=True, color=BLUE, alpha=0.12)
    axes.stairs(sizes.most, edges, baseline=sizes.least, fill=True, color=BLUE, linewidth=1.3,
                edgecolor=BLUE, label=f"pages in the last {sizes.window:,} references")
    axes.axhline(sizes.mean, color=GREY, linestyle="dotted", label="mean")
    axes.set_ylim(0, sizes.most.max() * 1.08)
    count_along(axes.yaxis, "working set (pages)")
    axes.grid(axis="y")
    draw_time_axis(axes, analysis)
    legend_above(axes)


def draw_distribution(axes: Axes, analysis: Analysis) -> None:
    edges = analysis.working_set.bin_edges
    axes.bar((edges[:-1] + edges[1:]) / 2, analysis.working_set.bin_shares,
             width=0.9 * np.diff(edges), color=BLUE)
    count_along(axes.xaxis, "working set (pages)")
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    axes.set_ylabel("share of the time")
    axes.grid(axis="y")


def draw_curves(axes: Axes, curves: Sequence[Curve], heights: Sequence[Array]) -> None:
    for curve, height in zip(curves, heights):
        colour, marker = POLICY_STYLES[curve.policy]
        axes.plot(curve.mean_size(), height, color=colour, label=curve.policy, markersize=4,
                  marker=marker if len(height) <= POINTS + 1 else None)
    scale_to_fit(axes.xaxis, axes.set_xscale, "mean resident size (pages)")
    axes.grid()


def scale_to_fit(axis: Any, set_scale: Callable[[str], None], label: str) -> None:
    """Logarithmic if the values span more than a factor of twenty or so."""
    low, high = axis.get_data_interval()
    axis.set_label_text(label)
    if high > 20 * low:
        set_scale("log")
        axis.set_major_locator(ticker.LogLocator(subs=[1] if high > 2000 * low else [1, 2, 5]))
        axis.set_minor_locator(ticker.NullLocator())
    axis.set_major_formatter(ticker.EngFormatter(sep=""))


def draw_lifetimes(axes: Axes, analysis: Analysis, references: References) -> None:
    draw_curves(axes, analysis.curves, [curve.lifetime() for curve in analysis.curves])
    if (run := references.run) and run.faults:
        axes.plot(run.frames, len(references) / run.faults, "*", color=PURPLE, markersize=13,
                  label="Bellows, at the frames it had")
    scale_to_fit(axes.yaxis, axes.set_yscale, "references per fault")
    legend_above(axes)


def draw_space_time(axes: Axes, analysis: Analysis, fault_cost: int) -> None:
    products = [curve.space_time(fault_cost) for curve in analysis.curves]
    draw_curves(axes, analysis.curves, products)
    for curve, product in zip(analysis.curves, products):
        axes.plot(curve.mean_size()[product.argmin()], product.min(), "o", markersize=12,
                  fillstyle="none", color=POLICY_STYLES[curve.policy][0])
    scale_to_fit(axes.yaxis, axes.set_yscale, "space-time (pages × references)")
    legend_above(axes)
