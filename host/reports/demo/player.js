// Plays the film over the picture of the room. An address that ends in #t=SECONDS opens it there.
"use strict";
const element = (id) => document.getElementById(id);
const film = JSON.parse(element("film").textContent);
const moments = film.moments.map((row) =>
  Object.fromEntries(film.fields.map((field, index) => [field, row[index]])));
const duration = moments.at(-1).time;
const canvas = element("room"), pen = canvas.getContext("2d");
const TRUTH = "#e8590c", BELIEF = "#1971c2", INK = "#1c2430", DARK = "#39434f";

// The last item at or before this time, or the first.
const indexAt = (items, time) => Math.max(items.findLastIndex((item) => item.time <= time), 0);

function momentAt(time) {
  const index = indexAt(moments, time), from = moments[index], to = moments[index + 1] ?? from;
  const share = to.time > from.time ? Math.max(time - from.time, 0) / (to.time - from.time) : 0;
  const moment = { ...from };
  for (const field of ["x", "y", "heading", "raised", "gaze"])
    moment[field] += share * (to[field] - from[field]);
  return moment;
}

// A point of the room on the canvas, and the pixels in a metre there.
function project([x, y, z = 0]) {
  const { eye } = film, ahead = x - eye.x, up = z - eye.height;
  const scale = eye.focal / (ahead * Math.cos(eye.tilt) + up * Math.sin(eye.tilt));
  const down = ahead * Math.sin(eye.tilt) - up * Math.cos(eye.tilt);
  return [canvas.width / 2 - scale * (y - eye.y), canvas.height / 2 + scale * down, scale];
}

// Turns points given ahead of, left of and above a pose into points of the room.
const about = (x, y, heading, height = 0) => ([ahead, left, up = 0]) => [
  x + ahead * Math.cos(heading) - left * Math.sin(heading),
  y + ahead * Math.sin(heading) + left * Math.cos(heading),
  height + up,
];

const arc = (radius, half = Math.PI) => Array.from({ length: 33 }, (_, step) =>
  [radius * Math.cos(half * (step / 16 - 1)), radius * Math.sin(half * (step / 16 - 1))]);

function trace(points) {
  pen.beginPath();
  for (const [x, y] of points.map(project)) pen.lineTo(x, y);
}

function line(points, colour, metres) {
  if (!points.length) return;
  trace(points);
  Object.assign(pen, { strokeStyle: colour, lineCap: "round", lineJoin: "round" });
  pen.lineWidth = metres * project(points[0])[2];
  pen.stroke();
}

function patch(points, colour) {
  trace(points);
  pen.fillStyle = colour;
  pen.fill();
}

function drawTrail(time) {
  const since = film.chapters[indexAt(film.chapters, time)]?.time ?? 0;
  const past = moments.slice(indexAt(moments, since), indexAt(moments, time) + 1);
  const walked = past.slice(past.findLastIndex((moment) => moment.raised > 0) + 1);
  line(walked.map(({ x, y }) => [x, y]), TRUTH, 0.025);
}

function drawPlaces() {
  Object.assign(pen, { font: "600 22px sans-serif", textAlign: "center", lineWidth: 5 });
  Object.assign(pen, { strokeStyle: "#fff", fillStyle: INK });
  for (const [name, place] of Object.entries(film.places)) {
    const [x, y] = project(place);
    pen.strokeText(name, x, y - 28);
    pen.fillText(name, x, y - 28);
  }
}

function drawBelief(now) {
  const place = about(now.believed_x, now.believed_y, now.believed_heading);
  patch(arc(Math.min(2 * now.spread, 2)).map(place), BELIEF + "30");
  const arrow = [[0.36, 0], [-0.22, 0.2], [-0.1, 0], [-0.22, -0.2], [0.36, 0]].map(place);
  patch(arrow, BELIEF + (now.confident ? "b0" : "30"));
  line(arrow, BELIEF, 0.01);
}

