import { deflateRawSync } from "node:zlib";
import { listen } from "../scripts/server.ts";
import { expect, test, User } from "./support/user.ts";

const packed = (text: string) => deflateRawSync(text).toString("base64url");

test("a link starts a machine and enters its text, in which + is a word", async ({
  user,
  page,
}) => {
  await user.opens("#machine=ground-z80&enter=125%20-20%20*");
  await user.isAt("ground-z80");
  await user.seesStack("-2500");
  await page.evaluate("location.hash = 'english&enter=2 3 + 1 SWAP'");
  await user.seesStack("1 5");
});

test("a shared link carries the machine and the program to another browser", async ({
  user,
  page,
  browser,
}) => {
  await user.opens("#machine=ground-6809");
  await user.turnsTo("Editor");
  await user.source.fill("( Größe & #1 )\n: F 6 * ;  7 F");
  await user.clicks("Run");
  await user.seesStack("42");
  await user.clicks("Share…");
  await expect(page.getByRole("dialog")).toBeVisible();
  const friend = new User(await browser.newPage(), user.origin);
  await friend.opens(new URL(await page.locator("#share-link").inputValue()).hash);
  await friend.isAt("ground-6809");
  await friend.seesStack("42");
  await friend.turnsTo("Editor");
  await expect(friend.source).toHaveValue("( Größe & #1 )\n: F 6 * ;  7 F");
  await friend.page.close();
});

test("a link cannot read or overwrite saved work, and its own outlasts a reload", async ({
  user,
  page,
}) => {
  await user.opens();
  await user.drops({ "mine.ips": ": MINE 77 ; MINE" });
  await user.seesStack("77");
  await user.reloads();
  const link = `#program=${packed('256 512 " mine.ips " $SAVE 1')}`;
  await user.opens(link);
  await user.seesStack("1");
  await expect(page.locator("#visit")).toContainText("kept apart");
  await expect(page.locator("#file-list")).not.toContainText("orbit.ips");
  await user.enters("8");
  await user.seesStack("1 8");
  await user.reloads();
  await user.seesStack("1 8");
  await user.opens(link);
  await user.seesStack("1");

  await page.getByRole("link", { name: "Go to your saved work" }).click();
  await user.seesStack("77");
  await user.turnsTo("Files");
  expect((await user.downloads("Download: mine.ips")).toString()).toBe(": MINE 77 ; MINE");
});

test("a faulty link says why, and a machine runs all the same", async ({ user }) => {
  for (const [fragment, cause] of [
    ["machine=ground-z81", "ground-z81"],
    ["machin=m9097", "none of machine, mission"],
    ["enter=%E0%A4%A", "damaged"],
    [`program=${packed("1 2 3 4 5 6 7 8 9").slice(0, -6)}`, "damaged or cut off"],
    [`program=${packed(" ".repeat(10 << 20))}`, "limit of 256 KiB"],
    [`enter=${"1".repeat(70_000)}`, "limit of 65,536"],
    ["archive=nothing", "none of ao10"],
  ] as const) {
    await user.opens(`#${fragment}`);
    await expect(user.message).toContainText(cause);
    await user.isAt("m9097");
  }
});

test("whatever comes from a link, a file or the guest stays text", async ({ user, page }) => {
  const markup = "<B ID=X>BOLD</B>";
  await user.opens(`#machine=${encodeURIComponent(markup)}`);
  await expect(user.message).toContainText(markup);
  await user.drops({ [`${markup.replace("/", "")}.ips`]: `: T TV4 SP ! " ${markup} " ; T\n<B>` });
  await expect(user.screen).toContainText(markup);
  await expect(page.locator("#source-error")).toContainText(".ips:2: <B>");
  await expect(page.locator("#file-list")).toContainText("<B ID=X>");
  await expect(page.locator("b")).toHaveCount(0);
});

test("an embedded page runs, and shows nothing of the user's work", async ({ user, page }) => {
  await user.opens();
  await user.enters("31415");
  await user.seesStack("31415");
  await user.reloads();
  await user.clicks("Share…");
  await expect(page.getByRole("dialog")).toBeVisible();
  const snippet = await page.locator("#share-frame").inputValue();
  const html = `${snippet}<iframe src="${user.origin}/index.html"></iframe>`;
  const host = await listen((_, response) =>
    response.setHeader("Content-Type", "text/html").end(html),
  );
  await page.goto(host.origin);
  for (const frame of [
    page.frameLocator("iframe >> nth=0"),
    page.frameLocator("iframe >> nth=1"),
  ]) {
    await expect(frame.locator("#screen-text")).toContainText("AMSAT OSCAR 10");
    await expect(frame.locator("#screen-text")).not.toContainText("31415");
    await expect(frame.getByRole("tab")).toHaveCount(0);
    await frame.locator("#line").fill("6 7 *");
    await frame.locator("#line").press("Enter");
    await expect(frame.locator("#screen-text")).toContainText(/^42/);
  }
  host.close();
});
