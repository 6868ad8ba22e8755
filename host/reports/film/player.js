// Draws the film's frames. page.py explains the columns of each array.
"use strict";

const BLUE = "#0072B2", ORANGE = "#E69F00", GREEN = "#009E73", VERMILION = "#D55E00";
const GREY = "#8a919c", BLACK = "#000000";
const SIGMAS_95 = Math.sqrt(5.991); // the ellipse that holds 95 % of a Gaussian in the plane
const GRID_DECADES = 5; // a cell this many powers of ten under the likeliest is clear

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);

function rows(text, width) {
  const numbers = new Float32Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  return Array.from({ length: numbers.length / width }, (_, i) =>
    numbers.subarray(i * width, (i + 1) * width));
}

const path = rows(data.path, 4), poses = rows(data.poses, 4), truth = rows(data.truePoses, 3);
const landmarks = rows(data.landmarks, 2), picture = new Image();
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

// The whole view holds the map and the true path; without one, the estimated path.
const scene = [...landmarks, ...(data.map ? data.map.corners : truth.length ? truth : poses)]
  .filter((point) => isFinite(point[0]));
const high = [0, 1].map((axis) => largest(scene.map((point) => point[axis])));
const low = [0, 1].map((axis) => -largest(scene.map((point) => -point[axis])));
const size = [0, 1].map((axis) => 1.15 * (high[axis] - low[axis]) + 0.5);
const closeUp = Math.min(Math.max(...size) / 6, data.map ? 6 : 20);

// Returns drawing tools for a canvas that shows at least `metres` round `centre`.
function view(canvas, centre, metres) {
  const width = canvas.clientWidth, height = canvas.clientHeight, pen = canvas.getContext("2d");
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "16px system-ui, sans-serif";
  const scale = Math.min(width / metres[0], height / metres[1]);
  const at = (x, y) => [width / 2 + scale * (x - centre[0]), height / 2 - scale * (y - centre[1])];
  function line(points, colour, thickness, dashes = []) {
    pen.beginPath();
    for (const point of points) pen.lineTo(...at(point[0], point[1]));
    Object.assign(pen, { strokeStyle: colour, lineWidth: thickness }).setLineDash(dashes);
    pen.stroke();
    pen.setLineDash([]);
  }
  // Calls `paint` with the origin at a point, x along `turn`, y to its left, and pixels as units.
  function placed(point, turn, colour, alpha, paint) {
    pen.save();
    pen.translate(...at(point[0], point[1]));
    pen.scale(1, -1);
    pen.rotate(turn);
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, globalAlpha: alpha, lineWidth: 2.5 });
    pen.beginPath();
    paint();
    pen.restore();
  }
  return { pen, scale, height, at, line, placed };
}

function drawMap({ pen, scale, at, placed }) {
  if (data.map && picture.complete) {
    const [width, height] = data.map.size;
    placed(data.map.corners[0], data.map.turn, BLACK, 1, () =>
      pen.drawImage(picture, 0, 0, scale * width, scale * height));
  }
  landmarks.forEach((place, i) => {
    placed(place, Math.PI / 4, BLACK, 1, () => pen.fillRect(-5, -5, 10, 10));
    const [x, y] = at(...place);
    if (landmarks.length <= 60) pen.fillText(data.names[i], x + 9, y - 6);
  });
}

function drawBelief({ pen, scale, placed }, moment) {
  const cells = rows(moment.cells, 3), side = Math.max(scale * data.cell[0], 3);
  for (const cell of cells) {
    const alpha = 0.8 * (1 + Math.log10(cell[2] / cells[0][2]) / GRID_DECADES);
    if (alpha > 0)
      placed(cell, data.cell[1], ORANGE, alpha, () => pen.fillRect(-side / 2, -side / 2, side, side));
  }
  const particles = rows(moment.particles, 4), heaviest = largest(particles.map((own) => own[3]));
  for (const particle of particles)
    placed(particle, particle[2], ORANGE, 0.15 + (0.85 * particle[3]) / heaviest, () => {
      pen.fillRect(-2, -2, 4, 4);
      pen.fillRect(0, -0.5, 8, 1);
    });
  for (const [x, y, xx, xy, yy, weight] of rows(moment.ellipses, 6)) {
    const mean = (xx + yy) / 2, half = Math.hypot((xx - yy) / 2, xy);
    const radius = (variance) => scale * SIGMAS_95 * Math.sqrt(Math.max(variance, 0));
    placed([x, y], Math.atan2(2 * xy, xx - yy) / 2, BLUE, 0.35 + 0.65 * weight, () => {
      pen.ellipse(0, 0, radius(mean + half), radius(mean - half), 0, 0, 2 * Math.PI);
      pen.stroke();
    });
  }
}

