"use strict";
// What every chart shares: its look, its text formats, and a canvas on top for whatever moves.

const byId = (id) => document.getElementById(id);
const THEME = JSON.parse(byId("theme").textContent);
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: THEME.muted };
const HALO = "0 0 3px white, 0 0 3px white, 0 0 3px white";

const isNarrow = () => innerWidth < 660;

// The buttons are listed, since Plotly's own set may include one that uploads the chart.
function plotConfig(buttons, more = {}) {
  const toolbar = buttons.length ? { modeBarButtons: [buttons] } : { displayModeBar: false };
  return { displaylogo: false, responsive: true, showTips: false, doubleClick: "reset", ...toolbar, ...more };
}

// Margins are fixed, so that `overlay` can tell where a value lies.
function plotLayout(margin, more) {
  return {
    font: FONT,
    margin: { ...margin, autoexpand: false },
    paper_bgcolor: "white",
    plot_bgcolor: "white",
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { bgcolor: "white", bordercolor: THEME.muted, font: { ...FONT, color: THEME.ink }, align: "left" },
    modebar: { bgcolor: "rgba(255,255,255,0.85)", color: THEME.muted, activecolor: THEME.ink },
    ...more,
  };
}

function axis(title, more = {}) {
  const look = { gridcolor: THEME.grid, zeroline: false, ticks: "", ticklabelstandoff: 4, exponentformat: "none" };
  return { title: { text: title, standoff: 6, font: FONT }, ...look, ...more };
}

// A caption above one of several charts that share a time axis.
function rowTitle(text, top, more = {}) {
  const place = { xref: "paper", yref: "paper", x: 0, y: top, xanchor: "left", yanchor: "bottom" };
  return { text, showarrow: false, font: { ...FONT, color: THEME.ink }, ...place, ...more };
}

function clock(seconds, decimals = 0) {
  const rounded = Number(Math.max(0, seconds).toFixed(decimals));
  const minutes = Math.floor(rounded / 60);
  const second = (rounded % 60).toFixed(decimals).padStart(decimals ? 3 + decimals : 2, "0");
  if (minutes < 60) return `${minutes}:${second}`;
  return `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}:${second}`;
}

// An axis in seconds, labelled as the player's clock is.
function timeAxis([from, to], widthPx, more = {}) {
  const steps = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600];
  const least = ((to - from) * 85) / Math.max(widthPx, 85);
  const step = steps.find((size) => size >= least) ?? Math.ceil(least / 3600) * 3600;
  const tickvals = [];
  for (let tick = Math.max(0, Math.ceil(from / step)); tick * step <= to; tick++) tickvals.push(tick * step);
  const ticktext = tickvals.map((t) => clock(t, step < 1 ? 1 : 0));
  return axis("", { range: [from, to], tickvals, ticktext, ...more });
}

const span = ([low, high]) => high - low;

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : [0, 0];
}

// `leastSpan` keeps a few centimetres of noise from filling a chart.
function paddedRange(values, leastSpan, padding = 0.08) {
  const [low, high] = extent(values);
  const reach = Math.max(leastSpan, (high - low) * (1 + 2 * padding)) / 2;
  return [(low + high) / 2 - reach, (low + high) / 2 + reach];
}

// The index of the first value above `target`, in a sorted array.
function firstAbove(values, target) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] > target) high = middle;
    else low = middle + 1;
  }
  return low;
}

function clearedPen(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

// Clears the canvas above a chart, and gives a pen that is clipped to the axes. Drawing here costs far less than
// asking Plotly for a new frame.
function overlay(plot) {
  const canvas = plot.nextElementSibling;
  const pen = clearedPen(canvas);
  const { margin, xaxis, yaxis } = plot.layout;
  const width = canvas.clientWidth - margin.l - margin.r;
  const height = canvas.clientHeight - margin.t - margin.b;
  const share = (value, [low, high]) => (value - low) / (high - low);
  pen.translate(margin.l, margin.t);
  pen.rect(0, 0, width, height);
  pen.clip();
  const x = (value) => width * share(value, xaxis.range);
  const y = (value) => height * (1 - share(value, yaxis.range));
  return { pen, width, height, x, y };
}

function drawTimeCursor(plot, t_s) {
  const { pen, height, x } = overlay(plot);
  if (t_s === null) return;
  pen.fillStyle = THEME.ink;
  pen.fillRect(x(t_s) - 0.75, 0, 1.5, height);
}

// A row of buttons of which one is pressed.
function choice(group, value, onChoose) {
  const press = (chosen) => {
    for (const button of group.children) button.setAttribute("aria-pressed", button.value === String(chosen));
  };
  press(value);
  for (const button of group.children) {
    button.addEventListener("click", () => {
      press(button.value);
      onChoose(button.value);
    });
  }
  return press;
}

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}
