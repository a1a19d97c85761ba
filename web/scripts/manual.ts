// Turns the manual into pages, and its tutorial into a panel whose lines are buttons.

import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { Marked, Renderer, type RendererObject } from "marked";
import { PROJECT } from "./project.ts";

const DOCS = path.join(PROJECT, "docs");

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** The one that GitHub gives a heading, which the manual's links rely on. */
function anchor(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}

/** `page` is the file's path from docs/. `base` is what its links must start with. */
function linking(page: string, base: string): RendererObject {
  return {
    link({ href, tokens }): string {
      const text = this.parser.parseInline(tokens);
      if (href.startsWith("http")) return `<a href="${escaped(href)}">${text}</a>`;
      // The site has nothing of the project but its manual.
      if (path.posix.join(path.posix.dirname(page), href).startsWith("..")) return text;
      return `<a href="${base}${escaped(href.replace(".md", ".html"))}">${text}</a>`;
    },
    table(token): string {
      return `<div class="scrolling" tabindex="0">${Renderer.prototype.table.call(this, token)}</div>`;
    },
  };
}

/** Without its opening, which tells how to start the desktop's program. */
export function tutorial(): string {
  const page = "guide/tutorial.md";
  const text = readFileSync(path.join(DOCS, page), "utf8");
  const renderer: RendererObject = {
    ...linking(page, "manual/guide/"),
    heading({ tokens, depth }) {
      return `<h${depth + 1}>${this.parser.parseInline(tokens)}</h${depth + 1}>`;
    },
    code({ text, lang }) {
      const lesson = (line: string): string =>
        `<button type="button" class="lesson">${escaped(line)}</button>`;
      return (
        lang === "ips" &&
        `<div class="lessons">${text.split("\n").filter(Boolean).map(lesson).join("")}</div>`
      );
    },
  };
  return new Marked({ renderer }).parse(text.slice(text.indexOf("\n## ")), { async: false });
}

function pageOf(page: string): string {
  const text = readFileSync(path.join(DOCS, page), "utf8");
  const renderer: RendererObject = {
    ...linking(page, ""),
    heading({ tokens, depth, text }) {
      return `<h${depth} id="${anchor(text)}">${this.parser.parseInline(tokens)}</h${depth}>`;
    },
  };
  const top = "../".repeat(page.split("/").length);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(/^# (.*)/.exec(text)?.[1] ?? "ipsemu")}</title>
<link rel="icon" href="${top}icon.svg">
<link rel="stylesheet" href="${top}base.css">
<body class="manual prose">
<nav><a href="${top}">The emulator</a> · <a href="${top}manual/README.html">The manual</a></nav>
<main>${new Marked({ renderer }).parse(text, { async: false })}</main>
`;
}

export function writeManual(folder: string): void {
  cpSync(path.join(DOCS, "images"), path.join(folder, "images"), { recursive: true });
  for (const name of readdirSync(DOCS, { recursive: true, encoding: "utf8" }).filter((it) =>
    it.endsWith(".md"),
  )) {
    const target = path.join(folder, name.replace(/\.md$/, ".html"));
    mkdirSync(path.dirname(target), { recursive: true });
    writeFileSync(target, pageOf(name.replaceAll(path.sep, "/")));
  }
}
