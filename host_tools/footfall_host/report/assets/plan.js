// The walk from above, and its key.

const PLAN_COLUMNS = { x: "x_m", y: "y_m" };
const PLAN_MARGIN = { l: 60, r: 6, t: 6, b: 40 };
const MOST_LABELS = 24;
const MOST_TURNS_AT_FIRST = 60;
const MOST_BAND_PIECES = 500;

// One sigma around the path. Each piece is half a circle behind one footfall, joined to half a circle beyond a later one.
function uncertaintyTrace(track) {
  const [x, y] = [[], []];
  const last = track.t_s.length - 1;
  const every = Math.ceil(last / MOST_BAND_PIECES);
  for (let from = 0; from < last; from += every) {
    const to = Math.min(from + every, last);
    if (followsGap(track, to) && every === 1) continue;
    const heading = Math.atan2(track.y_m[to] - track.y_m[from], track.x_m[to] - track.x_m[from]);
    for (const [row, side] of [
      [to, 1],
      [from, -1],
    ]) {
      for (let part = -6; part <= 6; part++) {
        const angle = heading + (part * Math.PI) / 12;
        x.push(track.x_m[row] + side * track.sigma_m[row] * Math.cos(angle));
        y.push(track.y_m[row] + side * track.sigma_m[row] * Math.sin(angle));
      }
    }
    x.push(null);
    y.push(null);
  }
  const look = { mode: "lines", fill: "toself", fillcolor: `${THEME.band}c0`, line: { width: 0, simplify: false } };
  return { name: "Uncertainty", x, y, ...look, hoverinfo: "skip" };
}

// Labelled marks. Each has `t_s` and the columns of a track.
function markTrace(name, marks, columns, { marker, text, hover, position = "top center", colour = THEME.ink }) {
  return {
    name,
    mode: text && marks.length <= MOST_LABELS ? "markers+text" : "markers",
    ...Object.fromEntries(Object.entries(columns).map(([to, from]) => [to, marks.map((mark) => mark[from])])),
    marker,
    text: text && marks.map(text),
    textposition: position,
    textfont: { ...FONT, color: colour, shadow: HALO },
    customdata: marks.map((mark) => mark.t_s),
    hovertext: marks.map((mark) => `<b>${hover(mark)}</b> at ${clock(mark.t_s, 1)}`),
    hoverinfo: "text",
  };
}

const turnSize = (turn) => `${Math.abs(turn.angle_deg).toFixed(0)}° ${turn.angle_deg > 0 ? "left" : "right"}`;

function turnTrace({ turns, track, waypoints, falls }) {
  const marks = turns.map((turn) => ({ ...turn, t_s: turn.start_s }));
  const middle = (name) => extent(turns.map((turn) => turn[name])).reduce((low, high) => (low + high) / 2);
  const [x_m, y_m] = [middle("x_m"), middle("y_m")];
  // Where marks crowd together, as in a stairwell, their labels would overprint.
  const room_m = Math.max(span(extent(track.x_m)), span(extent(track.y_m))) / 9;
  const others = [
    ...marks,
    ...waypoints,
    ...falls,
    { x_m: 0, y_m: 0 },
    { x_m: track.x_m.at(-1), y_m: track.y_m.at(-1) },
  ];
  const crowds = (turn, other) => other !== turn && Math.hypot(other.x_m - turn.x_m, other.y_m - turn.y_m) < room_m;
  const label = (turn) => (others.some((other) => crowds(turn, other)) ? "" : `\u00a0 ${turnSize(turn)} \u00a0`);
  return markTrace("Turns", marks, PLAN_COLUMNS, {
    marker: {
      symbol: "circle-open",
      size: turns.length > MOST_LABELS ? 9 : 17,
      color: THEME.muted,
      line: { width: 1.2 },
    },
    text: turns.length <= MOST_LABELS / 2 && !isNarrow() ? label : undefined,
    hover: (turn) => `Turn of ${turnSize(turn)}`,
    position: turns.map((turn) => `${turn.y_m < y_m ? "bottom" : "top"} ${turn.x_m < x_m ? "left" : "right"}`),
    colour: THEME.muted,
  });
}

function eventTraces(walk, columns) {
  const outline = { color: "white", width: 1 };
  return [
    markTrace("Waypoints", walk.waypoints, columns, {
      marker: { symbol: "star", size: 15, color: THEME.ink, line: outline },
      text: (mark) => `<b>${mark.value}</b>`,
      hover: (mark) => `Waypoint ${mark.value}`,
    }),
    markTrace("Falls", walk.falls, columns, {
      marker: { symbol: "x", size: 15, color: THEME.alarm, line: outline },
      text: () => "<b>Fall</b>",
      hover: () => "Possible fall",
      colour: THEME.alarm,
    }),
  ];
}

function endTraces(track, columns, endName, labelled = true) {
  const end = (name, row, marker, position) => {
    const mark = Object.fromEntries(["t_s", ...Object.values(columns)].map((column) => [column, track[column][row]]));
    const text = labelled ? () => `<b>${name}</b>` : undefined;
    return markTrace(name, [mark], columns, { marker, text, hover: () => name, position });
  };
  const last = track.t_s.length - 1;
  const ring = { size: labelled ? 13 : 9, color: "white", line: { color: THEME.ink, width: 2.5 } };
  const block = { symbol: "square", size: labelled ? 11 : 8, color: THEME.ink, line: { color: "white", width: 1 } };
  // The end's label keeps clear of the last stride. The start's takes the other side, in case the walk is a loop.
  const endIsAbove = last === 0 || track[columns.y][last] - track[columns.y][last - 1] > -track.length_m[last] / 3;
  const traces = [end("Start", 0, ring, endIsAbove ? "bottom center" : "top center")];
  if (last > 0) traces.push(end(endName, last, block, endIsAbove ? "top center" : "bottom center"));
  return traces;
}

