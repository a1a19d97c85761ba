// The list of the user's files.

import type { Desk } from "../desk.ts";
import { download, element, part, sizeText } from "../dom.ts";
import { runJob } from "../jobs.ts";
import { button, say } from "../messages.ts";
import type { WorkFile } from "../work/workspace.ts";
import { isEditable } from "./editor.ts";
import type { Opener, Use } from "./opening.ts";

function row({ emulator, module, workspace }: Desk, opener: Opener, file: WorkFile): HTMLElement {
  const { name } = file;
  /** A recording may have grown since it was last saved. */
  const latest = async (): Promise<WorkFile> => {
    await emulator.save();
    return workspace.file(name) ?? file;
  };
  const downloadSound = async (): Promise<void> => {
    const wav = await runJob(module, "Making the sound", [await latest()], (job) =>
      job.call("soundOf", name),
    );
    download(`${name.replace(/\.[^./]*$/, "")}.wav`, wav);
  };
  const remove = async (): Promise<void> => {
    const removed = await latest();
    workspace.remove(name);
    part("pick-more").focus({ preventScroll: true });
    say(
      `${name} is deleted.`,
      button("Undo", () => workspace.add(removed)),
    );
  };
  const uses: (Use | false)[] = [
    ...opener.uses(file),
    isEditable(file) && [
      "Edit",
      (): void => {
        opener.editor.show(name);
      },
    ],
    [
      "Download",
      async (): Promise<void> => {
        download(name, (await latest()).bytes);
      },
    ],
    (file.kind === "program" || name.endsWith(".blk")) && [
      "Download as a tape's sound",
      downloadSound,
    ],
    ["Delete", remove],
  ];
  const buttons = uses.map(
    (use) => use && button(use[0], use[1], { "aria-label": `${use[0]}: ${name}` }),
  );
  return element(
    "li",
    {},
    element("strong", { class: "code" }, name),
    element("span", { class: "quiet" }),
    element("div", { class: "buttons" }, ...buttons),
  );
}

export function setUpFiles(desk: Desk, opener: Opener): void {
  const list = part("file-list");
  let rows = new Map<string, HTMLElement>();
  let isDue = false;
  // A row stays while its file grows, so that it keeps the focus.
  const update = (): void => {
    const old = rows;
    [isDue, rows] = [false, new Map<string, HTMLElement>()];
    for (const file of desk.workspace.files) {
      const key = `${file.kind} ${file.name}`;
      const item = old.get(key) ?? row(desk, opener, file);
      item.querySelector(".quiet")?.replaceChildren(`${file.what}, ${sizeText(file.bytes.length)}`);
      rows.set(key, item);
    }
    for (const [key, item] of old) if (!rows.has(key)) item.remove();
    [...rows.values()].forEach((item, index) => {
      if (list.children[index] !== item) list.insertBefore(item, list.children[index] ?? null);
    });
  };
  desk.workspace.onChange(() => {
    if (!isDue) queueMicrotask(update);
    isDue = true;
  });
  update();
}
