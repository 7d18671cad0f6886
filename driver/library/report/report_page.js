/* Draws the findings that report_page.c puts in the page. Text only ever becomes text nodes. */
"use strict";

const data = JSON.parse(document.getElementById("findings").textContent);
const scores = data.validation;
const suspects = data.suspects || [];
const units = (data.UNITS || "").replace("degC", "°C");
const BLUE = "#2d62b0", RED = "#cf4a35";
const WIDTH = 380, HEIGHT = 260; // of a chart, in its own units
const byId = id => document.getElementById(id);

/* ---- Elements and text ---- */

function add(parent, name, attributes = {}, text = "") {
  const node = name === "svg" || parent instanceof SVGElement
    ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  Object.entries(attributes).forEach(([key, value]) => node.setAttribute(key, value));
  node.textContent = text;
  return parent.appendChild(node);
}

function card(title, attributes = {}) {
  const section = add(document.querySelector("main"), "section", attributes);
  add(section, "h2", {}, title);
  return section;
}

const caption = (section, text) => add(section, "p", {class: "faint"}, text);

function table(section, heads, rows) {
  const body = add(add(section, "div", {class: "scroll"}), "table");
  [heads, ...rows].forEach((cells, i) => {
    const row = add(body, "tr");
    cells.forEach(cell => add(row, i ? "td" : "th", {}, cell));
  });
}

function number(value, digits = 3) {
  if (value === null) return "";
  const size = Math.abs(value), isExtreme = size >= 1e9 || (size > 0 && size < 1e-5);
  return value.toLocaleString("en", {
    maximumSignificantDigits: digits, notation: isExtreme ? "scientific" : "standard",
  }).replace("-", "−");
}

const amount = value => `${number(value)} ${units}`.trim();
const inUnits = label => units ? `${label} (${units})` : label;
const percent = share => `${Math.round(100 * share)}%`;
const count = value => Number(value).toLocaleString("en");
const hasClock = [...data.frames, ...data.spans].some(time => !time.endsWith("T00:00:00Z"));
const date = time => hasClock ? time.replace("T", " ").replace(/(:00)?Z/, "") : time.slice(0, 10);
const zone = hasClock ? " UTC" : "";

/* ---- Charts ---- */

/* An axis has the labels of its ticks, and gives a value's share of the way along it. */
function linearAxis(label, values) {
  const known = values.filter(value => value !== null);
  const low = Math.min(...known), high = Math.max(...known);
  const least = (high - low || Math.abs(low) || 1) / 5, power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find(digit => digit * power >= least * 0.999);
  const first = Math.floor(low / step), last = Math.max(Math.ceil(high / step), first + 1);
  const ticks = Array.from({length: last - first + 1}, (_, i) => (first + i) * step);
  return {label, share: value => (value / step - first) / (last - first),
    ticks: ticks.map(value => [value, number(value, 9)])};
}

function logAxis(label, values) {
  const axis = linearAxis(label, values.map(Math.log10));
  return {label, share: value => axis.share(Math.log10(value)),
    ticks: axis.ticks.map(([power]) => [10 ** power, number(10 ** power, 2)])};
}

/* By the index of a span of steps. */
function timeAxis() {
  const last = data.spans.length - 1;
  const ticks = [...new Set([0.15, 0.5, 0.85].map(share => Math.round(share * last)))];
  return {label: "", share: span => (span + 0.5) / (last + 1),
    ticks: ticks.map(span => [span, date(data.spans[span]).slice(0, 16)])};
}

