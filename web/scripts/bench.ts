// Measures the built page in Chromium: its size, its start, its idle load and each machine's speed.
// It reads the browser's CPU time, so other work on the computer disturbs it little.

import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { type Browser, chromium, type Page } from "@playwright/test";
import { BLINKER, greetingRom } from "../tests/support/programs.ts";
import { CHROMIUM } from "./chromium.ts";
import { DIST } from "./project.ts";
import { filesOf, listen } from "./server.ts";

const STARTS = 5;
const SECONDS_IDLE = 30;
const SECONDS_IN_TURBO = 3;
/** It keeps the chain busy for ever, so that no idle loop is skipped. */
const WORK = "0 VAR N  : WORK 1 20 JE I I * N +! NUN ;  1 EINH WORK";

const server = await listen(filesOf(DIST));

/** Of every process of the browser. */
async function cpuSeconds(browser: Browser): Promise<number> {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send("SystemInfo.getProcessInfo");
  await session.detach();
  return processInfo.reduce((sum, { cpuTime }) => sum + cpuTime, 0);
}

/** Each measurement has a new browser, with nothing cached. */
async function inNewBrowser<Result>(
  measure: (page: Page, cpu: () => Promise<number>) => Promise<Result>,
): Promise<Result> {
  const browser = await chromium.launch(CHROMIUM);
  const page = await browser.newPage({ viewport: { width: 1366, height: 800 } });
  // The browser's own start-up goes on for a while.
  await page.goto(`${server.origin}/icon.svg`);
  await sleep(2000);
  return measure(page, () => cpuSeconds(browser)).finally(() => browser.close());
}

async function open(page: Page, fragment = ""): Promise<void> {
  await page.goto(`${server.origin}/${fragment}`);
  const isReady = (): boolean =>
    !!document.querySelector("#status[data-ready=true]") && !document.querySelector("#loading");
  await page.waitForFunction(isReady, null, { polling: 50, timeout: 120_000 });
}

async function startUp(page: Page, cpu: () => Promise<number>): Promise<number> {
  const before = await cpu();
  await open(page);
  return (await cpu()) - before;
}

async function idleShare(
  page: Page,
  cpu: () => Promise<number>,
  fragment: string,
): Promise<number> {
  await open(page, fragment);
  await sleep(5000);
  const before = await cpu();
  await sleep(SECONDS_IDLE * 1000);
  return ((await cpu()) - before) / SECONDS_IDLE;
}

async function timesRealTime(
  page: Page,
  cpu: () => Promise<number>,
  machine: string,
): Promise<number> {
  const [buffer, role] =
    { "elf-2": [BLINKER, "system"] as const, "sbc-6809": [greetingRom(), "rom"] as const }[
      machine
    ] ?? [];
  await open(
    page,
    buffer ? "#machine=m9097" : `#machine=${machine}&enter=${encodeURIComponent(WORK)}`,
  );
  if (buffer && role) {
    await page
      .locator("#picker")
      .setInputFiles({ name: "work.bin", mimeType: "application/octet-stream", buffer });
    await page.locator("#set-up-machine").selectOption(machine);
    await page.locator("select[name='work.bin']").selectOption(role);
    await page.locator("#set-up-start").click();
    await page.locator("#status-machine").getByText(machine).waitFor();
  }
  await page.getByRole("button", { name: "Turbo" }).click();
  await sleep(1000);
  const emulated = async (): Promise<number> =>
    Number(await page.locator("#status").getAttribute("data-seconds"));
  const [cpuBefore, emulatedBefore] = [await cpu(), await emulated()];
  await sleep(SECONDS_IN_TURBO * 1000);
  return ((await emulated()) - emulatedBefore) / ((await cpu()) - cpuBefore);
}

async function machineNames(page: Page): Promise<string[]> {
  await open(page);
  const names = await page.locator("#machines strong").allTextContents();
  // These two need an image that we do not have.
  return names.filter((name) => !name.startsWith("m3205"));
}

const wanted = process.argv.slice(2);
const isWanted = (row: string): boolean => wanted.every((word) => row.includes(word));
const print = (row: string, figure: string): void => console.log(`${row.padEnd(28)} ${figure}`);

print(
  "size, gzipped",
  `${(gzipSync(readFileSync(`${DIST}/ipsemu.wasm`)).length / 1e6).toFixed(2)} MB`,
);
if (isWanted("start")) {
  const times = [];
  for (let count = 0; count < STARTS; count++) times.push(await inNewBrowser(startUp));
  print(
    "start, median",
    `${times.sort((a, b) => a - b)[STARTS >> 1]?.toFixed(2) ?? ""} s of CPU time`,
  );
}
for (const fragment of ["", "#machine=ground-z80", "#mission=demo"].filter((it) =>
  isWanted(`idle ${it}`),
)) {
  const share = await inNewBrowser((page, cpu) => idleShare(page, cpu, fragment));
  print(`idle ${fragment || "first page"}`, `${(100 * share).toFixed(1)}% of a core`);
}
for (const machine of (await inNewBrowser(machineNames)).filter((it) => isWanted(`speed ${it}`))) {
  const factor = await inNewBrowser((page, cpu) => timesRealTime(page, cpu, machine));
  print(`speed ${machine}`, `${factor.toPrecision(factor < 1000 ? 3 : 4)} times real time`);
}
server.close();
