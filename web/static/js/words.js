/** What the rider's page says. The words for events come from the chair. */
export const words = {
  whereTo: "Where would you like to go?",
  howToChoose: "Rest your eyes on a place, or on a spot in the plan.",
  howToChooseSpot: "Rest your eyes on a spot in the plan.",
  whereNext: "Where would you like to go next?",
  thisSpot: "this spot",
  yourSpot: "Your spot",
  findingWay: "Finding the way…",
  /** @param {string} name */
  goTo: (name) => `Go to ${name}?`,
  /** @param {number} metres @param {number} seconds */
  routeLength: (metres, seconds) => `${metres.toFixed(metres < 10 ? 1 : 0)} metres, ${words.duration(seconds)}.`,
  offerNearest: "The nearest spot that the chair can reach is shown. Go there instead?",
  /** @param {string} name */
  goingTo: (name) => `Going to ${name}`,
  /** @param {number} seconds */
  timeLeft: (seconds) => (seconds < 4 ? "Nearly there." : `There in ${words.duration(seconds)}.`),
  /** @param {number} seconds */
  duration: (seconds) =>
    seconds < 90 ? `about ${Math.max(5, Math.round(seconds / 5) * 5)} seconds` : `about ${Math.round(seconds / 60)} minutes`,
  stopping: "Stopping…",
  locating: "Finding where we are…",
  staysStill: "The chair stays still until then.",
  connecting: "Connecting to the chair…",
  offline: "No connection to the chair.",
  reconnecting: "The chair stops by itself. Trying again…",
  go: "Go",
  cancel: "Cancel",
  stop: "Stop",
  more: "More places",
  floorPlan: "Floor plan, with the chair and its route",
  simulated: "Simulated chair",
};
