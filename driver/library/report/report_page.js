/* Draws the findings that report_page.c puts in the page. Text only ever becomes text nodes. */
"use strict";

const byId = id => document.getElementById(id);
const data = JSON.parse(byId("findings").textContent);
const scores = data.validation;
const suspects = (data.suspects || []).map(([first, length, until]) => ({...first, length, until}));
const units = (data.UNITS || "").replace("degC", "°C");
const BLUE = "#2d62b0", RED = "#cf4a35";
const WIDTH = 380, HEIGHT = 260; // of a chart, in its own units

/* ---- Elements and text ---- */

function add(parent, name, attributes = {}, text = "") {
  const node = name === "svg" || parent instanceof SVGElement
    ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  Object.entries(attributes).forEach(([key, value]) => node.setAttribute(key, value));
  node.textContent = text;
  return parent.appendChild(node);
}

/* Shows a card, adds the sentences that are not false to its caption, and returns its figure. */
function card(id, ...sentences) {
  byId(id).hidden = false;
  sentences.filter(Boolean).forEach(text => byId(id).querySelector("p").append(` ${text}`));
  return byId(id).querySelector("figure");
}

function table(figure, heads, rows) {
  const body = add(add(figure, "div", {class: "scroll"}), "table");
  [heads, ...rows].forEach((cells, i) => {
    const row = add(body, "tr");
    cells.forEach(cell => add(row, i ? "td" : "th", {}, cell));
  });
}

function number(value, digits = 3) {
  if (value === null) return "";
  const size = Math.abs(value);
  const notation = size >= 1e9 || (size > 0 && size < 1e-5) ? "scientific" : "standard";
  return value.toLocaleString("en", {maximumSignificantDigits: digits, notation}).replace("-", "−");
}

/* With the same decimals throughout a table. */
function asPreciseAsErrors(value) {
  const decimals = scores ? 2 - Math.floor(Math.log10(scores.spline.rmse)) : Infinity;
  if (value === null || Math.abs(decimals) > 6) return number(value, 4);
  return value.toFixed(Math.max(decimals, 0)).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
}

const amount = value => `${number(value)}\u00a0${units}`.trim();
const inUnits = label => units ? `${label} (${units})` : label;
const percent = share => `${Math.round(100 * share)}%`;
const count = value => Number(value).toLocaleString("en");
const zone = [...data.frames, ...data.spans].every(time => /T00:00:00Z/.test(time)) ? "" : " UTC";
const date = time => zone ? time.replace("T", " ").replace(/(:00)?Z/, "") : time.slice(0, 10);

/* ---- Charts ---- */

/* An axis has its ticks with their labels, and gives a value's share of the way along it. */
function linearAxis(label, values) {
  const known = values.filter(value => value !== null);
  const low = Math.min(...known), high = Math.max(...known);
  const least = (high - low || Math.abs(low) || 1) / 5, power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find(digit => digit * power >= least * 0.999);
  const first = Math.floor(low / step), steps = Math.max(Math.ceil(high / step) - first, 1);
  const ticks = Array.from({length: steps + 1}, (_, i) => (first + i) * step);
  const share = value => (value / step - first) / steps;
  return {label, share, ticks: ticks.map(value => [value, number(value, 9)])};
}

function logAxis(label, values) {
  const axis = linearAxis(label, values.filter(value => value > 0).map(Math.log10));
  const ticks = axis.ticks.map(([power]) => [10 ** power, number(10 ** power, 2)]);
  return {label, ticks, share: value => Math.max(axis.share(Math.log10(value)), 0)};
}

/* By the index of a span of steps. */
function timeAxis() {
  const spans = data.spans.length;
  const ticks = [...new Set([0.15, 0.5, 0.85].map(share => Math.floor(share * spans)))]
    .map(span => [span, date(data.spans[span]).slice(0, 16)]);
  return {label: "", ticks, share: span => (span + 0.5) / spans};
}

function chart(figure, x, y) {
  const svg = add(figure, "svg", {viewBox: `0 0 ${WIDTH} ${HEIGHT}`});
  const left = 10 + 7 * Math.max(2, ...y.ticks.map(([, text]) => text.length));
  const right = WIDTH - 16, top = 26, bottom = HEIGHT - (x.label ? 40 : 22);
  const across = value => left + (right - left) * x.share(value);
  const up = value => bottom - (bottom - top) * y.share(value);
  const write = (x, y, anchor, text) => add(svg, "text", {x, y, "text-anchor": anchor}, text);
  x.ticks.forEach(([value, text]) => {
    add(svg, "path", {class: "grid", d: `M${across(value)} ${top}V${bottom}`});
    write(across(value), bottom + 16, "middle", text);
  });
  y.ticks.forEach(([value, text]) => {
    add(svg, "path", {class: "grid", d: `M${left} ${up(value)}H${right}`});
    write(left - 6, up(value) + 4, "end", text);
  });
  write((left + right) / 2, HEIGHT - 4, "middle", x.label);
  write(0, 12, "start", y.label);

  /* It breaks at a null. Without a colour it is a dashed guide. */
  function line(points, colour) {
    const verb = i => i > 0 && points[i - 1][1] !== null ? "L" : "M";
    const parts = points.map(([a, b], i) => b === null ? "" : `${verb(i)}${across(a)} ${up(b)}h0`);
    add(svg, "path", {d: parts.join(""), class: colour ? "curve" : "guide", stroke: colour || ""});
  }
  const dot = (a, b, r, opacity) =>
    add(svg, "circle", {cx: across(a), cy: up(b), r, opacity, fill: BLUE});
  return {svg, left, right, top, bottom, line, dot};
}

