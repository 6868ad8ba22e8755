// The home from above: x to the right and y up, with home at the origin.
"use strict";

const plan = {
  floor: { places: [], free: [], occupied: [], cell: 0.1 },
  state: null,
  trail: [],
  view: { x: 0, y: 0, scale: 1 }, // the pixel of the origin, and pixels to a metre

  showFloor(floor) {
    this.floor = floor;
    this.draw(true);
  },

  showState(state) {
    const STEP_M = 0.05, JUMP_M = 0.6, MOST_POINTS = 600;
    const last = this.trail.at(-1);
    const moved = last ? Math.hypot(state.pose[0] - last[0], state.pose[1] - last[1]) : Infinity;
    // After a jump of the estimate, the old trail is in another frame or was wrong.
    if (moved > JUMP_M) this.trail = [];
    if (moved > STEP_M) this.trail = [...this.trail.slice(-MOST_POINTS), state.pose];
    this.state = state;
    this.draw(false);
  },

  toPixels(x, y) {
    return [this.view.x + x * this.view.scale, this.view.y - y * this.view.scale];
  },

  toMetres(event) {
    const at = new DOMPoint(event.clientX, event.clientY)
      .matrixTransform(element("plan").getScreenCTM().inverse());
    return { x: (at.x - this.view.x) / this.view.scale, y: (this.view.y - at.y) / this.view.scale };
  },

  // The bounds are whole metres, so that the view holds still while one aims a click.
  fit() {
    const MARGIN_M = 0.4;
    const { cell, free, occupied, places } = this.floor;
    const points = [[-1, -1], [1, 1], this.state.pose, ...places.map((place) => place.pose)];
    for (const [x, y, length] of [...free, ...occupied])
      points.push([x * cell, y * cell], [(x + length) * cell, (y + 1) * cell]);
    const [[left, right], [bottom, top]] = [0, 1].map((axis) => [
      Math.floor(points.reduce((least, point) => Math.min(least, point[axis]), 0) - MARGIN_M),
      Math.ceil(points.reduce((most, point) => Math.max(most, point[axis]), 0) + MARGIN_M),
    ]);
    const { clientWidth: width, clientHeight: height } = element("plan");
    const scale = Math.min(width / (right - left), height / (top - bottom));
    return { x: (width - (left + right) * scale) / 2, y: (height + (bottom + top) * scale) / 2, scale };
  },

  draw(hasNewFloor) {
    if (!this.state) return;
    const view = this.fit();
    const hasMoved = JSON.stringify(view) !== JSON.stringify(this.view);
    this.view = view;
    if (hasNewFloor || hasMoved) {
      this.drawFloor();
      this.drawMarks();
    }
    this.drawRobot();
  },

  drawFloor() {
    const { cell } = this.floor, side = cell * this.view.scale;
    for (const kind of ["free", "occupied"]) {
      const boxes = this.floor[kind].map(([x, y, length]) =>
        `M${this.toPixels((x - 0.5) * cell, (y - 0.5) * cell)}h${length * side}v${-side}h${-length * side}z`);
      element(kind).setAttribute("d", boxes.join(""));
    }
    const bottom = element("plan").clientHeight - 12;
    element("scale").setAttribute("d", `M12,${bottom - 5}v5h${this.view.scale}v-5`);
    setAttributes(element("scale-text"), { x: 18, y: bottom - 6 }).textContent = "1 m";
  },

  drawMarks() {
    const home = this.state.map === "none" ? "start" : "home";
    const marks = [{ name: home, pose: [0, 0] }, ...this.floor.places].flatMap(({ name, pose }) => {
      const [x, y] = this.toPixels(...pose);
      const label = setAttributes(svgElement("text"), { x, y: y - 14 });
      label.textContent = name;
      return [setAttributes(svgElement("circle"), { cx: x, cy: y, r: 4 }), label];
    });
    element("marks").replaceChildren(...marks);
  },

  // The doubt is drawn to two standard deviations.
  drawRobot() {
    const HALF_LENGTH_M = 0.16, LEAST_PIXELS = 10, ALMOST_HALF_TURN = 3.13;
    const { pose, goal, behaviour, confident, map } = this.state, { scale } = this.view;
    const [x, y] = this.toPixels(...pose), size = Math.max(HALF_LENGTH_M * scale, LEAST_PIXELS);
    const around = (radius, angle) =>
      [x + radius * Math.cos(pose[2] + angle), y - radius * Math.sin(pose[2] + angle)];
    const corners = [around(size, 0), around(size, 2.5), around(size / 2.5, Math.PI), around(size, -2.5)];
    element("robot").setAttribute("d", `M${corners.join("L")}z`);
    element("robot").classList.toggle("unsure", !confident && map !== "none");

    const hasMap = map !== "none", reach = 3 * size;
    const spread = hasMap ? Math.min(2 * this.state.heading_spread, ALMOST_HALF_TURN) : 0;
    const arc = `A${reach},${reach} 0 ${+(spread > Math.PI / 2)} 1 ${around(reach, -spread)}`;
    element("heading-doubt").setAttribute("d", `M${x},${y}L${around(reach, spread)}${arc}z`);
    setAttributes(element("doubt"), { cx: x, cy: y, r: hasMap * 2 * this.state.position_spread * scale });

    const trail = [...this.trail, pose].map((point) => this.toPixels(...point));
    element("trail").setAttribute("d", `M${trail.join("L")}`);
    const cross = `M${this.toPixels(...goal)}m-6,-6l12,12m0,-12l-12,12`;
    element("goal").setAttribute("d", /^(go-|patrol)/.test(behaviour) ? cross : "");
  },
};

function svgElement(name) {
  return document.createElementNS(element("plan").namespaceURI, name);
}

function setAttributes(target, attributes) {
  for (const [name, value] of Object.entries(attributes)) target.setAttribute(name, value);
  return target;
}
