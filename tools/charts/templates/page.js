"use strict";
const element = (id) => document.getElementById(id);
const { groups, bars, unit, clock, window: opening } = JSON.parse(element("data").textContent);
const [canvas, scroller, tip] = ["chart", "scroller", "tip"].map(element);
const pen = canvas.getContext("2d");
const lanes = groups.flatMap(([group, names]) =>
  names.map((name, place) => ({ name: groups.length > 1 ? `${group} · ${name}` : name, isFirst: !place, bars: [] })));
for (const bar of bars) lanes[bar.lane].bars.push(bar);
const AXIS = 28, MARGIN = 16, FONT = "12px system-ui, sans-serif";
const DAY = 86400, WEEK = 7 * DAY, FIRST_MONDAY = 4 * DAY;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY, 2 * DAY, WEEK];
const last = 1.01 * bars.reduce((most, bar) => Math.max(most, bar.end), 0) || 1;
let [from, to] = opening || [0, last];
let width, height, left, laneHeight, drag = null, isLit = () => true;

const xOf = (time) => left + (time - from) / (to - from) * (width - left - MARGIN);
const timeAt = (x) => from + (x - left) / (width - left - MARGIN) * (to - from);
const written = (value) => typeof value === "number" ? String(+value.toPrecision(10)) : String(value);

function roundUp(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
}

// A round step of at least that length, and a time at which it is a Monday's midnight.
function stepOfDates(rough) {
  const seconds = CLOCK_STEPS.find((each) => each >= rough * clock.seconds) ?? WEEK * roundUp(rough * clock.seconds / WEEK);
  return [seconds / clock.seconds, (FIRST_MONDAY - clock.origin) % Math.max(seconds, WEEK) / clock.seconds];
}

// As exactly as a step of so many seconds needs. The shop's own clock is held as UTC, so that no browser shifts it.
function dated(time, step) {
  const text = new Date(1000 * Math.round(clock.origin + time * clock.seconds)).toUTCString().replace(",", "");
  const [day, date, month, year, hour = ""] = text.split(" ");
  return `${day} ${date} ${month} ${step >= DAY ? year : step >= 60 || hour.endsWith(":00") ? hour.slice(0, 5) : hour}`;
}

function layOut() {
  [width, height] = [scroller.clientWidth, scroller.clientHeight];
  laneHeight = Math.min(Math.max((height - AXIS) / lanes.length, 20), 44);
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  element("room").style.height = `${Math.max(AXIS + lanes.length * laneHeight - height, 0)}px`;
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: FONT, textBaseline: "middle" });
  left = Math.min(lanes.reduce((most, lane) => Math.max(most, pen.measureText(lane.name).width), 40) + 24, width / 3);
  draw();
}

function draw() {
  pen.clearRect(0, 0, width, height);
  const [step, zero] = clock ? stepOfDates((to - from) / (width - left) * 130) : [roundUp((to - from) / (width - left) * 110), 0];
  const ticks = [];
  for (let count = Math.ceil((from - zero) / step); zero + count * step <= to; count++) ticks.push(zero + count * step);
  pen.fillStyle = "#e4e4e4";
  for (const time of ticks) pen.fillRect(xOf(time), AXIS, 1, lanes.length * laneHeight);
  lanes.forEach((lane, number) => {
    const top = AXIS + number * laneHeight - scroller.scrollTop;
    if (top + laneHeight > 0 && top < height) drawLane(lane, top);
  });
  pen.clearRect(0, 0, width, AXIS);
  Object.assign(pen, { fillStyle: "#333", textAlign: "center" });
  for (const time of ticks) pen.fillText(clock ? dated(time, step * clock.seconds) : written(time), xOf(time), AXIS / 2);
  pen.textAlign = "left";
  pen.fillText(unit, 12, AXIS / 2, left - 30);
}

function drawLane(lane, top) {
  Object.assign(pen, { fillStyle: "#333", textAlign: "left" });
  pen.fillText(lane.name, 12, top + laneHeight / 2, left - 20);
  pen.fillStyle = lane.isFirst ? "#888" : "#f0f0f0";
  pen.fillRect(0, top, width, 1);
  Object.assign(pen, { textAlign: "center", strokeStyle: "#333", lineWidth: 0.6 });
  for (const bar of lane.bars) if (bar.end >= from && bar.start <= to) drawBar(bar, top);
  pen.globalAlpha = 1;
}

function drawBar(bar, top) {
  const x = xOf(Math.max(bar.start, from)), length = Math.max(xOf(Math.min(bar.end, to)) - x, 1);
  const tall = 0.84 * laneHeight * bar.height, y = top + laneHeight * (bar.foot ? 0.82 : 0.5) - tall / 2;
  Object.assign(pen, { globalAlpha: isLit(bar) ? 1 : 0.13, fillStyle: bar.fill });
  pen.fillRect(x, y, length, tall);
  if (bar.marked) {
    pen.fillStyle = hatching;
    pen.fillRect(x, y, length, tall);
  }
  if (length > 3) pen.strokeRect(x, y, length, tall);
  pen.fillStyle = "#000";
  const label = length > 9 && [bar.long, bar.label].find((each) => pen.measureText(each).width + 3 < length);
  if (label) pen.fillText(label, x + length / 2, y + tall / 2);
}

