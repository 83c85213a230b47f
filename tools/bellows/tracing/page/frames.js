// The machine at one moment: a map of its frames, and where each process's pages are.

const USES = [
  ["anon., active", "anonymous"], ["file, active", "file"], ["cache", "cache"],
  ["anon., inactive", "anonymousInactive"], ["file, inactive", "fileInactive"],
  ["held, or in transit", "waiting"], ["kernel", "kernel"], ["system server", "server"],
  ["page tables", "tables"], ["free", "free"], ["not RAM", "absent"],
].map(([name, key]) => ({ name, key, colour: COLOUR[key] }));

// A frame's byte is its `enum frame_use`, its `enum lru_list` << 4, and anonymous << 6.
const USE_OF_BYTE = Array.from({ length: 256 }, (_, byte) => {
  const kind = byte >> 6 ? "anonymous" : "file";
  const page = ["waiting", `${kind}Inactive`, kind][(byte >> 4) & 3];
  const key = ["absent", "free", "kernel", "server", "tables", page, "cache"][byte & 15];
  return USES.findIndex((use) => use.key === key);
});

const MAP_SHAPE = 1.75; // width to height
const MAP_PIXELS = 1100; // across, at least
const LEAST_CELL_WITH_GAP = 6;

class FrameMap {
  constructor(run, story) {
    Object.assign(this, { run, story, canvas: byId("map") });
    this.columns = Math.ceil(Math.sqrt(run.frames * MAP_SHAPE) / 8) * 8;
    this.cell = Math.ceil(MAP_PIXELS / this.columns);
    this.canvas.width = this.columns * this.cell;
    this.canvas.height = Math.ceil(run.frames / this.columns) * this.cell;
    this.values = fillLegend(byId("uses"), USES.slice(0, -1));
    this.canvas.onmousemove = (event) => this.describe(this.frameAt(event));
    this.canvas.onmouseleave = () => (byId("hover").textContent = "");
    this.canvas.onclick = (event) => story.pickNear(this.frameAt(event), this.time);
  }

  frameAt(event) {
    const box = this.canvas.getBoundingClientRect();
    const cell = box.width / this.columns;
    return Math.floor((event.clientY - box.top) / cell) * this.columns +
      Math.floor((event.clientX - box.left) / cell);
  }

  describe(frame) {
    const use = USES[USE_OF_BYTE[this.bytes[frame]]];
    const page = this.story.pagesInFrames(this.time).get(frame);
    byId("hover").textContent = use ? `frame ${frame}: ${page ? pageName(page) : use.name}` : "";
  }

  corner(frame) {
    return [(frame % this.columns) * this.cell, Math.floor(frame / this.columns) * this.cell];
  }

  show(moment) {
    const { run, cell } = this;
    const map = Math.floor(moment / run.mapStep);
    const context = this.canvas.getContext("2d");
    const side = cell < LEAST_CELL_WITH_GAP ? cell : cell - 1;
    const frames = USES.map(() => []);
    this.time = run.times[map * run.mapStep];
    this.bytes = run.maps.subarray(map * run.frames, (map + 1) * run.frames);
    this.bytes.forEach((byte, frame) => frames[USE_OF_BYTE[byte]].push(frame));

    context.clearRect(0, 0, this.canvas.width, this.canvas.height);
    USES.forEach((use, i) => {
      context.fillStyle = use.colour;
      for (const frame of frames[i]) context.fillRect(...this.corner(frame), side, side);
    });
    this.values.forEach((value, i) => (value.textContent = count(frames[i].length)));
    this.circle(context, this.story.frameAt(this.time));
  }

  circle(context, frame) {
    if (!frame) return;
    const [x, y] = this.corner(frame).map((edge) => edge + this.cell / 2);
    for (const [colour, width] of [["white", 11], [COLOUR.mark, 5]]) {
      Object.assign(context, { strokeStyle: colour, lineWidth: width });
      context.beginPath();
      context.arc(x, y, this.cell / 2 + 13, 0, 2 * Math.PI);
      context.stroke();
    }
  }
}

const PLACES = [
  { name: "resident", colour: COLOUR.anonymous },
  { name: "compressed", colour: COLOUR.cache },
  { name: "swapped", colour: COLOUR.disk },
];
const ROW_PIXELS = 20;
const MOST_ROWS = 5;

class Census {
  constructor(run) {
    this.timeline = run.timeline;
    const moments = run.timeline.pages;
    this.largest = Math.max(...moments.flat().map((row) => sum(row.slice(1))));
    const rows = Math.min(Math.max(...moments.map((moment) => moment.length)), MOST_ROWS);
    byId("processes").style.height = `${rows * ROW_PIXELS}px`;
    fillLegend(byId("places"), PLACES);
  }

  row([process, ...pages]) {
    const [pid, name] = this.timeline.processes[process];
    const parts = PLACES.map((place, i) => element("span", {
      title: `${count(pages[i])} pages ${place.name}`,
      style: `background: ${place.colour}; width: ${100 * pages[i] / this.largest}%`,
    }));
    return element("div", { className: "process" }, element("span", {}, `${name} (pid ${pid})`),
      element("div", { className: "bar" }, ...parts), element("span", {}, sizeOf(sum(pages))));
  }

  show(moment) {
    byId("processes").replaceChildren(...this.timeline.pages[moment].map((row) => this.row(row)));
  }
}