/* ---- Maps ---- */

const mapWidth = 640 * Math.min(data.aspect, 1), mapHeight = mapWidth / data.aspect;
const dotRadius = dots => Math.max(1.3, Math.min(4, Math.sqrt(mapWidth * mapHeight / dots) / 9));
const source = picture => `data:image/png;base64,${picture}`;

function baseMap(figure) {
  const viewBox = `-10 -10 ${mapWidth + 20} ${mapHeight + 20}`;
  const svg = add(figure, "svg", {class: "map", viewBox});
  return {
    image: add(svg, "image", {width: mapWidth, height: mapHeight, preserveAspectRatio: "none"}),
    layer: add(svg, "g"),
    key: add(figure, "div", {class: "legend"}),
  };
}

function markStations(layer, stations, styleOf) {
  layer.textContent = "";
  const isOnMap = ({x, y}) => Math.abs(x - 0.5) < 0.51 && Math.abs(y - 0.5) < 0.51;
  stations.filter(isOnMap).forEach(one => {
    const cx = one.x * mapWidth, cy = one.y * mapHeight;
    const dot = add(layer, "circle", {cx, cy, ...styleOf(one)});
    const errors = "rmse" in one ? `\nRMSE ${amount(one.rmse)}, bias ${amount(one.bias)}` : "";
    add(dot, "title", {}, one.id + errors);
  });
}

function legend(key, colours, ticks) {
  key.textContent = "";
  add(key, "div").style.background = `linear-gradient(to right, ${colours})`;
  for (const [value, place] of ticks) {
    add(key, "span", {}, number(value, 9)).style.left = `${100 * place}%`;
  }
}

function drawFrame({image, layer, key}, frames) {
  const maps = data[byId("quantity").value], hasDots = byId("dots").checked;
  let frame = frames[byId("slider").value];
  while (maps && !maps.pictures[frame]) frame--; // the standard error may have fewer pictures
  const now = data.frames[frame];
  const doubted = suspects.filter(run => run.time <= now && now <= run.until);
  const isSampled = data.stations.length < (data.moving ? data.READINGS : data.STATIONS);
  const stations = data.stations.filter(({reports}) => !data.moving || reports[frame] === "1");
  const r = dotRadius(stations.length);
  markStations(layer, hasDots ? stations : [], ({id, reports}) => {
    const isSuspect = doubted.some(row => row.station === id);
    return {r, class: reports[frame] === "0" ? "silent" : isSuspect ? "suspect" : "dot"};
  });
  if (maps) {
    image.setAttribute("href", source(maps.pictures[frame]));
    legend(key, maps.colours, maps.ticks);
  }
  byId("date").textContent = data.timeless ? "" : date(data.frames[frame]) + zone;
  byId("map").querySelector("p").textContent = "";
  card("map",
    maps ? `${inUnits(byId("quantity").selectedOptions[0].text)}.`
      : "The model holds no raster of a covariate that it needs, so only the stations are drawn.",
    maps && maps.dry && "Grey is dry.",
    layer.querySelector(".silent") && "A hollow station has no reading at this time.",
    layer.querySelector(".suspect") && "A pink ring marks a suspect reading.",
    hasDots && isSampled && "Only a sample of the stations is drawn.",
    frames.length < data.steps && `The slider has ${frames.length} of ${count(data.steps)} steps.`);
}

function showMap() {
  const parts = baseMap(card("map")), slider = byId("slider");
  const frames = data.frames.map((_, i) => i).filter(i => !data.value || data.value.pictures[i]);
  // It starts at the largest picture, which has the most to see where most steps are dry.
  const sizes = frames.map(i => data.value ? data.value.pictures[i].length : 0);
  slider.max = frames.length - 1;
  slider.value = sizes.indexOf(Math.max(...sizes));
  slider.hidden = frames.length < 2;
  byId("quantity").hidden = parts.key.hidden = !data.value;
  byId("dots").checked = data.stations.length < 1500 || data.moving || !data.value;
  byId("map").addEventListener("input", () => drawFrame(parts, frames));
  drawFrame(parts, frames);
}