function newHatching() {
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 }), brush = tile.getContext("2d");
  brush.strokeStyle = "#0008";
  brush.stroke(new Path2D("M0 6L6 0"));
  return pen.createPattern(tile, "repeat");
}

function show(first, span) {
  span = Math.min(Math.max(span, last / 1e6), last);
  from = Math.min(Math.max(first, 0), last - span);
  to = from + span;
  tip.hidden = true;
  draw();
}

function zoom(factor, around = (from + to) / 2) {
  show(around - (around - from) * factor, (to - from) * factor);
}

function barAt({ offsetX, offsetY }) {
  const place = (offsetY - AXIS + scroller.scrollTop) / laneHeight, lane = lanes[Math.floor(place)];
  if (!lane || offsetY < AXIS || offsetX < left) return undefined;
  const time = timeAt(offsetX), reach = timeAt(offsetX + 2) - time;
  const distance = (bar) => Math.max(bar.start - time, time - bar.end, 0);
  const near = lane.bars.filter((bar) => distance(bar) <= reach && (!bar.foot || place % 1 > 0.7));
  return near.sort((one, other) => other.foot - one.foot || distance(one) - distance(other))[0];
}

function facts(bar) {
  const row = bar.row || { what: bar.label || lanes[bar.lane].name, start: bar.start, end: bar.end };
  const own = Object.keys(row).filter((field) => !(/_(name|date)$/.test(field) && field.slice(0, -5) in row));
  const shown = (field) => clock && ["start", "end"].includes(field) ? dated(row[field], 1) : row[`${field}_name`] ?? row[field];
  const told = own.map((field) => [field.replace(/_name$/, "").replace("_", " "), shown(field)]);
  return [...told, ["duration", row.end - row.start]].filter(([, value]) => value !== null && !Number.isNaN(value));
}

function tell(bar, event) {
  tip.hidden = !bar;
  if (!bar) return;
  tip.replaceChildren(...facts(bar).map(([field, value]) => {
    const line = document.createElement("tr");
    line.append(Object.assign(document.createElement("th"), { textContent: field }));
    line.append(Object.assign(document.createElement("td"), { textContent: written(value), dir: "auto" }));
    return line;
  }));
  const [x, y] = [event.clientX + 14, event.clientY + 14];
  tip.style.left = `${Math.max(x + tip.offsetWidth > innerWidth ? x - 28 - tip.offsetWidth : x, 0)}px`;
  tip.style.top = `${Math.max(y + tip.offsetHeight > innerHeight ? y - 28 - tip.offsetHeight : y, 0)}px`;
}

function light(test) {
  isLit = test || (() => true);
  element("found").textContent = test ? `${bars.filter(test).length} of ${bars.length} bars` : "";
  draw();
}

canvas.addEventListener("wheel", (event) => {
  if (event.offsetX < left) return;
  event.preventDefault();
  if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) show(timeAt(left + event.deltaX), to - from);
  else zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.06 : 0.002)), timeAt(event.offsetX));
}, { passive: false });
canvas.addEventListener("pointerdown", (event) => {
  drag = { time: timeAt(event.offsetX), x: event.clientX, y: event.clientY, scroll: scroller.scrollTop, hasMoved: false };
  canvas.setPointerCapture(event.pointerId);
});
canvas.addEventListener("pointermove", (event) => {
  if (!drag) return tell(barAt(event), event);
  drag.hasMoved ||= Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > 3;
  scroller.scrollTop = drag.scroll - (event.clientY - drag.y);
  show(from + drag.time - timeAt(event.offsetX), to - from);
});
canvas.addEventListener("pointerup", (event) => {
  const bar = barAt(event);
  if (drag && !drag.hasMoved) light(bar && ((other) => other.set === bar.set));
  drag = null;
  tell(bar, event);
});
canvas.addEventListener("pointercancel", () => { drag = null; });
canvas.addEventListener("pointerleave", () => { tip.hidden = true; });
canvas.addEventListener("keydown", ({ key }) => {
  const shift = { ArrowLeft: -0.2, ArrowRight: 0.2 }[key], factor = { "+": 0.5, "=": 0.5, "-": 2 }[key];
  if (shift) show(from + shift * (to - from), to - from);
  if (factor) zoom(factor);
});
element("in").addEventListener("click", () => zoom(0.5));
element("out").addEventListener("click", () => zoom(2));
element("all").addEventListener("click", () => show(0, last));
element("find").addEventListener("input", ({ target }) => {
  const text = target.value.trim().toLowerCase(), isExact = bars.some((bar) => bar.label.toLowerCase() === text);
  light(text && ((bar) => isExact ? bar.label.toLowerCase() === text : bar.long.toLowerCase().includes(text)));
});
scroller.addEventListener("scroll", draw);
const hatching = newHatching();
new ResizeObserver(layOut).observe(scroller);
layOut();
