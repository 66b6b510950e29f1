import { svg } from "./dom.js";

/** @type {Record<string, string>} */
const PATHS = {
  pin: "M12 21c-4-4.5-6.5-8-6.5-11.5a6.5 6.5 0 0 1 13 0C18.5 13 16 16.5 12 21zM12 7.3a2.2 2.2 0 1 0 .01 0",
  sofa: "M5 11V8a2 2 0 0 1 2-2h10a2 2 0 0 1 2 2v3M2.5 17v-4a2 2 0 0 1 4 0v1h11v-1a2 2 0 0 1 4 0v4zM5 17v2M19 17v2",
  cup: "M4 10h12v5a4 4 0 0 1-4 4H8a4 4 0 0 1-4-4zM16 11h1.5a2.5 2.5 0 0 1 0 5H16M8 4v3M12 4v3",
  bed: "M3 6v13M3 16h18v3M21 16v-3a3 3 0 0 0-3-3h-7v6M7 11a1.5 1.5 0 1 0 .01 0",
  drop: "M12 3.5c3.5 4.2 6 7.5 6 11a6 6 0 0 1-12 0c0-3.5 2.5-6.8 6-11zM9 15a3 3 0 0 0 2.5 2.5",
  book: "M12 7C10 5.3 6.5 5 3 5.5V18c3.5-.5 7-.2 9 1.5 2-1.7 5.5-2 9-1.5V5.5c-3.5-.5-7-.2-9 1.5v12",
  door: "M6.5 20V4h11v16M3.5 20h17M14.3 11.5v1.5",
  more: "M5 6l6 6-6 6M13 6l6 6-6 6",
  go: "M4 12h16M13 5l7 7-7 7",
  cancel: "M6 6l12 12M18 6L6 18",
  stop: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM8 12h8",
};

/** @param {string} name */
export function icon(name) {
  const d = Object.hasOwn(PATHS, name) ? PATHS[name] : PATHS.pin;
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d }));
}