// `hidden` holds the names of traces that the user has switched off in the key.
function planTraces(walk, hidden, endName = "End") {
  const traces = [
    uncertaintyTrace(walk.track),
    ...pathTraces(walk.track, PLAN_COLUMNS, { width: 2.2, size: walk.track.t_s.length > 150 ? 6 : 8 }),
    turnTrace(walk),
    ...eventTraces(walk, PLAN_COLUMNS),
    ...endTraces(walk.track, PLAN_COLUMNS, endName),
  ];
  return traces.filter((trace) => !hidden.has(trace.name));
}

function gridStep_m(metresPerPixel) {
  const least_m = 45 * metresPerPixel;
  const decade = 10 ** Math.floor(Math.log10(least_m));
  return decade * [1, 2, 5, 10].find((factor) => factor * decade >= least_m);
}

// Both axes get one scale and one grid, so that a square room looks square.
function planLayout(plot, track, leastSpan_m = LEAST_SPAN_M) {
  const width = Math.max(150, plot.clientWidth - PLAN_MARGIN.l - PLAN_MARGIN.r);
  const height = Math.max(150, plot.clientHeight - PLAN_MARGIN.t - PLAN_MARGIN.b);
  const [across, up] = [paddedRange(track.x_m, leastSpan_m, 0), paddedRange(track.y_m, leastSpan_m, 0)];
  const labelRoom = isNarrow() ? 44 : 150;
  const metresPerPixel = Math.max(span(across) / (width - labelRoom), span(up) / (height - 70));
  const fitted = ([low, high], pixels) => ({
    range: [-1, 1].map((side) => (low + high + side * metresPerPixel * pixels) / 2),
    dtick: gridStep_m(metresPerPixel),
  });
  return plotLayout(PLAN_MARGIN, {
    dragmode: "pan",
    xaxis: axis("x (m)", fitted(across, width)),
    yaxis: axis("y (m)", { ...fitted(up, height), scaleanchor: "x" }),
  });
}

// Left to itself after a zoom, Plotly would choose a grid for each axis apart.
function keepGridSquare(plot) {
  plot.on("plotly_relayout", () => {
    const { xaxis } = plot.layout;
    const step_m = gridStep_m(span(xaxis.range) / Math.max(150, plot.clientWidth - PLAN_MARGIN.l - PLAN_MARGIN.r));
    if (step_m && step_m !== xaxis.dtick) Plotly.relayout(plot, { "xaxis.dtick": step_m, "yaxis.dtick": step_m });
  });
}

function drawKey(container, walk, hidden, onToggle) {
  const glyph = (symbol, colour) => element("i", { className: `glyph ${symbol}`, style: `color: ${colour}` });
  const entry = (label, symbol, colour) => element("span", {}, glyph(symbol, colour), label);
  const toggle = (name, label, symbol, colour) => {
    const button = element("button", { title: "Show or hide" }, glyph(symbol, colour), label);
    button.setAttribute("aria-pressed", !hidden.has(name));
    button.addEventListener("click", () => {
      if (!hidden.delete(name)) hidden.add(name);
      button.setAttribute("aria-pressed", !hidden.has(name));
      onToggle();
    });
    return button;
  };
  const present = new Set(walk.track.activity.slice(1));
  const entries = THEME.activities
    .filter((_, activity) => present.has(activity))
    .map((style) => entry(style.label, style.symbol, style.colour));
  if (strideRuns(walk.track).has("gap")) entries.push(entry("Missing strides", "dotted", THEME.muted));
  if (walk.turns.length) entries.push(toggle("Turns", "Turn", "ring", THEME.muted));
  if (walk.waypoints.length) entries.push(toggle("Waypoints", "Waypoint", "star", THEME.ink));
  if (walk.falls.length) entries.push(toggle("Falls", "Fall", "x", THEME.alarm));
  if (present.size) entries.push(toggle("Uncertainty", "Uncertainty (1σ)", "band", THEME.band));
  // An unchanged key is left alone, so that a button keeps its focus on the live page.
  if (container.textContent !== entries.map((node) => node.textContent).join("")) container.replaceChildren(...entries);
}

async function planView(plot, walk, player) {
  const hidden = new Set(walk.turns.length > MOST_TURNS_AT_FIRST ? ["Turns"] : []);
  const config = plotConfig(["zoomIn2d", "zoomOut2d", "pan2d", "zoom2d", "resetScale2d", "toImage"], {
    toImageButtonOptions: { filename: "plan", scale: 2 },
  });
  drawKey(byId("key"), walk, hidden, () => Plotly.react(plot, planTraces(walk, hidden), plot.layout, config));
  await Plotly.newPlot(plot, planTraces(walk, hidden), planLayout(plot, walk.track), config);
  keepGridSquare(plot);
  player.attach(plot, (t_s) => drawProgress(plot, walk.track, PLAN_COLUMNS, t_s, !hidden.has("Uncertainty")));
}
