export type Child = Node | string;

function fill<Filled extends Element>(element: Filled, attributes: object, children: Child[]): Filled {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  // Visitors choose their paths and attributes. `append` makes text of a string, never markup.
  element.append(...children);
  return element;
}

export function html(tag: string, attributes: object, ...children: Child[]): HTMLElement {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: object, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replaces the contents of the element with this id. */
export function show(id: string, ...children: Child[]): void {
  document.getElementById(id)?.replaceChildren(...children);
}

export const count = (value: number): string => value.toLocaleString("en-US");
export const percent = (share: number): string => `${Math.round(share * 100)}%`;
export const nothing = (): HTMLElement => html("p", { class: "empty" }, "No data yet");
