import { byId, setText } from "../dom.js";

/** @param {string} text Empty to close it. @param {boolean} [offersMerge] */
export function notify(text, offersMerge = false) {
  setText(byId("notice-text"), text);
  byId("notice").hidden = !text;
  byId("merge").hidden = !offersMerge;
  if (text) byId("notice").scrollIntoView({ block: "nearest" });
}

/**
 * Does one thing at a time, and shows why it failed.
 * @param {() => Promise<unknown>} action
 * @param {(message: string, reason: string) => void} [complain]
 */
export async function attempt(action, complain = (message, reason) => notify(message, reason === "edited_meanwhile")) {
  const { body } = document;
  if (body.ariaBusy === "true") return;
  notify("");
  body.ariaBusy = "true";
  try {
    await action();
  } catch (error) {
    const { message, reason } = /** @type {Error & {reason: string}} */ (error);
    complain(message, reason);
  } finally {
    body.ariaBusy = "false";
  }
}

byId("dismiss").onclick = () => notify("");
