// Requests to the cockpit's server, and the banners for those that fail.
"use strict";

const element = (id) => document.getElementById(id);
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

const link = {
  isLost: false,

  // Resolves to the response. A rejection has `isSilence` if the robot or the server is gone.
  async request(path, fields) {
    const options = fields && {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(fields),
    };
    const silence = (text) => Object.assign(new Error(text), { isSilence: true });
    const response = await fetch(path + location.search, options).catch(() => {
      throw silence("The cockpit's program does not answer.");
    });
    if (response.ok) return response;
    if (response.status === 504) throw silence("The robot does not answer.");
    const answer = await response.json().catch(() => ({ error: response.statusText }));
    throw new Error(answer.error);
  },

  // Resolves to whether the command was taken, and shows why if it was not.
  async command(path, fields = {}) {
    try {
      await this.request(path, fields);
      return true;
    } catch (error) {
      this.complain(error.isSilence ? `Perhaps not done. ${error.message}` : error.message);
      return false;
    }
  },

  complain(text) {
    const SHOWN_MS = 6000;
    const banner = element("complaint");
    banner.textContent = text.charAt(0).toUpperCase() + text.slice(1);
    banner.hidden = false;
    clearTimeout(this.complaintTimer);
    this.complaintTimer = setTimeout(() => (banner.hidden = true), SHOWN_MS);
  },

  // Takes the reason, or null once the robot answers again.
  setLost(reason) {
    this.isLost = reason !== null;
    document.body.classList.toggle("lost", this.isLost);
    document.querySelector("main").inert = this.isLost;
    element("lost").hidden = !this.isLost;
    element("lost").textContent = this.isLost
      ? `${reason} Driving stops by itself; any other walk goes on until you touch its head.`
      : "";
  },
};
