// Keeps the page up to date, and wires its buttons. Names are only ever set as text.
"use strict";

const STATE_MS = 200, CAMERA_MS = 60, PLAN_MS = 1500, RETRY_MS = 500;
const DOINGS = {
  idle: "Waiting", drive: "Driving", "go-to": "On its way", "go-home": "Going home",
  explore: "Exploring", patrol: "On patrol", "follow-me": "Following", "end-map": "Finishing the map",
  "start-map": "Getting ready to map", "mark-place": "Marking a place", "edit-place": "Saving",
};
const PLAN_HINTS = {
  none: "It has no map yet. Start mapping, drive it round, and finish the map.",
  mapping: "Drive it through every room, and mark places on the way.",
  room: "Click the floor to send it there.",
  home: "Click the floor to send it there.",
};
const canGo = () => ["room", "home"].includes(plan.state?.map);

function showState(state) {
  const doing = DOINGS[state.behaviour] ?? state.behaviour;
  element("doing").textContent = state.map === "mapping" && state.behaviour !== "end-map"
    ? `${doing}, and mapping` : doing;
  element("belief").textContent = state.map === "none" ? "No map"
    : state.confident ? `Sure to ±${Math.ceil(200 * state.position_spread)} cm`
    : "Not sure where it is";
  element("battery").value = state.battery;
  element("battery-text").textContent = `${Math.round(100 * state.battery)} %`;
  for (const control of document.querySelectorAll("[data-maps]"))
    control.hidden = !control.dataset.maps.split(" ").includes(state.map);
  showEvents(state.events);
  plan.showState(state);
  element("plan-hint").textContent = PLAN_HINTS[state.map];
  element("plan").classList.toggle("clickable", canGo());
}

function showEvents(events) {
  if (JSON.stringify(events) === JSON.stringify(plan.state?.events)) return;
  const lines = events.map((text) => Object.assign(document.createElement("li"), { textContent: text }));
  element("events").replaceChildren(...lines.reverse());
}

// Rows stay as long as their place does, so that typing in one is not disturbed.
function showPlaces(places) {
  const list = element("places");
  const rows = places.map(({ number, name }) => {
    const row = [...list.children].find((old) => old.place === number) ?? newPlaceRow(number);
    const input = row.querySelector("input");
    if (input !== document.activeElement) input.value = name;
    input.readOnly = plan.state.map === "room";
    row.querySelector(".go").hidden = !canGo();
    return row;
  });
  if (rows.length !== list.children.length || rows.some((row, at) => row !== list.children[at]))
    list.replaceChildren(...rows);
}

function newPlaceRow(place) {
  const row = element("place").content.firstElementChild.cloneNode(true);
  const input = row.querySelector("input");
  row.place = place;
  input.addEventListener("change", () => {
    link.command("rename", { place, name: input.value });
    input.blur();
  });
  row.querySelector(".go").addEventListener("click", () => link.command("go-to-place", { place }));
  row.querySelector(".remove").addEventListener("click", () => {
    if (confirm(`Remove ${input.value}?`)) link.command("remove", { place });
  });
  return row;
}

async function followState() {
  for (;; await pause(link.isLost ? RETRY_MS : STATE_MS)) {
    try {
      const state = await (await link.request("state")).json();
      link.setLost(null);
      showState(state);
    } catch (error) {
      link.setLost(error.message);
      element("doing").textContent = "No link";
      driving.releaseAll();
    }
  }
}

// Pictures and the plan take the link's time, so they rest while nobody can see them.
async function follow(milliseconds, path, show) {
  for (;;) {
    const isWanted = plan.state && !link.isLost && !document.hidden;
    if (isWanted) await link.request(path).then(show).catch(() => show(null));
    await pause(isWanted ? milliseconds : STATE_MS);
  }
}

// An old picture would pass for a live one, so there is none after a failure.
async function showPicture(response) {
  const camera = element("camera"), old = camera.src;
  camera.hidden = !response;
  if (!response) return;
  camera.src = URL.createObjectURL(await response.blob());
  URL.revokeObjectURL(old);
}

async function showPlan(response) {
  if (!response) return;
  plan.showFloor(await response.json());
  showPlaces(plan.floor.places);
}

// It is repeated until the robot has heard it.
let isStopping = false;
async function stopRobot() {
  driving.releaseAll();
  if (isStopping) return;
  isStopping = true;
  element("stop").textContent = "Stop…";
  for (let isSilent = true; isSilent; isSilent && (await pause(RETRY_MS))) {
    isSilent = await link.request("stop", {}).then(() => false, (error) => {
      if (!error.isSilence) link.complain(error.message);
      return error.isSilence;
    });
  }
  element("stop").textContent = "Stop";
  isStopping = false;
}

element("stop").addEventListener("click", stopRobot);
addEventListener("keydown", (event) => {
  if (event.code !== "Escape" && (event.code !== "Space" || event.target.matches("input"))) return;
  event.preventDefault();
  stopRobot();
});
// Otherwise Space would also press the button that was clicked last.
addEventListener("keyup", (event) => event.code === "Space" && event.preventDefault());
for (const button of document.querySelectorAll("[data-behaviour]"))
  button.addEventListener("click", () => link.command("perform", { behaviour: button.dataset.behaviour }));
element("plan").addEventListener("click", (event) => {
  if (canGo()) link.command("go-to-point", plan.toMetres(event));
});
element("mark").addEventListener("submit", async (event) => {
  event.preventDefault();
  const input = event.target.querySelector("input");
  input.blur(); // gives the arrow keys back to driving
  if (await link.command("mark", { name: input.value })) input.value = "";
});
addEventListener("resize", () => plan.draw(true));

followState();
follow(CAMERA_MS, "camera", showPicture);
follow(PLAN_MS, "plan", showPlan);
