/**
 * @param {string} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function html(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no #${id}`);
  return element;
}

/**
 * A screen reader announces every write, so unchanged text is left alone.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Setting even the same value causes a repaint, so an unchanged attribute is left alone.
 * @param {Element} element
 * @param {string} name
 * @param {string} value
 */
export function setAttribute(element, name, value) {
  if (element.getAttribute(name) !== value) element.setAttribute(name, value);
}

/**
 * Rebuilds a list only when it has changed, so that nothing is replaced under a click.
 * @param {HTMLElement} list
 * @param {HTMLElement[]} items
 */
export function showList(list, items) {
  if (list.textContent !== items.map((item) => item.textContent).join("")) list.replaceChildren(...items);
}

/** @param {string} id Of an input or a select. */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} label @param {() => unknown} action */
export function button(label, action) {
  const element = html("button", "", label);
  element.setAttribute("type", "button");
  element.onclick = () => void action();
  return element;
}

/** The time, and the date unless that is today. @param {string | number} moment */
export function formatTime(moment) {
  const [date, today] = [new Date(moment), new Date()];
  if (date.toDateString() === today.toDateString()) return date.toLocaleTimeString([], { timeStyle: "short" });
  return date.toLocaleString([], { year: date.getFullYear() === today.getFullYear() ? undefined : "numeric", month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });
}

/**
 * Shows an action's error in the page's #hint.
 * @param {Promise<unknown>} action
 * @param {string} [hint] Shown unless it is refused.
 */
export async function showOutcome(action, hint = "") {
  const refusal = await action.then(() => null, (error) => error.message);
  setText(byId("hint"), refusal ?? hint);
  byId("hint").classList.toggle("warning", Boolean(refusal));
}
