// Builds the page's elements. Text only ever becomes a text node, so none of it can act as HTML.

import type { Bytes } from "./protocol.ts";

export type Child = Node | string | false | null | undefined;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(
    ...children.filter((child) => !!child).map((child) => child as Node | string),
  );
}

export function find<Wanted extends HTMLElement>(id: string, type: new () => Wanted): Wanted {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page lacks #${id}`);
  return found;
}

export function part(id: string): HTMLElement {
  return find(id, HTMLElement);
}

/** Leaves an unchanged text alone, so that it keeps its selection and is not read out again. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

export function option(value: string, label = value): HTMLOptionElement {
  return element("option", { value }, label);
}

export function checkbox(value: string, isChecked: boolean, ...label: Child[]): HTMLLabelElement {
  const box = element("input", { type: "checkbox", value });
  box.checked = isChecked;
  return element("label", { class: "choice" }, box, element("span", {}, ...label));
}

export function checkedValues(group: HTMLElement): string[] {
  return [...group.querySelectorAll<HTMLInputElement>("input:checked")].map((box) => box.value);
}

/** A part of the page that can scroll, also by keyboard. */
export function scrolling(label: string, content: Node): HTMLElement {
  return element(
    "div",
    { class: "scrolling", tabindex: "0", role: "group", "aria-label": label },
    content,
  );
}

/** Each row's first cell is its heading. The columns in `numeric` stand to the right. */
export function table(
  caption: string,
  headings: string[],
  rows: Child[][],
  numeric: (column: number) => boolean,
): HTMLElement {
  const style = (column: number): Record<string, string> =>
    numeric(column) ? { class: "number" } : {};
  const heading = (text: string, column: number): Node =>
    element("th", { scope: "col", ...style(column) }, text);
  const cell = (content: Child, column: number): Node =>
    column === 0 ? element("th", { scope: "row" }, content) : element("td", style(column), content);
  return scrolling(
    caption,
    element(
      "table",
      {},
      element("caption", {}, caption),
      element("thead", {}, element("tr", {}, ...headings.map(heading))),
      element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell)))),
    ),
  );
}

function image(png: Bytes, description: string): HTMLElement {
  const made = element("img", { alt: description, class: "plot" });
  made.src = URL.createObjectURL(new Blob([png], { type: "image/png" }));
  made.onload = (): void => {
    URL.revokeObjectURL(made.src);
  };
  return made;
}

/** Only for a PNG that the core has drawn. A click shows it at its full size. */
export function picture(png: Bytes, description: string): HTMLElement {
  const made = element(
    "button",
    { type: "button", class: "enlarging", title: "Show it larger" },
    image(png, description),
  );
  made.onclick = (): void => {
    fill(part("enlarged-picture"), scrolling(description, image(png, description)));
    find("enlarged", HTMLDialogElement).showModal();
  };
  return made;
}

export function download(name: string, bytes: Bytes): void {
  // As a plain stream of bytes, a browser never shows the file as a page.
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  element("a", { href, download: name.split("/").pop() ?? name }).click();
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, 60_000);
}

export function sizeText(bytes: number): string {
  if (bytes < 10_000) return `${bytes} bytes`;
  return bytes < 1 << 20
    ? `${Math.round(bytes / 1024)} KiB`
    : `${(bytes / (1 << 20)).toFixed(1)} MiB`;
}
