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
  next: "M5 6l6 6-6 6M13 6l6 6-6 6",
  more: "M5 11a1 1 0 1 0 .01 0M12 11a1 1 0 1 0 .01 0M19 11a1 1 0 1 0 .01 0",
  back: "M15 5l-7 7 7 7",
  home: "M3.5 11L12 4l8.5 7M6 9.5V20h12V9.5",
  bell: "M5 17h14l-1.8-2.5V10a5.2 5.2 0 0 0-10.4 0v4.5zM10 20h4",
  eye: "M2.5 12C7 4.5 17 4.5 21.5 12 17 19.5 7 19.5 2.5 12zM12 9.3a2.7 2.7 0 1 0 .01 0",
  rest: "M3 10c4.5 6 13.5 6 18 0M6 13.5L4.5 16M12 14.8V18M18 13.5l1.5 2.5",
  settings: "M4 7h9M17 7h3M4 17h3M11 17h9M15 5a2 2 0 1 0 .01 0M9 15a2 2 0 1 0 .01 0",
  map: "M4 4h16v16H4zM4 12h5M13 12h7M13 4v11",
  plus: "M12 5v14M5 12h14",
  return: "M9 4L4 9l5 5M4 9h10a5.5 5.5 0 0 1 0 11h-3",
  play: "M7 4.5v15L19 12z",
  pause: "M8.5 5v14M15.5 5v14",
  slower: "M4.5 18a9 9 0 1 1 15 0M12 14l-5-3",
  faster: "M4.5 18a9 9 0 1 1 15 0M12 14l5-3",
  clock: "M12 3.5a8.5 8.5 0 1 0 .01 0M12 7.5V12l3 2",
  sun: "M12 8a4 4 0 1 0 .01 0M12 2.5v2M12 19.5v2M2.5 12h2M19.5 12h2M5.3 5.3l1.4 1.4M17.3 17.3l1.4 1.4M5.3 18.7l1.4-1.4M17.3 6.7l1.4-1.4",
  sound: "M4 9.5v5h3.5L12 19V5L7.5 9.5zM15.5 9a4 4 0 0 1 0 6M18 6.5a8 8 0 0 1 0 11",
  target: "M12 3.5a8.5 8.5 0 1 0 .01 0M12 8a4 4 0 1 0 .01 0M12 12h.01",
  dots: "M6 8h.01M11 5h.01M17 7h.01M8 13h.01M13 11h.01M19 13h.01M6 18h.01M12 17h.01M17 19h.01",
  chosen: "M12 3.5a8.5 8.5 0 1 0 .01 0M8 12.3l2.8 2.7L16 9.5",
  unchosen: "M12 3.5a8.5 8.5 0 1 0 .01 0",
  nudges: "M12 3v18M3 12h18M9.5 5.5L12 3l2.5 2.5M9.5 18.5L12 21l2.5-2.5M5.5 9.5L3 12l2.5 2.5M18.5 9.5L21 12l-2.5 2.5",
  nudge_ahead: "M12 20V4M5 11l7-7 7 7",
  nudge_back: "M12 4v16M5 13l7 7 7-7",
  nudge_left: "M17 20v-6a5 5 0 0 0-5-5H5M9 5L5 9l4 4",
  nudge_right: "M7 20v-6a5 5 0 0 1 5-5h7M15 5l4 4-4 4",
  face_up: "M12 20V4M5 11l7-7 7 7",
  face_down: "M12 4v16M5 13l7 7 7-7",
  face_left: "M20 12H4M11 5l-7 7 7 7",
  face_right: "M4 12h16M13 5l7 7-7 7",
  face_any: "M19.5 12a7.5 7.5 0 1 1-2.5-5.6M17.5 2.5V7H13",
  go: "M4 12h16M13 5l7 7-7 7",
  cancel: "M6 6l12 12M18 6L6 18",
  stop: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM8 12h8",
};

/** @param {string} name */
export function icon(name) {
  const d = Object.hasOwn(PATHS, name) ? PATHS[name] : PATHS.pin;
  return svg("svg", { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" }, svg("path", { d }));
}
