import { byId } from "../dom.js";

/** @type {Record<string, string>} They come with the page, so that they are there when the connection is not. */
const WORDS = JSON.parse(byId("words").textContent ?? "{}");

/**
 * @param {string} key
 * @param {Record<string, string | number>} [values]
 */
export const say = (key, values = {}) => WORDS[key].replace(/\$\{?(\w+)\}?/g, (whole, name) => String(values[name] ?? whole));
