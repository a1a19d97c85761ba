import type { Desk } from "../desk.ts";
import { element, fill, part } from "../dom.ts";
import { EXAMPLES, install } from "../examples.ts";
import { focusScreen } from "../machine/monitor.ts";
import { type Action, button, onClick, say } from "../messages.ts";
import type { Profile } from "../protocol.ts";
import type { ArchiveLoader } from "./archive-loader.ts";
import type { Editor } from "./editor.ts";
import { GROUPS, showSetUp } from "./set-up.ts";
import { showTab } from "./tabs.ts";

function card(title: string, summary: string, action: Action, tag = ""): HTMLElement {
  const made = button(null, action, { class: "card" });
  fill(
    made,
    element("strong", {}, title),
    " ",
    element("span", {}, summary),
    " ",
    tag && element("small", {}, tag),
  );
  return made;
}

function machineCard(desk: Desk, { name, summary, hasIps, hasSocket }: Profile): HTMLElement {
  const lacks = hasSocket ? "its ROM" : "a program or an image";
  const start = async (): Promise<void> => {
    if (hasIps) {
      await desk.emulator.start({ machine: name });
    } else if (
      desk.workspace.files.some(
        ({ kind, isMadeHere }) => !isMadeHere && ["binary", "image", "zip"].includes(kind),
      )
    ) {
      showSetUp(
        desk,
        { machine: name },
        `${name} has no built-in IPS. Choose ${lacks} among your files.`,
      );
    } else {
      say(
        `${name} has no built-in IPS, and needs ${lacks}. Drop that on this page.`,
        button("Open files…", () => {
          part("picker").click();
        }),
      );
    }
  };
  // The summaries name the options of the command line.
  return card(
    name,
    summary.replace(/ \(no IPS; needs .*\)|; needs an image/, ""),
    start,
    hasIps ? "" : `needs ${lacks}`,
  );
}

export function setUpGallery(desk: Desk, editor: Editor, loader: ArchiveLoader): void {
  const { archive, catalogue, emulator, workspace } = desk;
  onClick(part("fly-demo"), () => emulator.start({ mission: "demo" }));
  onClick(part("learn"), () => {
    showTab("tutorial");
  });
  part("gallery").addEventListener(
    "click",
    ({ target }) => {
      if (!(target as Element).closest(".card:not(#learn)")) return;
      focusScreen();
      // On a phone, the machine's notices and buttons lie above the gallery.
      if (
        part("line").getBoundingClientRect().top < part("monitor").getBoundingClientRect().bottom
      ) {
        scrollTo(0, scrollY + part("machine-title").getBoundingClientRect().top);
      }
    },
    { capture: true },
  );
  const examples = EXAMPLES.map((example) =>
    card(example.title, example.summary, async () => {
      const launch = install(example, workspace);
      editor.load(launch.parts?.[0]?.name ?? "");
      await emulator.start(launch);
    }),
  );
  fill(part("examples"), ...examples);
  const archived = archive.list.entries.map((entry) =>
    card(entry.title, entry.summary, () => loader.load(entry), loader.sizeOf(entry)),
  );
  fill(part("archived"), ...archived);
  const groups = GROUPS.flatMap(([group, title]) => [
    element("h4", {}, title),
    element(
      "div",
      { class: "cards" },
      ...catalogue.machines.filter((it) => it.group === group).map((it) => machineCard(desk, it)),
    ),
  ]);
  fill(part("machines"), ...groups);
}