/* ---- The other cards ---- */

function judgeIntervals(share) {
  if (scores.spline.count < 50) return "They are too few to judge the standard error.";
  if (share < 0.85) return "The standard error is too small: the map is less certain than it says.";
  return `So the standard error is ${share > 0.95 ? "on the safe side" : "about right"}.`;
}

function describeTest(say) {
  const {spline, inverse_distance: simple, nearest} = scores, held = scores.coverage[89];
  const overall = scores.map || spline.rmse, gain = 1 - spline.rmse / simple.rmse;
  say(`Where there is no station, expect an error of about ${amount(overall)}.`, "lead");
  if (data.value && data.value.dry) say("That counts dry steps too. In heavy rain it is larger.");
  say(`To test the map, the stations were left out in ${scores.folds} groups, and each group was ` +
    `predicted from the rest. The predictions were off by ${amount(spline.mae)} on average ` +
    "(MAE). The root mean square error (RMSE), which weighs large errors more, was " +
    `${amount(spline.rmse)}.`);
  if (overall !== spline.rmse) {
    say("The first figure is the RMSE over the whole map. It allows for how far the map's places " +
      "lie from the stations.");
  }
  if (Math.abs(gain) < 0.02) {
    say("Inverse distance weighting, a simpler method, did about as well.");
  } else if (simple.rmse) {
    say(`The test's error was ${percent(Math.abs(gain))} ${gain > 0 ? "smaller" : "larger"} than ` +
      "that of inverse distance weighting, a simpler method.");
  }
  say(`The 90% interval held ${percent(held)} of the left-out readings. ${judgeIntervals(held)}`);
  const methods = {"This map": spline, "Inverse distance": simple, "Nearest station": nearest};
  table(card("verdict"), [inUnits("Error"), "RMSE", "MAE", "Bias"], Object.entries(methods).map(
    ([name, {rmse, mae, bias}]) => [name, ...[rmse, mae, bias].map(asPreciseAsErrors)]));
}

function showVerdict() {
  const say = (text, style = "") => add(card("verdict"), "p", {class: style}, text);
  if (scores) describeTest(say);
  else say("The map could not be tested by leaving stations out, so its error is unknown.", "lead");
  data.warnings.forEach(text => say(`Warning: ${text}`, "warning"));
}

function showVariogram() {
  const inMetres = data.variogram.every(([km]) => km < 2);
  const lags = data.variogram.map(([km, empirical, fitted, pairs]) =>
    ({distance: inMetres ? 1000 * km : km, empirical, fitted, pairs}));
  const all = key => [0, ...lags.map(lag => lag[key])], most = Math.max(...all("pairs"));
  const scale = data.transformed ? " of the transformed readings" : units && ` (${units})²`;
  const x = linearAxis(`Distance (${inMetres ? "m" : "km"})`, all("distance"));
  const y = linearAxis(`Semivariance${scale}`, [...all("empirical"), ...all("fitted")]);
  const {line, dot} = chart(card("variogram"), x, y);
  line(lags.map(lag => [lag.distance, lag.fitted]), RED);
  lags.forEach(lag => dot(lag.distance, lag.empirical, 2 + 4 * Math.sqrt(lag.pairs / most), 0.8));
}

function showPairs() {
  const {pairs, spline} = scores, opacity = Math.min(0.8, 16 / Math.sqrt(pairs.length));
  const axis = label => (data.logarithmic ? logAxis : linearAxis)(inUnits(label), pairs.flat());
  const figure = card("pairs",
    pairs.length < spline.count && `A sample of the ${count(spline.count)} readings is shown.`);
  const x = axis("Observed"), {line, dot} = chart(figure, x, axis("Predicted without the station"));
  pairs.forEach(([value, estimate]) => dot(value, estimate, 2.2, opacity));
  line(x.ticks.map(([value]) => [value, value]));
}

function showCoverage() {
  const figure = card("coverage", data.value && data.value.dry &&
    "A dry reading that is predicted as dry lies in every interval, so only the right end counts.");
  const {line, dot} = chart(figure, linearAxis("Interval's stated level (%)", [0, 100]),
    linearAxis("Left-out readings inside it (%)", [0, 100]));
  line([[0, 0], [100, 100]]);
  line(scores.coverage.slice(0, -1).map((share, i) => [i + 1, 100 * share]), BLUE);
  dot(90, 100 * scores.coverage[89], 4, 1);
}

