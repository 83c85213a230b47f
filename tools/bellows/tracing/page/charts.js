// The timeline: plots that share one axis of time, one zoom and one cursor.

const AXIS_WIDTH = 76;
const MOST_SERIES = 5;
const LEAST_SHARE = 0.05; // of the largest process; a smaller one would not be seen
const RATE_POINTS = 100; // a rate is averaged over one such part of the run, to tame its spikes
const SERIES_COLOURS = ["#1f7f99", "#74c6d4", "#c2549c", "#a5bd4f", "#8a6a4f"];

class Plots {
  constructor(run, seek) {
    this.run = run;
    this.seek = seek;
    this.plots = [];
    this.time = 0;
  }

  add(box, height, rows, { timeAxis, yAxis, ...options }) {
    box.style.height = `${height}px`;
    const cursor = element("div", { className: "cursor" });
    const graph = new Dygraph(box, rows, {
      labels: rows[0].map((_, i) => String(i)),
      legend: "never",
      dateWindow: [0, this.run.seconds],
      highlightCircleSize: 0,
      gridLineColor: "#e0e4ea",
      axisLineColor: "#c3cad4",
      rightGap: 14,
      axes: {
        x: { drawAxis: Boolean(timeAxis), axisLabelFormatter: (x) => `${+x.toFixed(4)} s` },
        y: { axisLabelWidth: AXIS_WIDTH, pixelsPerLabel: 22, ...yAxis },
      },
      clickCallback: (event) => this.seek(graph.toDataXCoord(graph.eventToDomCoords(event)[0])),
      zoomCallback: (from, to) => this.zoom(graph.isZoomed("x") ? [from, to] : null),
      drawCallback: () => this.show(this.time),
      ...options,
    });
    box.append(cursor);
    this.plots.push({ graph, cursor, valueRange: options.valueRange ?? null });
    return graph;
  }

  zoom(range) {
    for (const { graph, valueRange } of this.plots)
      graph.updateOptions({ dateWindow: range ?? [0, this.run.seconds], valueRange });
  }

  show(time) {
    this.time = time;
    for (const { graph, cursor } of this.plots) {
      const [from, to] = graph.xAxisRange();
      cursor.hidden = time < from || time > to;
      cursor.style.left = `${graph.toDomXCoord(time)}px`;
      cursor.style.height = `${graph.getArea().h}px`;
    }
  }
}

// Series are stacked from the bottom up in the order given, or else drawn with the first in front.
class Chart {
  constructor(plots, { title, unit, height, series, format, timeAxis, top, stacked = true }) {
    const legend = element("div", { className: "legend" });
    const box = element("div", { className: "plot" });
    const heading = element("h2", {}, `${title} `, element("small", {}, unit));
    byId("charts").append(element("div", {},
      element("div", { className: "heading" }, heading, legend), box));
    Object.assign(this, { series, format, values: fillLegend(legend, series) });

    const drawn = stacked ? [...series].reverse() : series;
    const rows = plots.run.times.map((time, i) => [time, ...drawn.map((one) => one.values[i])]);
    rows.push([plots.run.seconds, ...rows.at(-1).slice(1)]);
    const highest = Math.max(...rows.map((row) => sum(row.slice(1))));
    plots.add(box, height, rows, {
      timeAxis, colors: drawn.map((one) => one.colour), stackedGraph: stacked,
      fillGraph: true, fillAlpha: 1, strokeWidth: 0, includeZero: true,
      valueRange: top ? [0, top] : highest ? null : [0, 1],
      yAxis: { axisLabelFormatter: (y) => (y >= 1000 ? count(y) : String(+y.toFixed(3))) },
    });
  }

  show(moment) {
    this.series.forEach((one, i) => (this.values[i].textContent = this.format(one.values[moment])));
  }
}

function rateOf(run, counter) {
  const growth = run.timeline.growth[counter];
  const clock = run.timeline.microseconds;
  const span = Math.ceil(growth.length / RATE_POINTS);
  return growth.map((_, i) => {
    const from = Math.max(i - span, 0);
    return i ? sum(growth.slice(from + 1, i + 1)) * 1e6 / (clock[i] - clock[from]) : 0;
  });
}

// A build has hundreds of processes but few programs, so many processes are grouped by name.
function residentSeries(run) {
  const { processes, pages } = run.timeline;
  const series = new Map();
  pages.forEach((rows, moment) => rows.forEach(([process, resident]) => {
    const [pid, program] = processes[process];
    const name = processes.length > 2 * MOST_SERIES ? program : `${program} (${pid})`;
    if (!series.has(name)) series.set(name, { name, values: pages.map(() => 0) });
    series.get(name).values[moment] += resident / PAGES_PER_MIB;
  }));

  const peak = (one) => Math.max(...one.values);
  const all = [...series.values()].sort((a, b) => peak(b) - peak(a));
  const kept = all.slice(0, MOST_SERIES).filter((one) => peak(one) >= LEAST_SHARE * peak(all[0]));
  const rest = all.slice(kept.length);
  kept.forEach((one, i) => (one.colour = SERIES_COLOURS[i]));
  if (rest.length || !kept.length)
    kept.push({ name: "others", colour: COLOUR.server,
                values: pages.map((_, i) => sum(rest.map((one) => one.values[i]))) });
  return kept;
}

function makeCharts(run, plots) {
  const levels = run.timeline.levels;
  const level = (name, colour, ...counters) => ({
    name, colour,
    values: run.times.map((_, i) => sum(counters.map((one) => levels[one][i])) / PAGES_PER_MIB),
  });
  const rate = (name, colour, counter) => ({ name, colour, values: rateOf(run, counter) });
  const size = { unit: "MiB", format: (value) => value.toFixed(1) };
  const memory = [
    level("system", COLOUR.kernel, "frames.kernel", "frames.server", "frames.tables"),
    level("anonymous", COLOUR.anonymous, "pages.anonymous"),
    level("file", COLOUR.file, "pages.file"),
    level("cache", COLOUR.cache, "frames.cache"),
    level("free", COLOUR.free, "frames.free"),
  ];
  return [
    { title: "Memory by use", ...size, height: 116, series: memory,
      top: sum(memory.map((one) => one.values[0])) },
    { title: "Compressed cache", ...size, height: 74, stacked: false, series: [
      level("frames it takes", COLOUR.cache, "frames.cache"),
      level("pages it holds", COLOUR.holds, "cache.pages")] },
    { title: "Cache hits", unit: "a second", format: count, height: 74, series: [
      rate("profit: saved a read", COLOUR.cache, "cache.profit_hits"),
      rate("expense: caused by the cache", COLOUR.waiting, "cache.expense_hits")] },
    { title: "Disk traffic", unit: "pages a second", format: count, height: 74, series: [
      rate("swap in", COLOUR.disk, "swap.pages_in"),
      rate("swap out", COLOUR.diskOut, "swap.pages_out"),
      rate("file in", COLOUR.file, "file.pages_in"),
      rate("file out", COLOUR.fileInactive, "file.pages_out")] },
    { title: "Resident, by process", ...size, height: 94, timeAxis: true,
      series: residentSeries(run) },
  ].map((description) => new Chart(plots, description));
}
