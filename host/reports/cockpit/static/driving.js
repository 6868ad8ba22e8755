// Driving by keys and by touch. The robot walks only while commands keep coming.
"use strict";

// Forward and left in m/s, and turn in rad/s. The gait slows these to what the legs can do.
const WAYS = {
  forward: [0.2, 0, 0], back: [-0.1, 0, 0],
  left: [0, 0.1, 0], right: [0, -0.1, 0],
  turnLeft: [0, 0, 0.7], turnRight: [0, 0, -0.7],
};
// By the key's position, so that other layouts work too.
const KEYS = {
  ArrowUp: "forward", ArrowDown: "back", ArrowLeft: "turnLeft", ArrowRight: "turnRight",
  KeyW: "forward", KeyS: "back", KeyA: "turnLeft", KeyD: "turnRight", KeyQ: "left", KeyE: "right",
};

const driving = {
  held: new Map(), // the way that each key or finger asks for
  isSending: false,
  begins: false,

  hold(holder, way) {
    if (link.isLost) return;
    this.held.set(holder, way);
    this.begins = true;
    this.show();
    if (!this.isSending) this.send();
  },

  release(holder) {
    this.held.delete(holder);
    this.show();
  },

  // After this, a key must be pressed anew.
  releaseAll() {
    this.held.clear();
    this.begins = false;
    this.show();
  },

  show() {
    const ways = [...this.held.values()];
    for (const button of element("pad").children)
      button.classList.toggle("held", ways.includes(button.dataset.way));
  },

  // One command at a time, so that none queues up. The last one is to stand.
  async send() {
    const REPEAT_MS = 50;
    this.isSending = true;
    while (this.held.size) {
      const ways = [...new Set(this.held.values())], begins = this.begins;
      const [forward, left, turn] = [0, 1, 2].map((axis) =>
        ways.reduce((sum, way) => sum + WAYS[way][axis], 0));
      this.begins = false;
      const due = pause(REPEAT_MS);
      if (!(await link.command("drive", { forward, left, turn, begins }))) this.releaseAll();
      await due;
    }
    this.isSending = false;
    link.request("drive", { forward: 0, left: 0, turn: 0, begins: false }).catch(() => {});
  },
};

for (const button of element("pad").children) {
  button.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    button.setPointerCapture(event.pointerId);
    driving.hold(event.pointerId, button.dataset.way);
  });
  button.addEventListener("lostpointercapture", (event) => driving.release(event.pointerId));
  button.addEventListener("contextmenu", (event) => event.preventDefault());
}
addEventListener("keydown", (event) => {
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
  if (isShortcut) driving.releaseAll(); // some systems send no keyup after one
  if (isShortcut || !(event.code in KEYS) || event.target.matches("input")) return;
  event.preventDefault();
  if (!event.repeat) driving.hold(event.code, KEYS[event.code]);
});
addEventListener("keyup", (event) => driving.release(event.code));
// A page that loses the focus never hears that the key went up.
addEventListener("blur", () => driving.releaseAll());
document.addEventListener("visibilitychange", () => driving.releaseAll());
