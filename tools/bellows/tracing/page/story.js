// The life of one page: a lane for each place that it can be, and a list of why it moved.

const LANES = ["on disk", "laundry", "in the cache", "inactive", "active"];
const [DISK, LAUNDRY, CACHE, INACTIVE, ACTIVE] = LANES.keys();
const NOWHERE = -1;
const STAYS = null;
const MOST_LISTED = 2000; // events; the plot shows them all
const READABLE_LENGTH = 40; // events; a longer story is no better as an example

const bytesAndShare = (size) => `${count(size)} bytes (${Math.round(100 * size / PAGE_SIZE)}%)`;

// For each kind of event: where it leaves the page, and what to say.
const TELL = {
  ZERO_FILLED: (e) => [INACTIVE, `Filled with zeros, in frame ${e.frame}`],
  COPIED: (e) => [INACTIVE, `Copied on write, into frame ${e.frame}`],
  FILE_READ: (e) => [INACTIVE, `Wanted, and fetched from ${e.home} into frame ${e.frame}`],
  FILE_AHEAD: (e) => [INACTIVE, `Read ahead from ${e.home}, into frame ${e.frame}`],
  SWAP_READ: (e) => [INACTIVE, `Wanted, and read from swap slot ${e.value} into frame ${e.frame}`],
  SWAP_AHEAD: (e) => (e.frame
    ? [INACTIVE, `Read ahead from swap slot ${e.value}, into frame ${e.frame}`]
    : [CACHE, `Read ahead from swap slot ${e.value}, still compressed`]),
  PROMOTED: () => [ACTIVE, "Promoted to the active list"],
  DEMOTED: () => [INACTIVE, "Demoted to the inactive list"],
  COMPRESSED: (e) => [CACHE, e.from === CACHE ? `Compressed again, to ${bytesAndShare(e.value)}`
    : `Compressed to ${bytesAndShare(e.value)}, and its frame freed`],
  HELD: (e) => [CACHE, `Would not compress, so held in frame ${e.frame}`],
  HIT: (e) => [INACTIVE,
    `${e.value ? "Profit" : "Expense"} hit: decompressed into frame ${e.frame}`],
  RESCUED: (e) => [INACTIVE, `Wanted again before it had left frame ${e.frame}`],
  LAUNDRY: () => [LAUNDRY, "Sent to the laundry, to wait for the disk"],
  WRITTEN: (e) => [STAYS, e.value ? `Written to swap slot ${e.value}` : `Written to ${e.home}`],
  EVICTED: (e) => (e.anonymous && !e.value
    ? [NOWHERE, "Evicted: never written to, so there is nothing to keep"]
    : [DISK, `Evicted: now only in ${e.anonymous ? `swap slot ${e.value}` : e.home}`]),
  FREED: () => [NOWHERE, "Freed"],
};

const isAnonymous = (page) => page.sort === "private" || page.sort === "shared";
const pageWhere = (page) => (page.sort === "private"
  ? `0x${(page.index * PAGE_SIZE).toString(16).padStart(8, "0")}` : String(page.index));

function pageName(page) {
  const noun = { private: "", block: "block " }[page.sort] ?? "page ";
  return `${noun}${pageWhere(page)} of ${page.owner}`;
}

function laneColour(page, lane) {
  const kind = isAnonymous(page) ? "anonymous" : "file";
  return COLOUR[["disk", "waiting", "cache", `${kind}Inactive`, kind][lane]];
}

class Story {
  constructor(run, plots, seek) {
    Object.assign(this, { run, plots, seek, events: [], items: [] });
    this.graph = plots.add(byId("lanes"), 120, [[0, 0], [run.seconds, 0]], {
      timeAxis: true, valueRange: [-0.5, LANES.length - 0.5],
      yAxis: { ticker: () => LANES.map((label, v) => ({ v, label })) },
      plotter: (plot) => this.draw(plot.dygraph, plot.drawingContext),
    });

    this.examples = this.byInterest();
    byId("owner").append(...run.stories.owners.map(([, name], i) => new Option(name, i)));
    byId("owner").onchange = () =>
      this.pick(this.examples.find((page) => page.group === +byId("owner").value));
    byId("another").onclick = () =>
      this.pick(this.examples[(this.examples.indexOf(this.page) + 1) % this.examples.length]);
    byId("where").oninput = () => byId("where").setCustomValidity("");
    byId("picker").onsubmit = (event) => {
      event.preventDefault();
      this.find(+byId("owner").value, byId("where").value.trim());
    };
  }

