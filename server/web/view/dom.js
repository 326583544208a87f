// Builds the page from nodes. A string is always text, so no label can become markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} [attributes] `onNAME` listens
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, ...children);
}

/** @template {Element} E @param {E} element @param {...Child} children */
export function fill(element, ...children) {
  element.replaceChildren(...children.filter((child) => child != null && child !== false));
  return element;
}

/** Sets CSS variables, as the page's security policy forbids style attributes.
 * @template {HTMLElement} E @param {E} element @param {Record<string, string | number>} variables */
export function styled(element, variables) {
  for (const [name, value] of Object.entries(variables)) element.style.setProperty(`--${name}`, String(value));
  return element;
}

/** @template {HTMLElement} E @param {string} id @param {new () => E} kind */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`The page lacks #${id}.`);
  return element;
}

/**
 * Gives a function that rebuilds the element only when `key` has changed, which spares the focus and the selection.
 * @param {Element} element
 * @returns {(key: unknown, build: () => Child[]) => void}
 */
export function slot(element) {
  /** @type {string | undefined} */
  let shown;
  return (key, build) => {
    const next = JSON.stringify([key]);
    if (next !== shown) fill(element, ...build());
    shown = next;
  };
}
