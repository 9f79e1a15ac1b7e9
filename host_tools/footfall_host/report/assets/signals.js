// The sensor's signals with the tracker's decisions, a window at a time. The blocks are packed by signals.py.

const PHASES = [
  { label: "Push-off", colour: "#f0b400" },
  { label: "Swing", colour: "#8fc7ff" },
  { label: "Heel strike", colour: "#d55e00" },
  { label: "Stance", colour: "#10a868" },
];
const STANCE = 3;
const AXIS_COLOURS = { x: "#0072b2", y: "#d55e00", z: "#8a94a3" };
const WIDEST_WINDOW_S = 120;
const LONGEST_SAMPLE_S = 0.1;

async function unpackBlock(node, { block_s, steps, missing }) {
  const packed = Uint8Array.from(atob(node.textContent), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const [highBytes, rows] = [bytes.length / 2, bytes.length / 2 / Object.keys(steps).length];
  const block = {};
  Object.entries(steps).forEach(([name, step], channel) => {
    block[name] = Array.from({ length: rows }, (_, row) => {
      const at = channel * rows + row;
      const count = ((bytes[highBytes + at] << 24) >> 16) | bytes[at];
      return count === missing ? null : count * step;
    });
  });
  block.t_s = block.offset_s.map((offset_s) => offset_s + node.dataset.block * block_s);
  return block;
}

class SignalStore {
  constructor(description) {
    this.description = description;
    this.nodes = new Map(
      [...document.querySelectorAll("[data-block]")].map((node) => [Number(node.dataset.block), node]),
    );
    this.unpacked = new Map();
  }

  // The nearest start for a window that has signals, looking only ahead or behind if `direction` is 1 or -1.
  nearestStart(from_s, width_s, direction) {
    const { block_s } = this.description;
    const middle = Math.floor((from_s + width_s / 2) / block_s);
    if (this.nodes.has(middle)) return from_s;
    const candidates = [...this.nodes.keys()].filter((block) => (block - middle) * direction >= 0);
    const [nearest] = candidates.sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
    if (nearest === undefined) return from_s;
    return nearest > middle ? nearest * block_s : (nearest + 1) * block_s - width_s;
  }

  // A column a channel, with a row of nulls wherever time jumps.
  async between(from_s, to_s) {
    const { block_s, steps } = this.description;
    const signals = Object.fromEntries(["t_s", ...Object.keys(steps)].map((name) => [name, []]));
    const kept = new Map();
    for (const [number, node] of this.nodes) {
      if ((number + 1) * block_s < from_s || number * block_s > to_s) continue;
      const block = this.unpacked.get(number) ?? (await unpackBlock(node, this.description));
      kept.set(number, block);
      for (let row = firstAbove(block.t_s, from_s); row < block.t_s.length && block.t_s[row] <= to_s; row++) {
        const before_s = signals.t_s.at(-1);
        if (block.t_s[row] - before_s > LONGEST_SAMPLE_S) {
          for (const name in signals) signals[name].push(name === "t_s" ? before_s + 0.02 : null);
        }
        for (const name in signals) signals[name].push(block[name][row]);
      }
    }
    this.unpacked = kept;
    return signals;
  }
}

// A rectangle from `low` to `high` for each stretch of time spent in a phase.
function phaseTrace(signals, phase, [low, high], more) {
  const [x, y] = [[], []];
  const last = signals.t_s.length - 1;
  for (let row = 0; row <= last; row++) {
    if (signals.phase[row] !== phase) continue;
    const from_s = signals.t_s[row];
    while (row < last && signals.phase[row] === phase) row++;
    x.push(from_s, signals.t_s[row], signals.t_s[row], from_s, null);
    y.push(low, low, high, high, null);
  }
  return { x, y, mode: "lines", fill: "toself", line: { width: 0 }, hoverinfo: "skip", ...more };
}

function signalTraces(signals) {
  const line = (name, y, yaxis, unit, look) => {
    const hovertemplate = `${name} %{y:.3~r} ${unit}<extra></extra>`;
    return { name, x: signals.t_s, y, yaxis, mode: "lines", line: { width: 1.3, ...look }, hovertemplate };
  };
  const unlogged = (values) => values.map((value) => (value === null ? null : 10 ** value));
  const statistic = unlogged(signals.log_statistic);
  const updates = signals.update.flatMap((applied, row) => (applied ? [row] : []));
  const lane = (phase) => [phase - 0.42, phase + 0.42];
  return [
    phaseTrace(signals, STANCE, [0, 1], { name: "Stance shading", fillcolor: "rgba(16,168,104,0.09)" }),
    ...PHASES.map(({ label, colour }, phase) =>
      phaseTrace(signals, phase, lane(phase), { name: label, yaxis: "y2", fillcolor: colour }),
    ),
    ...Object.entries(AXIS_COLOURS).flatMap(([name, color]) => [
      line(`Acceleration ${name}`, signals[`a${name}_mps2`], "y3", "m/s²", { color }),
      line(`Rotation ${name}`, signals[`g${name}_dps`], "y4", "°/s", { color }),
    ]),
    line("Pitch rate", signals.pitch_rate_dps, "y4", "°/s", { color: THEME.ink, width: 1.6, dash: "2px,2px" }),
    line("Threshold", unlogged(signals.log_threshold), "y5", "", { color: "#d55e00", dash: "5px,3px", shape: "hv" }),
    line("Statistic", statistic, "y5", "", { color: THEME.ink }),
    {
      name: "Updates",
      x: pick(signals.t_s, updates),
      y: pick(statistic, updates),
      yaxis: "y5",
      mode: "markers",
      marker: { color: PHASES[STANCE].colour, size: updates.length > 80 ? 6 : 9, line: { color: "white", width: 1 } },
      hovertemplate: "Zero-velocity update<extra></extra>",
    },
  ];
}

function signalLayout(plot, signals, range) {
  const onShow = (names) =>
    names.flatMap((name) => signals[name].slice(...range.map((t_s) => firstAbove(signals.t_s, t_s))));
  const row = (domain, more) => axis("", { domain, fixedrange: true, nticks: 5, ...more });
  const swatch = (mark, colour, label) => `<span style="color:${colour}"><b>${mark}</b></span> ${label}`;
  const axes = Object.entries(AXIS_COLOURS).map(([name, colour]) => swatch("━", colour, name));
  const titles = (title, top, ...key) => [
    rowTitle(title, top),
    rowTitle(key.join("   "), top, {
      x: 1,
      xanchor: "right",
      yanchor: isNarrow() ? "top" : "bottom",
      font: FONT,
      bgcolor: "#ffffffd0",
    }),
  ];
  const decisions = [
    swatch("━", THEME.ink, "statistic"),
    swatch("╍", "#d55e00", "threshold"),
    swatch("●", PHASES[STANCE].colour, "update"),
  ];
  const lanes = {
    tickvals: [0, 1, 2, 3],
    ticktext: PHASES.map((phase) => phase.label),
    range: [3.5, -0.5],
    showgrid: false,
  };
  return plotLayout(
    { l: 72, r: 12, t: 24, b: 24 },
    {
      dragmode: "pan",
      plot_bgcolor: "rgba(0,0,0,0)",
      xaxis: timeAxis(range, plot.clientWidth, { showgrid: false }),
      yaxis: row([0, 1], { range: [0, 1], visible: false }),
      yaxis2: row([0.87, 1], lanes),
      yaxis3: row([0.6, 0.81], { range: paddedRange(onShow(["ax_mps2", "ay_mps2", "az_mps2"]), 20, 0.04), nticks: 6 }),
      yaxis4: row([0.33, 0.54], {
        range: paddedRange(onShow(["gx_dps", "gy_dps", "gz_dps", "pitch_rate_dps"]), 100, 0.04),
      }),
      yaxis5: row([0, 0.27], {
        range: paddedRange(onShow(["log_statistic", "log_threshold"]), 2, 0.06),
        type: "log",
        dtick: 1,
      }),
      annotations: [
        rowTitle("<b>Gait phase</b> (HMM)", 1),
        ...titles("<b>Acceleration</b> (m/s²)", 0.81, ...axes),
        ...titles("<b>Rotation</b> (°/s)", 0.54, ...axes, swatch("┅", THEME.ink, "pitch rate")),
        ...titles("<b>Stillness</b> (SHOE)", 0.27, ...decisions),
      ],
    },
  );
}

async function signalView(plot, walk, player) {
  const store = new SignalStore(walk.signals);
  let width_s = isNarrow() ? 4 : 10;
  let from_s = 0;
  let request = 0;

  const show = async (start_s, direction = 0) => {
    const mine = ++request;
    const shown_s = Math.min(width_s, Math.max(walk.duration_s, 1));
    from_s = Math.max(0, Math.min(store.nearestStart(start_s, shown_s, direction), walk.duration_s - shown_s));
    const signals = await store.between(from_s - shown_s / 2, from_s + 1.5 * shown_s); // with some to pan into
    if (mine !== request) return;
    const layout = signalLayout(plot, signals, [from_s, from_s + shown_s]);
    await Plotly.react(plot, signalTraces(signals), layout, plotConfig([], { doubleClick: false }));
  };
  const press = choice(byId("signal-width"), width_s, (value) => {
    const middle_s = from_s + width_s / 2;
    width_s = Number(value);
    show(middle_s - width_s / 2);
  });
  for (const button of byId("signal-step").children) {
    button.addEventListener("click", () => show(from_s + button.value * width_s, Number(button.value)));
  }
  await show((walk.track.toe_off_s[1] ?? 0) - 1.5);

  plot.on("plotly_relayout", () => {
    const [start_s, end_s] = plot.layout.xaxis.range;
    width_s = Math.min(WIDEST_WINDOW_S, Math.max(0.5, Number((end_s - start_s).toFixed(1))));
    press(width_s);
    show(start_s);
  });
  player.attach(plot, (t_s) => drawTimeCursor(plot, t_s));
  player.onTime((t_s) => {
    // Fast playback would turn the page more often than anyone can read it, so the window waits for the pause.
    const tooFast = player.playing && player.pace > width_s * 2;
    if (t_s === null || tooFast || (t_s >= from_s && t_s <= from_s + width_s)) return;
    const start_s = t_s - (player.playing ? 0 : width_s / 2);
    const elsewhere = store.nearestStart(start_s, width_s, 0) !== start_s;
    if (!(elsewhere && player.playing)) show(start_s);
  });
}