function chart(section, x, y) {
  const svg = add(section, "svg", {viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": y.label});
  const left = 10 + 7 * Math.max(2, ...y.ticks.map(([, text]) => text.length));
  const box = {x: left, y: 26, width: WIDTH - left - 16, height: HEIGHT - (x.label ? 66 : 48)};
  const across = value => box.x + box.width * x.share(value), bottom = box.y + box.height;
  const up = value => bottom - box.height * y.share(value);
  x.ticks.forEach(([value, text]) => {
    add(svg, "line", {class: "grid", x1: across(value), x2: across(value), y1: box.y, y2: bottom});
    add(svg, "text", {x: across(value), y: bottom + 16, "text-anchor": "middle"}, text);
  });
  y.ticks.forEach(([value, text]) => {
    add(svg, "line", {class: "grid", x1: box.x, x2: box.x + box.width, y1: up(value), y2: up(value)});
    add(svg, "text", {x: box.x - 6, y: up(value) + 4, "text-anchor": "end"}, text);
  });
  add(svg, "text", {x: box.x + box.width / 2, y: HEIGHT - 4, "text-anchor": "middle"}, x.label);
  add(svg, "text", {x: 0, y: 12}, y.label);
  const path = points => points.map(([a, b], i) => b === null ? ""
    : `${i && points[i - 1][1] !== null ? "L" : "M"}${across(a)} ${up(b)}h0`).join("");
  return {
    svg, box,
    line: (points, stroke) => add(svg, "path", {
      d: path(points), class: stroke ? "curve" : "guide", "stroke-linecap": "round", ...stroke && {stroke}}),
    dot: (a, b, r, opacity) => add(svg, "circle", {cx: across(a), cy: up(b), r, fill: BLUE, opacity}),
  };
}

/* ---- Maps ---- */

const mapSize = data.aspect > 1 ? [640, 640 / data.aspect] : [640 * data.aspect, 640];
const dotRadius = Math.max(1.3, Math.min(4, Math.sqrt(mapSize[0] * mapSize[1] / data.stations.length) / 9));
const source = picture => `data:image/png;base64,${picture}`;

function baseMap(section) {
  const [width, height] = mapSize;
  const svg = add(section, "svg", {class: "map", viewBox: `-10 -10 ${width + 20} ${height + 20}`});
  return [svg, add(svg, "image", {width, height, preserveAspectRatio: "none"})];
}

function markStations(svg, stations, attributesOf) {
  const layer = add(svg, "g");
  const isShown = ({x, y}) => x > -0.01 && x < 1.01 && y > -0.01 && y < 1.01;
  stations.filter(isShown).forEach(station => {
    const dot = add(layer, "circle", {cx: station.x * mapSize[0], cy: station.y * mapSize[1], ...attributesOf(station)});
    add(dot, "title", {}, station.id + (station.score
      ? `\nRMSE ${amount(station.score.rmse)}, bias ${amount(station.score.bias)}` : ""));
  });
  return layer;
}

function legend(box, colours, ticks) {
  box.textContent = "";
  add(box, "div").style.background = `linear-gradient(to right, ${colours})`;
  ticks.forEach(([value, place]) => {
    add(box, "span", {}, number(value, 9)).style.left = percent(place);
  });
}

function showMap() {
  const section = byId("map"), slider = byId("slider"), [svg, image] = baseMap(section);
  const key = add(section, "div", {class: "legend"}), note = caption(section, "");
  const frames = data.frames.map((_, i) => i).filter(i => !data.value || data.value.pictures[i]);
  const thinned = data.stations.length < data.STATIONS ? ` ${count(data.stations.length)} of the stations are drawn.` : "";
  let dots = add(svg, "g");
  const draw = () => {
    const frame = frames[slider.value], maps = data[byId("quantity").value];
    const shown = !maps || maps.pictures[frame] ? frame : maps.pictures.map(Boolean).lastIndexOf(true, frame);
    const doubted = new Set(suspects.filter(row => data.timeless || row.time === data.frames[shown]).map(row => row.station));
    byId("date").textContent = data.timeless ? "" : date(data.frames[shown]) + zone;
    dots.remove();
    dots = markStations(svg, byId("dots").checked ? data.stations : [], ({id, reports}) => ({
      r: dotRadius, class: `dot${reports[shown] === "0" ? " silent" : ""}${doubted.has(id) ? " suspect" : ""}`}));
    if (!maps) return;
    image.setAttribute("href", source(maps.pictures[shown]));
    legend(key, maps.colours, maps.ticks);
    note.textContent = `${inUnits(byId("quantity").selectedOptions[0].text)}.${maps.dry ? " Grey is dry." : ""}` +
      (data.steps > 1 ? " A hollow station has no reading at this time." : "") + (doubted.size ? " A pink ring marks a suspect reading." : "") +
      (frames.length < data.steps ? ` The slider has ${frames.length} of the ${count(data.steps)} steps.` : "") + thinned;
  };
  // The largest picture has the most to see, which matters where most steps are dry.
  const sizes = frames.map(i => data.value ? data.value.pictures[i].length : 0);
  Object.assign(slider, {max: frames.length - 1, hidden: frames.length < 2});
  slider.value = sizes.indexOf(Math.max(...sizes));
  byId("quantity").hidden = key.hidden = !data.value;
  byId("dots").checked = data.stations.length < 1500 || !data.value;
  note.textContent = "The model holds no raster of a covariate that it needs, so only the stations are drawn.";
  section.addEventListener("input", draw);
  draw();
}

/* ---- The cards ---- */

function judgeIntervals(share) {
  if (share < 0.85) return "The standard error is too small here: the map is less certain than it says.";
  return share > 0.95 ? "The standard error is on the safe side here." : "So the standard error can be trusted.";
}

function showVerdict() {
  const say = (text, attributes) => add(byId("verdict"), "p", attributes, text);
  if (scores) {
    const {spline, inverse_distance: simple} = scores, gain = 1 - spline.rmse / simple.rmse;
    say(`To test the map, the stations were left out in ${scores.folds} groups, and each group was predicted from the rest. ` +
      `The predictions were off by ${amount(spline.mae)} on average. The root mean square error (RMSE), which weighs large errors more, was ${amount(spline.rmse)}.`);
    if (scores.map) say(`Over the whole map, where the stations may be nearer or farther than in that test, expect an RMSE of about ${amount(scores.map)}.`);
    if (simple.rmse) say(Math.abs(gain) < 0.02 ? "Inverse distance weighting, a simpler method, did about as well."
      : `In the test, the error was ${percent(Math.abs(gain))} ${gain > 0 ? "smaller" : "larger"} than that of inverse distance weighting, a simpler method.`);
    say(`The 90% interval held ${percent(scores.coverage[89])} of the left-out readings. ` +
      (spline.count < 50 ? "They are too few to judge it." : judgeIntervals(scores.coverage[89])));
    table(byId("verdict"), [inUnits("Error"), "RMSE", "Mean", "Bias"],
      [["This map", spline], ["Inverse distance", simple], ["Nearest station", scores.nearest]]
        .map(([name, score]) => [name, ...[score.rmse, score.mae, score.bias].map(value => number(value))]));
  } else {
    say("The map could not be tested by leaving stations out, so its error is unknown.");
  }
  data.warnings.forEach(text => say(`Warning: ${text}`, {class: "warning"}));
}

function showVariogram() {
  if (!data.variogram.length) return;
  const section = card("Variogram", {id: "variogram"}), lags = data.variogram;
  const most = Math.max(...lags.map(lag => lag[3])), perKm = lags[lags.length - 1][0] < 2 ? 1000 : 1;
  const plot = chart(section, linearAxis(`Distance (${perKm > 1 ? "m" : "km"})`, [0, ...lags.map(lag => lag[0] * perKm)]),
    linearAxis(data.transformed ? "Semivariance of the transformed readings" : `Semivariance${units && ` (${units})²`}`,
      [0, ...lags.flatMap(lag => lag.slice(1, 3))]));
  plot.line(lags.map(([distance, , fitted]) => [distance * perKm, fitted]), RED);
  lags.forEach(([distance, value, , pairs]) => plot.dot(distance * perKm, value, 2 + 4 * Math.sqrt(pairs / most), 0.8));
  caption(section, "How much two stations differ, by their distance, after any covariates and trend. Dots are the readings, " +
    "larger for more pairs; the line is the fitted model. They should agree at short distances, which decide the map.");
}

function showPairs() {
  const section = card("Predicted against observed", {id: "pairs"}), all = scores.pairs.flat();
  const axis = label => (data.logarithmic ? logAxis : linearAxis)(inUnits(label), all);
  const x = axis("Observed"), plot = chart(section, x, axis("Predicted without the station"));
  scores.pairs.forEach(([value, estimate]) => plot.dot(value, estimate, 2.2, Math.min(0.8, 12 / Math.sqrt(all.length))));
  plot.line(x.ticks.map(([value]) => [value, value]));
  caption(section, "On the dashed line a prediction is exact. A cloud that is flatter than the line means that the map smooths peaks away." +
    (scores.pairs.length < scores.spline.count ? ` A sample of the ${count(scores.spline.count)} readings is shown.` : ""));
}

function showCoverage() {
  const section = card("Do the intervals hold?", {id: "coverage"});
  const plot = chart(section, linearAxis("Interval's stated level (%)", [0, 100]), linearAxis("Left-out readings inside it (%)", [0, 100]));
  plot.line([[0, 0], [100, 100]]);
  plot.line(scores.coverage.slice(0, -1).map((share, i) => [i + 1, 100 * share]), BLUE);
  plot.dot(90, 100 * scores.coverage[89], 4, 1);
  caption(section, "On the dashed line the standard error is right. Above it the intervals are wider than needed, and below it too narrow.");
}

function showPlaces() {
  const section = card("Errors by place", {id: "places"}), [svg, image] = baseMap(section);
  const scored = data.stations.filter(station => station.score).sort((a, b) => a.score.rmse - b.score.rmse);
  const limit = Number((2 * scores.spline.rmse || 1).toPrecision(1));
  const colour = bias => `hsl(${bias > 0 ? 8 : 215}, 65%, ${95 - 55 * Math.min(Math.abs(bias) / limit, 1)}%)`;
  if (data.value) image.setAttribute("href", source(data.value.pictures[0]));
  image.style.filter = "brightness(0) opacity(0.07)";
  markStations(svg, scored, ({score}) => ({fill: colour(score.bias), stroke: "#59606d", "stroke-width": dotRadius / 6,
    r: dotRadius * (1.3 + Math.min(2 * score.rmse / limit, 2.5))}));
  legend(add(section, "div", {class: "legend"}), [-1, -1e-9, 1e-9, 1].map((share, i) => `${colour(share * limit)} ${[0, 50, 50, 100][i]}%`),
    [[-limit, 0], [0, 0.5], [limit, 1]]);
  caption(section, `${inUnits("Bias")} at each left-out station: red where the map is too high, blue where it is too low. A larger dot has a larger RMSE.`);
}

function showTimes() {
  const section = card("Errors by time", {id: "times"});
  const [rmse, bias] = ["rmse", "bias"].map(key => scores.spans.map((score, i) => [i, score[key]]));
  const plot = chart(section, timeAxis(), linearAxis(inUnits("Error"), [0, ...[...rmse, ...bias].map(point => point[1])]));
  plot.line(bias, RED);
  plot.line(rmse, BLUE);
  caption(section, "The RMSE (blue) and the bias (red) at left-out stations.");
}

function showPresence() {
  const section = card("Which station reported when", {id: "presence"});
  const start = ([, digits]) => digits.search(/[1-9]/), end = ([, digits]) => digits.search(/0*$/);
  const rows = data.presence.sort((a, b) => start(a) - start(b) || end(b) - end(a));
  const {svg, box} = chart(section, timeAxis(), {label: "Stations, by their first reading", ticks: []});
  const width = box.width / data.spans.length, height = box.height / rows.length;
  rows.forEach(([id, digits], i) => {
    const row = add(svg, "g", {fill: BLUE});
    add(row, "title", {}, id);
    for (const run of digits.matchAll(/([1-9])\1*/g)) {
      add(row, "rect", {x: box.x + run.index * width, y: box.y + i * height, width: run[0].length * width, height,
        opacity: 0.15 + run[1] / 12, "shape-rendering": "crispEdges"});
    }
  });
  caption(section, `A row for ${rows.length < data.STATIONS ? `each of ${rows.length} of the stations` : "each station"}. White is a gap.`);
}

function showCovariate({name, summary, values, changes}) {
  const section = card(`Effect of ${name}`, {class: "covariate"});
  if (changes && changes[0] !== null) {
    chart(section, linearAxis(name === "elevation" ? "Elevation (m)" : name, values), linearAxis(inUnits("Mean change of the map"), changes))
      .line(values.map((value, i) => [value, changes[i]]), BLUE);
  }
  caption(section, `${summary[0].toUpperCase()}${summary.slice(1)}.`);
}

function listReadings(section, rows, more = []) {
  table(section, ["Station", ...data.timeless ? [] : [`Time${zone}`], "Reading", "Estimate", ...more],
    rows.map(row => [row.station, ...data.timeless ? [] : [date(row.time)], number(row.value, 6), number(row.estimate, 4),
      ...more.length ? [row.reason] : []]));
}

function showOrigin() {
  const section = card("How this was made", {id: "origin", class: "wide"});
  const quoted = word => /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replace(/'/g, "'\\''")}'`;
  add(section, "pre", {}, data.command.map(quoted).join(" "));
  data.log.forEach(line => caption(section, line));
}

document.title = byId("title").textContent = data.NAME === "value" ? data.SOURCE : inUnits(data.NAME);
byId("subtitle").textContent = `${count(data.READINGS)} readings at ${count(data.STATIONS)} stations` +
  (data.steps > 1 ? `, in ${count(data.steps)} steps from ${date(data.frames[0])} to ${date(data.frames.slice(-1)[0])}${zone}` : "");
byId("version").textContent = `Made by gdal_kpi ${data.version}. An error is the estimate minus the reading.`;
showVerdict();
showMap();
showVariogram();
if (scores) [showPairs, showCoverage, showPlaces].forEach(show => show());
if (scores && data.steps > 1) showTimes();
if (data.steps > 1) showPresence();
data.covariates.forEach(showCovariate);
if (scores) listReadings(card("Largest errors at left-out readings", {id: "worst"}), scores.worst);
showOrigin();
