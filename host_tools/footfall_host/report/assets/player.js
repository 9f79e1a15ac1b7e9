// The clock that every view follows, and its controls.

const PACES = [1, 2, 5, 10, 30, 100, 300, 1000];
const PLAYBACK_S = 30; // the pace starts at the slowest that shows the whole walk in this time

class Player {
  constructor(walk) {
    this.walk = walk;
    this.cursor_s = null; // null shows the whole walk
    this.frame = null;
    this.listeners = [];
    this.pace = PACES.find((pace) => walk.duration_s / pace <= PLAYBACK_S) ?? PACES.at(-1);

    byId("pace").append(...PACES.map((pace) => new Option(`${pace}×`, pace, false, pace === this.pace)));
    byId("pace").addEventListener("change", (event) => (this.pace = Number(event.target.value)));
    byId("play").addEventListener("click", () => (this.playing ? this.pause() : this.play()));
    byId("whole").addEventListener("click", () => {
      this.cursor_s = null;
      this.pause();
    });
    byId("seek").max = walk.duration_s;
    byId("seek").addEventListener("input", (event) => this.seek(Number(event.target.value)));
    byId("now").style.minWidth = `${2 * clock(walk.duration_s).length + 1}ch`;
    for (const button of document.querySelectorAll("#moments button")) {
      button.addEventListener("click", () => this.seek(Number(button.value)));
    }
    new ResizeObserver(() => this.drawTimeline()).observe(byId("spans"));
    this.seek(walk.duration_s);
  }

  get playing() {
    return this.frame !== null;
  }

  onTime(listener) {
    this.listeners.push(listener);
  }

  // Keeps a chart's overlay up to date, and lets a click on one of its points move the clock.
  attach(plot, draw) {
    this.onTime(draw);
    plot.on("plotly_afterplot", () => draw(this.cursor_s));
    plot.on("plotly_relayouting", () => overlay(plot));
    plot.on("plotly_relayout", () => draw(this.cursor_s));
    plot.on("plotly_click", ({ points: [point] }) => this.seek(point.customdata ?? point.x));
  }

  seek(t_s) {
    const { duration_s } = this.walk;
    this.cursor_s = t_s < duration_s - 1e-6 ? Math.max(0, t_s) : null;
    const shown_s = this.cursor_s ?? duration_s;
    byId("whole").disabled = this.cursor_s === null;
    byId("seek").value = shown_s;
    byId("seek").setAttribute("aria-valuetext", clock(shown_s));
    byId("now").value = `${clock(shown_s)} / ${clock(duration_s)}`;
    for (const listener of this.listeners) listener(this.cursor_s);
  }

  play() {
    let before_ms = null;
    const advance = (now_ms) => {
      const elapsed_s = Math.min(now_ms - (before_ms ?? now_ms), 250) / 1000; // a hidden tab gets no frames
      before_ms = now_ms;
      this.frame = requestAnimationFrame(advance);
      this.seek((this.cursor_s ?? 0) + elapsed_s * this.pace);
      if (this.cursor_s === null) this.pause();
    };
    this.frame = requestAnimationFrame(advance);
    this.showState();
  }

  pause() {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.showState();
    this.seek(this.cursor_s ?? this.walk.duration_s);
  }

  showState() {
    byId("play").setAttribute("aria-pressed", this.playing);
  }

  drawTimeline() {
    const { spans, track, duration_s } = this.walk;
    const canvas = byId("spans");
    const pen = clearedPen(canvas);
    const pixel = (t_s) => Math.round((t_s / duration_s) * canvas.clientWidth);
    const strides = track.t_s.map((t_s, row) => [track.toe_off_s[row], t_s, track.activity[row]]);
    for (const [from_s, to_s, activity] of spans.length ? spans : strides) {
      pen.fillStyle = THEME.activities[activity].colour;
      pen.fillRect(pixel(from_s), 0, pixel(to_s) - pixel(from_s), canvas.clientHeight);
    }
  }
}
