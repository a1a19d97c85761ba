import { part } from "../dom.ts";

export type Tab = "gallery" | "tutorial" | "editor" | "files" | "compare" | "telemetry";

function allTabs(): HTMLElement[] {
  return [...part("tabs").querySelectorAll<HTMLElement>("[role=tab]")];
}

function choose(chosen: HTMLElement): void {
  for (const tab of allTabs()) {
    tab.ariaSelected = String(tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    part(tab.getAttribute("aria-controls") ?? "").hidden = tab !== chosen;
  }
}

export function showTab(name: Tab): void {
  const hadFocus = document.activeElement?.closest("[role=tabpanel]");
  choose(part(`${name}-tab`));
  if (hadFocus && hadFocus.id !== name) part(`${name}-tab`).focus({ preventScroll: true });
}

export function setUpTabs(): void {
  allTabs().forEach((tab, index, tabs) => {
    tab.addEventListener("click", () => {
      choose(tab);
    });
    tab.addEventListener("keydown", (event) => {
      const wanted = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      const next = wanted === undefined ? undefined : tabs.at(wanted % tabs.length);
      if (!next) return;
      event.preventDefault();
      choose(next);
      next.focus();
    });
  });
}