  // The best examples are programs' pages that have had the most kinds of thing happen to them.
  byInterest() {
    const { pages, stories } = this.run;
    const scores = pages.map(({ sort, first, end }) => (sort === "block" ? 0
      : new Set(stories.kind.slice(first, end)).size +
        1 / (2 + Math.abs(end - first - READABLE_LENGTH))));
    return [...pages].sort((a, b) => scores[b.id] - scores[a.id]);
  }

  eventsOf(page) {
    const { kinds, kind, frame, value, times } = this.run.stories;
    const home = page.sort === "block" ? "its block" : "its file";
    const events = [];
    for (let i = page.first; i < page.end; i++) {
      const from = events.at(-1)?.lane ?? NOWHERE;
      const [lane, text] = TELL[kinds[kind[i]]](
        { frame: frame[i], value: value[i], anonymous: isAnonymous(page), home, from });
      events.push({ time: times[i], lane: lane ?? from, text });
    }
    return events;
  }

  // The frame that a page had at a time, or 0.
  frameAt(time, page = this.page) {
    const { kinds, kind, frame, times } = this.run.stories;
    const i = page ? lastUpTo(times, time, page.first, page.end) : -1;
    return i >= page?.first && !["EVICTED", "FREED"].includes(kinds[kind[i]]) ? frame[i] : 0;
  }

  pagesInFrames(time) {
    if (this.placed?.time !== time) {
      const pages = new Map(this.run.pages.map((page) => [this.frameAt(time, page), page]));
      pages.delete(0);
      this.placed = { time, pages };
    }
    return this.placed.pages;
  }

  // Not every frame holds a page whose story was kept, so settle for the nearest that does.
  pickNear(frame, time) {
    const pages = this.pagesInFrames(time);
    const distance = (other) => Math.abs(other - frame);
    if (pages.size)
      this.pick(pages.get([...pages.keys()].reduce((a, b) => (distance(b) < distance(a) ? b : a))));
  }

  find(group, text) {
    const pages = this.run.pages.filter((page) => page.group === group);
    const byAddress = pages[0]?.sort === "private";
    const index = byAddress
      ? Math.floor(Number(`0x${text.replace(/^0x/i, "")}`) / PAGE_SIZE) : Number(text || NaN);
    if (!Number.isInteger(index)) {
      byId("where").setCustomValidity(byAddress ? "Give a hex address." : "Give a page number.");
      byId("where").reportValidity();
      return;
    }
    const distance = (page) => Math.abs(page.index - index);
    // An address can have had several pages.  They come in order of birth.
    const isBorn = (page) => this.run.stories.times[page.first] <= this.plots.time;
    const nearest = pages.reduce((a, b) =>
      (distance(b) < distance(a) || (b.index === a.index && isBorn(b)) ? b : a));
    this.pick(nearest);
    if (nearest.index !== index)
      byId("summary").textContent = `${text} has no story here; this is the nearest that has`;
  }

  pick(page) {
    if (!page) return;
    this.page = page;
    this.events = this.eventsOf(page);
    this.times = this.events.map((event) => event.time);
    this.items = this.events.slice(0, MOST_LISTED).map(({ time, lane, text }) =>
      element("li", { onclick: () => this.seek(time) }, element("time", {}, `${time.toFixed(3)} s`),
        swatch(lane === NOWHERE ? COLOUR.free : laneColour(page, lane)), text));
    byId("events").replaceChildren(...this.items);
    byId("subject").textContent = pageName(page);
    byId("summary").textContent = `${count(this.events.length)} event` +
      (this.events.length > 1 ? "s" : "") +
      (this.events.length > MOST_LISTED ? `; the first ${count(MOST_LISTED)} are listed` : "");
    byId("owner").value = page.group;
    byId("where").value = pageWhere(page);
    byId("where").setCustomValidity("");
    this.graph.updateOptions({});
    this.seek(this.plots.time);
  }

  draw(graph, context) {
    const thickness = 11;
    this.events.forEach(({ time, lane }, i) => {
      if (lane === NOWHERE) return;
      const next = this.events[i + 1] ?? { time: this.run.seconds, lane };
      const [x, y] = graph.toDomCoords(time, lane);
      const [nextX, nextY] = graph.toDomCoords(next.time, next.lane === NOWHERE ? lane : next.lane);
      context.fillStyle = "#c3cad4";
      context.fillRect(nextX - 0.5, y, 1, nextY - y);
      context.fillStyle = laneColour(this.page, lane);
      context.fillRect(x - 1, y - thickness / 2, Math.max(nextX - x + 1, 2.5), thickness);
    });
  }

  show(time) {
    const item = this.page && this.items[lastUpTo(this.times, time)];
    if (item === this.now) return;
    this.now?.classList.remove("now");
    this.now = item;
    item?.classList.add("now");
    byId("events").scrollTop = (item?.offsetTop ?? 0) - byId("events").clientHeight / 2;
  }
}
