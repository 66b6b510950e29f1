/**
 * What the chair has learnt, in a carer's words.
 *
 * @import {ChangedDoor, ChangedThing, Stretch} from "../api-types.js"
 */

const LEAST_PERCENT = 0.3; // of a stretch that is worth naming: a centimetre across a room
const list = new Intl.ListFormat("en-GB");

/** @param {number} metres */
const centimetres = (metres) => `${Math.round(100 * metres)} cm`;

/** @param {ChangedThing} thing */
const called = ({ name, room }) => `${name || "Something"}${room ? ` (${room})` : ""}`;

/** @param {ChangedThing[]} things */
export function describeFurniture(things) {
  const rooms = [...new Set(things.map(({ room }) => room).filter(Boolean))];
  const count = things.length === 1 ? "1 piece of furniture is" : `${things.length} pieces of furniture are`;
  return `${count} not on the plan${rooms.length ? `: ${rooms.join(", ")}` : ""}.`;
}

/** @param {ChangedThing} thing */
export const describeGone = (thing) => `${called(thing)} has gone. The chair drives there now.`;

/** @param {ChangedThing} thing */
export const describeSeenThrough = (thing) => `${called(thing)} is on the plan, but the lasers see through it.`;

/** @param {ChangedDoor} door */
export function describeDoor({ rooms, moved_by: moved }) {
  const which = rooms.length > 1 ? `The door between ${list.format(rooms)}` : rooms.length ? `A door of ${rooms[0]}` : "A door";
  return `${which} is ${centimetres(moved)} from where it is drawn.`;
}

/** @param {Stretch} stretch */
export function describeStretch({ x_percent: x, y_percent: y, largest_shift: shift }) {
  /** @type {(percent: number, way: string) => string[]} */
  const error = (percent, way) => (Math.abs(percent) < LEAST_PERCENT ? [] : [`${Math.abs(percent)} % too ${percent > 0 ? "long" : "short"} ${way}`]);
  const errors = [...error(x, "from left to right"), ...error(y, "from top to bottom")];
  return `The plan is drawn ${list.format(errors) || "a little out of true"}. Walls are up to ${centimetres(shift)} off.`;
}