function showPlaces() {
  const {image, layer, key} = baseMap(card("places", units && `The scale is in ${units}.`));
  const scored = scores.places.sort((a, b) => a.rmse - b.rmse);
  const biases = scored.map(({bias}) => Math.abs(bias)).sort((a, b) => a - b);
  const limit = Number((biases[Math.floor(0.97 * biases.length)] || 1).toPrecision(1));
  const radius = dotRadius(scored.length);
  const colour = share =>
    `hsl(${share > 0 ? 8 : 215}, 65%, ${100 - 60 * Math.min(Math.abs(share), 1)}%)`;
  if (data.value) image.setAttribute("href", source(data.value.pictures[0]));
  markStations(layer, scored, score => ({
    r: radius * (1.3 + Math.min(score.rmse / scores.spline.rmse || 0, 2.5)),
    fill: colour(score.bias / limit), stroke: "#59606d", "stroke-width": radius / 6,
  }));
  legend(key, [-1, -0.5, 0, 0.5, 1].map(colour), [[-limit, 0], [0, 0.5], [limit, 1]]);
}

function showTimes() {
  const values = scores.spans.flatMap(({rmse, bias}) => [0, rmse, bias]);
  const {line} = chart(card("times"), timeAxis(), linearAxis(inUnits("Error"), values));
  line(scores.spans.map(({bias}, i) => [i, bias]), RED);
  line(scores.spans.map(({rmse}, i) => [i, rmse]), BLUE);
}

function showPresence() {
  const start = ([, digits]) => digits.search(/[1-9]/), end = ([, digits]) => digits.search(/0*$/);
  const rows = data.presence.sort((a, b) => start(a) - start(b) || end(b) - end(a));
  const figure = card("presence", rows.length < data.STATIONS && `${rows.length} are shown.`);
  const {svg, left, right, top, bottom} =
    chart(figure, timeAxis(), {label: "Stations, by their first reading", ticks: []});
  const width = (right - left) / data.spans.length, height = (bottom - top) / rows.length;
  rows.forEach(([id, digits], i) => {
    const row = add(svg, "g", {fill: BLUE, "shape-rendering": "crispEdges"}), y = top + i * height;
    add(row, "title", {}, id);
    for (const {0: run, 1: ninths, index} of digits.matchAll(/([1-9])\1*/g)) {
      const opacity = 0.15 + ninths / 12;
      add(row, "rect", {x: left + index * width, y, width: run.length * width, height, opacity});
    }
  });
}

function showCovariate({name, summary, values, changes}) {
  const section = byId("covariate").content.firstChild.cloneNode(true);
  const [heading, figure, caption] = section.children;
  byId("covariate").before(section);
  heading.textContent = `Effect of ${name}`;
  caption.textContent = `${summary[0].toUpperCase()}${summary.slice(1)}.`;
  if (!changes || changes[0] === null) return;
  const {line} = chart(figure, linearAxis(name === "elevation" ? "Elevation (m)" : name, values),
    linearAxis(inUnits("Mean change of the map"), changes));
  line(values.map((value, i) => [value, changes[i]]), BLUE);
}

function listReadings(figure, rows) {
  const columns = [
    ["Station", row => row.station],
    !data.timeless && [`Time${zone}`, row => date(row.time)],
    ["Reading", row => number(row.value, 6)],
    ["Estimate", row => asPreciseAsErrors(row.estimate)],
    rows === suspects && ["Reason", row => row.reason],
    rows === suspects && ["Readings in a row", row => count(row.length)],
  ].filter(Boolean);
  table(figure, columns.map(([head]) => head), rows.map(row => columns.map(([, of]) => of(row))));
}

function showSuspects() {
  const listed = suspects.reduce((sum, run) => sum + run.length, 0);
  listReadings(card("suspects", `There are ${count(data.suspect_count)} in all.`,
    listed < data.suspect_count && `The first ${count(listed)} are listed.`), suspects);
}

function showOrigin() {
  const quoted = word => /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replace(/'/g, "'\\''")}'`;
  add(card("origin"), "pre", {}, data.command.map(quoted).join(" "));
  data.log.forEach(line => add(card("origin"), "p", {class: "faint"}, line));
}

function showHeading() {
  const title = data.NAME === "value" ? data.SOURCE : inUnits(data.NAME);
  const span = `from ${date(data.frames[0])} to ${date(data.frames.slice(-1)[0])}${zone}`;
  document.title = byId("title").textContent = title;
  byId("subtitle").append(`${count(data.READINGS)} readings at ${count(data.STATIONS)} stations`,
    data.steps > 1 ? `, in ${count(data.steps)} steps ${span}` : "");
  byId("version").textContent = data.version;
}

[showHeading, showVerdict, showMap, showOrigin].forEach(show => show());
if (data.variogram.length) showVariogram();
if (scores) [showPairs, showCoverage, showPlaces].forEach(show => show());
if (scores) listReadings(card("worst"), scores.worst);
if (scores && data.steps > 1) showTimes();
if (data.steps > 1) showPresence();
if (data.suspects) showSuspects();
data.covariates.forEach(showCovariate);