function drawMeasurements({ pen, line, placed }, moment) {
  for (const point of rows(moment.points, 2))
    placed(point, 0, GREEN, 1, () => pen.fillRect(-2, -2, 4, 4));
  for (const ray of rows(moment.rays, 5)) {
    const colour = ray[4] ? GREEN : VERMILION;
    line([ray, ray.subarray(2)], colour, 2, ray[4] ? [] : [7, 6]);
    placed(ray, 0, colour, 1, () => { pen.arc(0, 0, 4, 0, 2 * Math.PI); pen.fill(); });
  }
}

function drawRobot({ pen, placed }, pose, colour, paint) {
  placed(pose, pose[2], colour, 1, () => {
    for (const corner of [[13, 0], [-8, 7], [-4, 0], [-8, -7]]) pen.lineTo(...corner);
    pen.closePath();
    pen[paint]();
  });
}

function drawScale({ pen, scale, height }) {
  const decade = 10 ** Math.floor(Math.log10(120 / scale));
  const metres = decade * [5, 2, 1].find((step) => step * decade * scale <= 120.001);
  pen.fillRect(14, height - 16, metres * scale, 3);
  pen.fillText(`${+metres.toPrecision(1)} m`, 14, height - 22);
}

function draw() {
  const frame = +element("time").value, pose = poses[frame], moment = data.moments[frame];
  const real = truth.length && isFinite(truth[frame][0]) ? truth[frame] : null;
  const middle = [0, 1].map((axis) => (low[axis] + high[axis]) / 2);
  for (const tools of [view(element("whole"), middle, size), view(element("near"), pose, [closeUp, closeUp])]) {
    drawMap(tools);
    tools.line(truth.slice(0, frame + 1), GREY, 4);
    tools.line([...path.filter((point) => point[3] <= pose[3]), pose], BLUE, 1.2);
    drawMeasurements(tools, moment);
    drawBelief(tools, moment);
    if (real) drawRobot(tools, real, BLACK, "stroke");
    drawRobot(tools, pose, BLUE, "fill");
    drawScale(tools);
  }
  const [x, y] = [0, 1].map((axis) => (pose[axis] + data.origin[axis]).toFixed(2));
  const error = real ? `, ${(100 * Math.hypot(pose[0] - real[0], pose[1] - real[1])).toFixed(0)} cm from the truth` : "";
  element("readout").textContent =
    `${pose[3].toFixed(1)} s: x ${x} m, y ${y} m, heading ${Math.round((pose[2] * 180) / Math.PI)}°${error}`;
}

function writeLegend() {
  const has = (name) => data.moments.some((moment) => moment[name]);
  const entries = [
    [true, BLUE, "➤", "estimate"],
    [has("ellipses"), BLUE, "◯", "95 % ellipse"],
    [has("particles"), ORANGE, "•", "particles, darker by weight"],
    [has("cells"), ORANGE, "■", "grid, darker by log probability"],
    [has("rays"), GREEN, "―", "sighting taken"],
    [has("rays"), VERMILION, "╌", "refused"],
    [has("points"), GREEN, "•", "scan"],
    [landmarks.length, BLACK, "◆", "landmark"],
    [truth.length, GREY, "▬", "truth"],
  ];
  for (const [isShown, colour, sign, text] of entries) {
    if (!isShown) continue;
    const entry = element("legend").appendChild(document.createElement("span"));
    entry.appendChild(Object.assign(document.createElement("b"), { textContent: sign })).style.color = colour;
    entry.append(text);
  }
}

let timer = null;
function show(frame) {
  element("time").value = frame;
  draw();
}
function keepTime() {
  history.replaceState(null, "", `#t=${poses[element("time").value][3].toFixed(2)}`);
}
function setPlaying(isPlaying) {
  clearInterval(timer);
  timer = null;
  element("play").textContent = isPlaying ? "Pause" : "Play";
  if (!isPlaying) return keepTime();
  if (+element("time").value === poses.length - 1) show(0);
  timer = setInterval(() => {
    const next = +element("time").value + 1;
    next < poses.length ? show(next) : setPlaying(false);
  }, 1000 / element("speed").value);
}

element("time").max = poses.length - 1;
element("time").oninput = window.onresize = picture.onload = draw;
element("time").onchange = keepTime;
element("play").onclick = () => setPlaying(!timer);
element("speed").onchange = () => setPlaying(!!timer);
document.onkeydown = (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1, " ": 0 }[event.key];
  if (step === undefined || event.altKey || event.target.matches("select, button")) return;
  event.preventDefault();
  if (step) show(+element("time").value + step);
  setPlaying(!step && !timer);
};
if (data.map) picture.src = data.map.url;
writeLegend();
const asked = parseFloat(location.hash.replace("#t=", "")) || 0;
show(Math.max(poses.findLastIndex((pose) => pose[3] <= asked + 0.005), 0));