function drawRobot(now) {
  const body = about(now.x, now.y, now.heading, now.raised);
  const [neckX, neckY] = body([0.07, 0]), gaze = now.heading + now.gaze;
  const head = about(neckX, neckY, gaze, now.raised);
  patch([[0.08, 0], ...arc(0.9, film.fov / 2)].map(about(neckX, neckY, gaze)), "#ffe06670");
  patch(arc(0.15).map(about(now.x, now.y, 0)), "#00000030");
  const limbs = [[0.08, 0.08], [0.08, -0.08], [-0.08, 0.08], [-0.08, -0.08]].map(([ahead, left]) =>
    [[[ahead, 0.8 * left, 0.125], [ahead, left, 0.015]].map(body), 0.035]);
  limbs.push([[[-0.11, 0, 0.16], [-0.17, 0, 0.22]].map(body), 0.012]);
  const trunk = [[[-0.065, 0, 0.13], [0.065, 0, 0.13]].map(body), 0.11];
  const skull = [[[0, 0, 0.225], [0.06, 0, 0.235]].map(head), 0.08];
  for (const [points, width] of [...limbs, trunk, skull]) {
    line(points, INK, width + 0.016);
    line(points, "#fff", width);
  }
  line([[0.07, 0, 0.25], [0.085, 0, 0.24]].map(head), INK, 0.035);
}

function showLights(id, colours) {
  element(id).replaceChildren(...colours.map((colour) => {
    const light = document.createElement("i");
    light.style.background = colour;
    return light;
  }));
}

function describe(now) {
  element("doing").textContent = now.doing.replaceAll("-", " ");
  const off = Math.hypot(now.believed_x - now.x, now.believed_y - now.y);
  const turn = now.believed_heading - now.heading;
  const degrees = Math.abs(Math.atan2(Math.sin(turn), Math.cos(turn))) * 180 / Math.PI;
  element("error").textContent = !now.spots ? "It has no map yet." :
    `It is ${now.confident ? "sure" : "unsure"}, and ${(100 * off).toFixed(0)} cm and ` +
    `${degrees.toFixed(0)}° off.`;
  showLights("face", Array.from({ length: 14 }, (_, i) => i < now.face_lights ? "#fff" : DARK));
  showLights("back", [...now.back_lights].map((code) => [DARK, "#ffa94d", "#fff"][code]));
  showLights("mode", [now.mode_light === "000" ? DARK : "#" + now.mode_light.replaceAll("1", "f")]);
}

let time = 0, playing = false, shownPicture;

function show(seconds) {
  time = Math.min(Math.max(seconds, 0), duration);
  const now = momentAt(time), picture = film.pictures[indexAt(film.pictures, time)];
  pen.clearRect(0, 0, canvas.width, canvas.height);
  line(arc(0.2), INK, 0.012);
  drawPlaces();
  line([[0.2, 0], [0.32, 0]], INK, 0.012);
  drawTrail(time);
  if (now.spots) drawBelief(now);
  drawRobot(now);
  describe(now);
  if (picture !== shownPicture) element("seen").src = "data:image/jpeg;base64," + picture.jpeg;
  shownPicture = picture;
  element("time").value = time;
  element("clock").textContent = `${time.toFixed(0)} of ${duration.toFixed(0)} s`;
  [...element("chapters").children].forEach((button, index) =>
    button.setAttribute("aria-current", index === indexAt(film.chapters, time)));
}

function setPlaying(wanted) {
  playing = wanted;
  element("play").textContent = playing ? "Pause" : "Play";
  if (playing && time >= duration) show(0);
}

function animate(before, now) {
  // A hidden tab is not drawn, and must not skip ahead.
  if (playing) show(time + Math.min(now - before, 100) / 1000 * element("speed").value);
  if (time >= duration) setPlaying(false);
  requestAnimationFrame((next) => animate(now, next));
}

for (const chapter of film.chapters) {
  const button = element("chapters").appendChild(document.createElement("button"));
  button.textContent = chapter.title;
  button.onclick = () => show(chapter.time);
}
element("time").max = duration;
element("time").oninput = (event) => show(Number(event.target.value));
element("play").onclick = () => setPlaying(!playing);

const linked = location.hash.match(/^#t=(\d+\.?\d*)$/);
show(linked ? Number(linked[1]) : 0);
setPlaying(!linked && !matchMedia("(prefers-reduced-motion: reduce)").matches);
requestAnimationFrame((now) => animate(now, now));
