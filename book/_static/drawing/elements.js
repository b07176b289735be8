// Makes and finds elements. Text always goes in as text, and never as HTML.
/* exported addHtml, addSvg, partOf, onResize */

/** @typedef {Record<string, string | number>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {Attributes} attributes
 */
function addHtml(parent, tag, attributes = {}, text = "") {
  return addElement(parent, document.createElement(tag), attributes, text);
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Attributes} attributes
 */
function addSvg(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return addElement(parent, element, attributes, text);
}

/**
 * @template {Element} Child
 * @param {Element} parent
 * @param {Child} child
 * @param {Attributes} attributes
 * @param {string} text
 */
function addElement(parent, child, attributes, text) {
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, String(value));
  child.textContent = text;
  return parent.appendChild(child);
}

/**
 * An element that must be there.
 * @type {(selector: string, root?: ParentNode) => HTMLElement}
 */
function partOf(selector, root = document) {
  const part = root.querySelector(selector);
  if (!(part instanceof HTMLElement)) throw new Error(`The page has no ${selector}`);
  return part;
}

/**
 * Draw again whenever an element's width changes.
 * @type {(element: Element, draw: () => void) => void}
 */
function onResize(element, draw) {
  let width = element.clientWidth;
  new ResizeObserver(() => {
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    requestAnimationFrame(draw);
  }).observe(element);
}
