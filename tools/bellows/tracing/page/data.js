// Unpacks the run that the launcher embedded.  Names in it come from the guest, so they reach the
// page only as text nodes, through element() or textContent, and never as markup.
"use strict";

const VERSION = 1;
const PAGE_SIZE = 4096;
const PAGES_PER_MIB = 256;

// One colour for one thing, in every chart.
const COLOUR = {
  absent: "#ffffff", free: "#e6eaf0", kernel: "#566173", server: "#8d98a9", tables: "#2a313c",
  anonymous: "#2563c9", anonymousInactive: "#8fb8f2", file: "#15916b", fileInactive: "#93dbbd",
  cache: "#f29a1f", holds: "#fbd9a0", waiting: "#e0584f", disk: "#7d4fc4", diskOut: "#c3a9ea",
  mark: "#d81b60",
};

const byId = (id) => document.getElementById(id);
const count = (number) => Math.round(number).toLocaleString("en");
const sizeOf = (pages) => (pages < PAGES_PER_MIB
  ? `${pages * PAGE_SIZE / 1024} KiB` : `${(pages / PAGES_PER_MIB).toFixed(1)} MiB`);
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function swatch(colour) {
  return element("i", { className: "swatch", style: `background: ${colour}` });
}

// Fills a legend, and returns the elements in which its values go.
function fillLegend(legend, entries) {
  const values = entries.map(() => element("b", {}));
  legend.replaceChildren(...entries.map(({ name, colour }, i) =>
    element("span", {}, swatch(colour), name, values[i])));
  return values;
}

// The index of the last of some ascending times that is not after `time`, or `first - 1`.
function lastUpTo(times, time, first = 0, end = times.length) {
  while (first < end) {
    const middle = (first + end) >> 1;
    if (times[middle] <= time) first = middle + 1;
    else end = middle;
  }
  return first - 1;
}

function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

function unpackPages(stories) {
  const times = new Float64Array(stories.delay.length);
  let end = 0;
  const pages = stories.length.map((length, id) => {
    const first = end;
    const [sort, owner] = stories.owners[stories.owner[id]];
    for (let clock = 0; end < first + length; end++) {
      clock += stories.delay[end];
      times[end] = Math.max(clock * stories.unit / 1e6, 0);
    }
    return { id, sort, owner, group: stories.owner[id], index: stories.index[id], first, end };
  });
  return { pages, stories: { ...stories, times } };
}

async function loadRun() {
  const data = JSON.parse(byId("data").textContent);
  if (data.version !== VERSION)
    throw new Error(`its data is of version ${data.version}, and its script reads ${VERSION}`);

  const timeline = await unpack(data.timeline).json();
  const maps = new Uint8Array(await unpack(data.maps).arrayBuffer());
  for (let i = data.frames; i < maps.length; i++) maps[i] ^= maps[i - data.frames];
  const times = timeline.microseconds.map((microseconds) => Math.max(microseconds / 1e6, 0));
  return {
    ...data, ...unpackPages(await unpack(data.stories).json()), timeline, maps, times,
    momentAt: (time) => Math.max(lastUpTo(times, time), 0),
  };
}
