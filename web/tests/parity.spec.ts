// The WebAssembly must give the very cycle count and snapshot that the desktop's program does.

import { readdirSync, readFileSync } from "node:fs";
import type { Page } from "@playwright/test";
import { PROJECT } from "../scripts/project.ts";
import type { Comparison, KnownFile, Launch, Reply } from "../src/protocol.ts";
import type { Desktop, Files } from "./support/desktop.ts";
import { BLINKER, greetingRom } from "./support/programs.ts";
import { expect, test } from "./support/user.ts";

const SECONDS = 2;
const SUM = ": SUM 0 1 200 JE I DUP * + NUN ; SUM";

/** Runs `launch` in the worker that the page compares machines with. */
async function inTheBrowser(page: Page, launch: Launch, files: Files) {
  const plain = Object.entries(files).map(([name, content]) => ({
    name,
    bytes: [...Buffer.from(content)],
  }));
  const request = {
    entrants: [{ label: "it", launch }],
    timedWord: null,
    costs: false,
    lockstep: false,
    seconds: SECONDS,
  };
  return page.evaluate(
    async ({ plain, request }) => {
      const worker = new Worker("job.js", { type: "module" });
      const call = (method: string, ...parameters: unknown[]) =>
        new Promise((resolve, reject) => {
          worker.onmessage = ({ data }: MessageEvent<Reply<string>>) => {
            if (data.type === "result") resolve(data.result);
            else if (data.type !== "news") reject(new Error(data.text));
          };
          worker.postMessage({ id: 0, method, parameters });
        });
      const files = plain.map(({ name, bytes }) => ({ name, bytes: Uint8Array.from(bytes) }));
      await call("open", await WebAssembly.compileStreaming(fetch("ipsemu.wasm")), files);
      const [row] = ((await call("compare", request)) as Comparison).rows;
      const [snapshot] = (await call("written")) as KnownFile[];
      return {
        cycles: row?.totalCycles,
        error: row?.error,
        snapshot: [...(snapshot?.bytes ?? [])],
      };
    },
    { plain, request },
  );
}

async function expectTheSame(
  page: Page,
  desktop: Desktop,
  line: string,
  launch: Launch,
  files: Files,
) {
  desktop.write(files);
  const printed = await desktop.run(`${line} --seconds ${SECONDS} --json --save-state state`);
  const { cycles, error, snapshot } = await inTheBrowser(page, launch, files);
  expect({ cycles, error }).toEqual({
    cycles: (JSON.parse(printed) as { cycles: number }).cycles,
    error: null,
  });
  expect(Buffer.from(snapshot).equals(desktop.read("state"))).toBe(true);
}

// Any page of the site will do, and this one runs no machine.
test.beforeEach(({ page, origin }) => page.goto(`${origin}/archive.json`));

const machines = readdirSync(`${PROJECT}/machines`).flatMap(
  (name) => /^(.*)\.ron$/.exec(name)?.[1] ?? [],
);

for (const machine of machines) {
  test(`${machine} is the same as on the desktop`, async ({ page, desktop }) => {
    const same = (options: string, parts: Launch["parts"], files: Files) =>
      expectTheSame(page, desktop, `run -m ${machine} ${options}`, { machine, parts }, files);
    const program = { name: "p.ips", role: "program" } as const;
    if (machine === "elf-2") {
      await same("p.bin", [{ name: "p.bin", role: "system" }], { "p.bin": BLINKER });
    } else if (machine === "sbc-6809") {
      await same("--rom p.rom", [{ name: "p.rom", role: "rom" }], { "p.rom": greetingRom() });
    } else if (machine.startsWith("m3205")) {
      const files = {
        "p.bin": readFileSync(process.env.IPSEMU_SMALL_IPS32 ?? ""),
        "p.ips": ": SQ DUP * ; 40000 SQ",
      };
      await same("p.bin -f p.ips", [{ name: "p.bin", role: "system" }, program], files);
    } else {
      await same("-f p.ips", [program], { "p.ips": SUM });
    }
  });
}

test("the model of the spacecraft is the same as on the desktop", async ({ page, desktop }) => {
  await expectTheSame(page, desktop, "fly demo", { mission: "demo" }, {});
});
