// A phone, a keyboard alone, and a screen reader.

import { AxeBuilder } from "@axe-core/playwright";
import type { Locator, Page } from "@playwright/test";
import { expect, test } from "./support/user.ts";

const TABS = ["Gallery", "Tutorial", "Editor", "Files", "Compare", "Telemetry"];

async function expectNoViolation(page: Page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  expect(
    violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html).join()}`),
  ).toEqual([]);
}

async function tabsTo(page: Page, target: Locator) {
  for (let presses = 0; presses < 100; presses++) {
    if (await target.evaluate((it) => it === document.activeElement)) return;
    await page.keyboard.press("Tab");
  }
  throw new Error(`Tab does not lead to ${target.toString()}`);
}

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe finds no fault in the ${colorScheme} theme`, async ({ user, page }) => {
    await page.emulateMedia({ colorScheme });
    await user.opens("#machine=m9097&enter=OOPS");
    await user.unfolds("Keys");
    await user.unfolds("More");
    await user.turnsTo("Compare");
    await user.clicks("Compare");
    await expect(page.locator("#verdict")).toContainText("agree");
    await user.drops({ "a.pdf": "%PDF-1.4" });
    await expect(user.message).toContainText("PDF");
    for (const tab of TABS) {
      await user.turnsTo(tab);
      await expectNoViolation(page);
    }
    for (const dialog of ["Set up…", "Share…"]) {
      await user.clicks(dialog);
      await expect(page.getByRole("dialog")).toBeVisible();
      await expectNoViolation(page);
      await page.keyboard.press("Escape");
    }
  });
}

test("a screen reader has the screen as text, and hears answers and refusals", async ({
  user,
  page,
}) => {
  await user.opens("#machine=ground-z80");
  await user.waitsUntilReady();
  await user.enters("125 -20 *");
  await expect(page.locator("[aria-live=polite]")).toContainText("-2500");
  expect(await page.getByRole("region", { name: "The screen as text" }).ariaSnapshot()).toContain(
    "-2500",
  );
  await user.enters("SWAP");
  await expect(page.getByRole("status").filter({ hasText: "SWAP" })).toContainText("VERT");
});

test("the keyboard alone reaches everything, and the screen is no trap", async ({ user, page }) => {
  await user.opens("#machine=m9097");
  await user.waitsUntilReady();
  await page.keyboard.type("6 RUMPELS");
  await page.keyboard.press("Tab");
  await expect(user.screen).toContainText("6 RUMPELSTILZCHEN");
  await page.keyboard.press("Enter");
  await user.seesStack("6");
  await page.keyboard.press("Tab");
  await expect(page.locator("#line")).toBeFocused();

  await tabsTo(page, user.button(/^ground-z80 /));
  await page.keyboard.press("Enter");
  await user.isAt("ground-z80");
  await page.keyboard.press("F1");
  await expect(user.screen).toContainText("Find a word");
  await page.keyboard.press("Escape");
  await tabsTo(page, page.getByRole("tab", { name: "Gallery" }));
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await tabsTo(page, user.source);
  await page.keyboard.type("11 11 *");
  await page.keyboard.press("Control+Enter");
  await user.seesStack("121");
  await page.keyboard.press("Tab");
  await expect(user.source).not.toBeFocused();
});

test("the keys that a browser keeps have buttons, and a paste arrives", async ({
  user,
  page,
  context,
}) => {
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await user.opens("#machine=m9097");
  await page.evaluate("navigator.clipboard.writeText('67')");
  await page.keyboard.press("Control+V");
  await expect(user.screen).toContainText("67");
  await user.unfolds("Keys");
  for (const key of ["Cursor Left", "Ctrl-N", "End", "Return"]) await user.clicks(key);
  await user.seesStack("6 7");
  await user.unfolds("More");
  await user.clicks("Copy the text");
  await expect.poll(() => page.evaluate("navigator.clipboard.readText()")).toMatch(/^6 +7/);
});

test.describe("on a phone", () => {
  test.use({
    viewport: { width: 360, height: 740 },
    deviceScaleFactor: 2,
    isMobile: true,
    hasTouch: true,
  });

  test("nothing is wider than the phone, and the screen stays in sight", async ({ user, page }) => {
    await user.opens();
    await user.enters("125 –20 *");
    await user.seesStack("-2500");
    for (const tab of TABS) {
      await page.getByRole("tab", { name: tab }).tap();
      expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
    }
    await user.turnsTo("Tutorial");
    await user.button(/^: TIMES/).tap();
    await expect(page.locator("#picture")).toBeInViewport({ ratio: 0.99 });
    await expectNoViolation(page);
  });

  test("a flight is steered by touch, in a view that fits", async ({ user }) => {
    await user.opens("#mission=demo");
    await expect(user.screen).toContainText(/Longitude +200\.0 +200\.0/);
    await user.waitsUntilReady();
    expect((await user.screen.textContent())?.split("\n")[0]).toHaveLength(64);
    for (const name of ["Orders", "Next", "Send"]) await user.button(name).tap();
    await expect(user.screen).toContainText(/Spin, rpm .* 40\.0/);
  });
});
