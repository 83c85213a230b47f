// Joins the views to one clock.  The address may end in #t=SECONDS, to start at that time.

const SHORTEST_PLAY = 8; // seconds; a quicker run is played in slow motion
const SLIDER_KEYS = { ArrowLeft: -1, ArrowRight: +1 };

function warn(text) {
  byId("warnings").append(element("p", { className: "warning" }, text));
}

function describeRun(run) {
  const { totals } = run;
  const figures = [["seconds", run.seconds.toFixed(2)]];
  if (totals["fault.minor"] !== null)
    figures.push(["page faults", count(totals["fault.minor"] + totals["fault.major"])],
      ["cache hits", count(totals["cache.hits"])],
      ["disk requests", count(totals["disk.reads"] + totals["disk.writes"])]);
  if (totals["cache.stores"])
    figures.push(["compressed size",
      `${Math.round(100 * totals["cache.bytes_stored"] / totals["cache.stores"] / PAGE_SIZE)}%`]);
  byId("totals").append(...figures.map(([name, value]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, value))));

  document.title = `Bellows: ${run.command}`;
  byId("command").textContent = byId("command").title = run.command;
  byId("machine").textContent = run.machine.join(" · ");
  byId("sample").textContent = `Pages moved ${count(run.events)} times; ` + (run.oneIn > 1
    ? `to keep this file small, it has the whole stories of one page in ${run.oneIn}.`
    : "every page's story is here.");
  if (run.dropped)
    warn(`${count(run.dropped)} events were dropped because the host fell behind, so stories ` +
      "may have gaps and some moments may be missing.");
  if (!run.finished) warn("The machine stopped before the program had finished.");
}

class Replay {
  constructor(run) {
    const seek = (time) => this.seek(time);
    this.run = run;
    this.plots = new Plots(run, seek);
    this.story = new Story(run, this.plots, seek);
    this.views = [...makeCharts(run, this.plots), new FrameMap(run, this.story), new Census(run)];

    byId("slider").max = run.seconds;
    byId("slider").oninput = () => this.seek(+byId("slider").value);
    byId("slider").onkeydown = (event) => this.step(event);
    byId("play").onclick = () => (this.animation ? this.pause() : this.play());
    const asked = parseFloat(new URLSearchParams(location.hash.slice(1)).get("t"));
    this.seek(Number.isNaN(asked) ? run.seconds / 2 : asked);
    this.story.pick(this.story.examples[0]);
  }

  seek(time) {
    this.time = Math.min(Math.max(time, 0), this.run.seconds);
    byId("slider").value = this.time;
    byId("clock").value = `${this.time.toFixed(3)} s`;
    this.plots.show(this.time);
    this.story.show(this.time);
    for (const view of this.views) view.show(this.run.momentAt(this.time));
  }

  step(event) {
    if (!(event.key in SLIDER_KEYS)) return;
    event.preventDefault();
    this.seek(this.run.times[this.run.momentAt(this.time) + SLIDER_KEYS[event.key]] ?? this.time);
  }

  play() {
    const speed = Math.min(this.run.seconds / SHORTEST_PLAY, 1);
    let last = performance.now();
    const advance = () => {
      const now = performance.now();
      this.seek(this.time + (now - last) / 1000 * speed);
      last = now;
      if (this.time < this.run.seconds) this.animation = requestAnimationFrame(advance);
      else this.pause();
    };
    if (this.time >= this.run.seconds) this.seek(0);
    byId("play").textContent = "Pause";
    advance();
  }

  pause() {
    cancelAnimationFrame(this.animation);
    this.animation = null;
    byId("play").textContent = "Play";
  }
}

const replay = loadRun().then((run) => {
  describeRun(run);
  return new Replay(run);
});
replay.catch((error) => warn(`This replay cannot be shown: ${error.message}`));
