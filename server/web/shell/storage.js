// The browser's storage, which may be turned off or full. The dashboard then works on, and forgets at a reload.

/** @typedef {"localStorage" | "sessionStorage"} Area */

/** @param {Area} area @param {string} name */
export function load(area, name) {
  try {
    return window[area].getItem(`saddle.${name}`);
  } catch {
    return null;
  }
}

/** @param {Area} area @param {string} name @param {string | null} value null removes it */
export function save(area, name, value) {
  try {
    if (value === null) window[area].removeItem(`saddle.${name}`);
    else window[area].setItem(`saddle.${name}`, value);
  } catch {
    // See above.
  }
}
