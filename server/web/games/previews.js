/** How the games that this page sent were read, by job. The API gives no job's matrix back.
 * @type {Map<string, import("../api/types.js").Preview>} */
export const previews = new Map();
