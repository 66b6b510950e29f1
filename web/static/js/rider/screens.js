/**
 * What the rider's page shows in each situation. A screen is plain data; `Panel` draws it.
 *
 * @import {Destination, Frame, Place, Route} from "../api.js"
 * @typedef {{label: string, icon: string, choose: () => void, look?: string}} Button
 * @typedef {object} Screen
 * @property {string} headline
 * @property {string} [detail]
 * @property {boolean} [isWarning]
 * @property {Button[]} [buttons]
 * @property {boolean} [isPair] Two large buttons instead of a grid.
 * @property {{label: string, icon: string}} [journey]
 * @property {boolean} [planTakesDwell]
 * @typedef {{destination: Destination, name: string, route?: Route, whyNotExact?: string, isStarting?: boolean}} Proposal
 * @typedef {object} Situation
 * @property {Frame | null} frame
 * @property {boolean} wasConnected
 * @property {Place[]} places
 * @property {number} page
 * @property {Proposal | null} proposal
 * @property {{text: string, isWarning: boolean} | null} news
 * @typedef {object} Actions
 * @property {(destination: Destination, name: string) => void} propose
 * @property {() => void} confirm
 * @property {() => void} cancel
 * @property {() => void} turnPage
 */

import { words } from "../words.js";

const BUTTONS_ON_A_PAGE = 6;

/**
 * @param {Situation} situation
 * @param {Actions} actions
 * @returns {Screen}
 */
export function screenFor(situation, actions) {
  const { frame, proposal } = situation;
  if (!frame) {
    return situation.wasConnected
      ? { headline: words.offline, detail: words.reconnecting, isWarning: true }
      : { headline: words.connecting };
  }
  if (frame.trip) return travelling(frame, situation.places);
  if (frame.status === "stopping") return { headline: words.stopping };
  if (frame.status === "fault") return { headline: frame.events[0].message, isWarning: true };
  if (proposal) return confirming(proposal, actions);
  if (!frame.localized) return { headline: words.locating, detail: words.staysStill };
  return choosing(situation, actions);
}

/**
 * @param {Frame} frame
 * @param {Place[]} places
 * @returns {Screen}
 */
function travelling(frame, places) {
  const name = frame.trip?.place;
  const timeLeft = frame.status === "driving" ? words.timeLeft(frame.seconds_left ?? 0) : words.findingWay;
  return {
    headline: words.goingTo(name ?? words.thisSpot),
    detail: frame.events[0]?.message ?? timeLeft,
    journey: { label: name ?? words.yourSpot, icon: places.find((place) => place.name === name)?.icon ?? "pin" },
  };
}

/**
 * @param {Proposal} proposal
 * @param {Actions} actions
 * @returns {Screen}
 */
function confirming({ name, route, whyNotExact, isStarting }, actions) {
  const cancel = { label: words.cancel, icon: "cancel", choose: actions.cancel };
  if (!route || isStarting) return { headline: words.findingWay };
  return {
    headline: whyNotExact ?? words.goTo(name),
    detail: whyNotExact ? words.offerNearest : words.routeLength(route.metres, route.seconds),
    isWarning: Boolean(whyNotExact),
    buttons: [{ label: words.go, icon: "go", look: "go", choose: actions.confirm }, cancel],
    isPair: true,
  };
}

/**
 * @param {Situation} situation
 * @param {Actions} actions
 * @returns {Screen}
 */
function choosing({ places, page, news }, actions) {
  const buttons = places.map(({ name, icon }) => ({ label: name, icon, choose: () => actions.propose({ place: name }, name) }));
  return {
    headline: news?.text ?? words.whereTo,
    detail: news ? words.whereNext : places.length ? words.howToChoose : words.howToChooseSpot,
    isWarning: news?.isWarning,
    buttons: onePage(buttons, page, actions),
    planTakesDwell: true,
  };
}

/**
 * @param {Button[]} buttons
 * @param {number} page
 * @param {Actions} actions
 */
function onePage(buttons, page, actions) {
  if (buttons.length <= BUTTONS_ON_A_PAGE) return buttons;
  const room = BUTTONS_ON_A_PAGE - 1;
  const first = (page % Math.ceil(buttons.length / room)) * room;
  return [...buttons.slice(first, first + room), { label: words.more, icon: "more", choose: actions.turnPage }];
}
