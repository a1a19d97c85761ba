// Work outlasts a reload, a trap and a cancelled job, and the machine does not depend on the page.

import type { Page } from "@playwright/test";
import { expect, test, User } from "./support/user.ts";

/** Makes a worker run `code` whenever it hands the core a text that holds `mark`. */
async function sabotage(page: Page, script: string, mark: string, code: string) {
  const prefix = `{
    const stringify = JSON.stringify;
    JSON.stringify = (value) => {
      const text = stringify(value);
      if (text.includes("${mark}")) { ${code} }
      return text;
    };
  }`;
  await page.context().route(`**/${script}`, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: prefix + (await response.text()) });
  });
}

/** A module whose start function is the one instruction `unreachable`. */
const TRAP = `new WebAssembly.Instance(new WebAssembly.Module(Uint8Array.of(
  0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 8, 1, 0, 10, 5, 1, 3, 0, 0, 11)));`;

test("the machine, the files and the editor outlast a reload", async ({ user }) => {
  await user.opens();
  await user.clicks(/^ground-8080 /);
  await user.enters(": KEPT 123 ; 1");
  await user.seesStack("1");
  await user.turnsTo("Editor");
  await user.source.fill("( half a thought");
  await user.enters("2");
  await user.seesStack("1 2");
  await user.reloads();
  await user.isAt("ground-8080");
  await user.enters("KEPT");
  await user.seesStack("1 2 123");
  await user.turnsTo("Editor");
  await expect(user.source).toHaveValue("( half a thought");
  await user.clicks("Reset");
  await user.clicks("Reset");
  await user.enters("KEPT");
  await expect(user.notices).toContainText("KEPT");
});

test("a second tab leaves the first one's work alone", async ({ user, context }) => {
  await user.opens();
  await user.enters("111");
  await user.seesStack("111");
  const second = new User(await context.newPage(), user.origin);
  await second.opens();
  await expect(second.page.locator("#visit")).toContainText("open in another tab");
  await second.enters("222");
  await second.seesStack("222");
  await second.reloads();
  await second.seesStack("222");
  await second.page.close();
  await user.reloads();
  await user.seesStack("111");
});

test("without storage the page says so, and works", async ({ user, page }) => {
  await page.addInitScript("indexedDB.open = () => { throw new Error('denied'); }");
  await user.opens();
  await expect(user.message).toContainText("does not let this page store");
  await user.enters("6 7 *");
  await user.seesStack("42");
  await expect(page.locator("#status-saved")).toHaveText("not saved");
});

test("a trap gives a message, and costs no work", async ({ user, page }) => {
  await sabotage(page, "machine.js", "poison", TRAP);
  await sabotage(page, "job.js", "venom", TRAP);
  await user.opens("#machine=ground-z80");
  await user.enters(": KEPT 5 ; 1");
  await user.seesStack("1");
  let stack = "1";
  for (const name of ["poison.ips", "poison-2.ips", "venom.wav"]) {
    await user.drops({ [name]: "2" });
    if (name.endsWith(".wav")) {
      await user.turnsTo("Files");
      await user.clicks(`Decode telemetry: ${name}`);
    }
    await expect(user.message).toContainText("Your work is kept");
    await user.enters("KEPT");
    await user.seesStack((stack += " 5"));
  }
});

test("work that never ends can be cancelled, and the page and the machine go on meanwhile", async ({
  user,
  page,
}) => {
  await sabotage(page, "machine.js", "endless", "for (;;);");
  await sabotage(page, "job.js", "endless", "for (;;);");
  await user.opens("#enter=7");
  await user.seesStack("7");
  await user.turnsTo("Compare");
  await page.getByLabel("Input").fill("endless");
  await user.clicks("Compare");
  await user.enters("8");
  await user.seesStack("7 8");
  await user.clicks("Cancel");
  await user.drops({ "endless.ips": "1" });
  await expect(page.locator("#busy")).toContainText("Reading endless.ips");
  await user.clicks("Cancel");
  await user.enters("9");
  await user.seesStack("7 8 9");
  await expect(user.message).toBeEmpty();
});

test("a guest's endless loop is undone", async ({ user }) => {
  await user.opens("#enter=7");
  await user.seesStack("7");
  await user.clicks("Turbo");
  await user.enters(": L ANFANG 0 ENDE? ; L");
  await expect(user.notices).toContainText("IPS is busy");
  await user.clicks("Undo");
  await user.enters("8");
  await user.seesStack("7 8");
});

test("a saved machine that cannot be resumed is kept as a file", async ({ user, page }) => {
  await user.opens();
  await user.reloads();
  await page.goto(`${user.origin}/archive.json`);
  await page.evaluate(`new Promise((done) => (indexedDB.open("ipsemu").onsuccess = ({ target }) => {
    const store = target.result.transaction("workspaces", "readwrite").objectStore("workspaces");
    store.put({ id: "own", used: 0, machine: { launch: {}, snapshot: new Uint8Array(9) } }, "own");
    store.transaction.oncomplete = () => done();
  }))`);
  await user.opens();
  await expect(user.message).toContainText("kept under Files as rescued.snapshot");
});

test("a hidden page, whose timers stand still, keeps time", async ({ user, page }) => {
  await user.opens("#machine=ground-6502");
  await user.waitsUntilReady();
  await page.evaluate(`
    Object.defineProperty(document, "hidden", { value: true });
    document.dispatchEvent(new Event("visibilitychange"));
    window.setTimeout = window.setInterval = window.requestAnimationFrame = () => 0;`);
  const before = await user.seconds();
  await expect.poll(() => user.seconds()).toBeGreaterThan(before + 3);
});
