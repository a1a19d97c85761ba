import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { DIST } from "../scripts/project.ts";
import { expect, test } from "./support/user.ts";

test("the first page says what IPS is, and a machine takes keys at once", async ({
  user,
  page,
  origin,
}) => {
  const asked: string[] = [];
  page.on("request", (request) => asked.push(request.url()));
  await user.opens();
  await expect(page.locator("header > p").first()).toHaveText(/^\s*IPS is [^.]+\. [^.]+\.\s*$/s);
  await expect(user.screen).toContainText("AMSAT OSCAR 10");
  await expect(user.notices).toContainText("125 -20 *");
  await page.keyboard.type("125 -20 *\n");
  await user.seesStack("-2500");
  const isLit = () =>
    page.locator("#picture").evaluate((canvas: HTMLCanvasElement) => {
      return canvas
        .getContext("2d")
        ?.getImageData(0, 0, canvas.width, canvas.height)
        .data.includes(0xf2);
    });
  await expect.poll(isLit).toBe(true);
  expect(asked.filter((url) => !url.startsWith(origin))).toEqual([]);
});

test("the WebAssembly is under 2.5 MB gzipped", () => {
  expect(gzipSync(readFileSync(`${DIST}/ipsemu.wasm`)).length).toBeLessThan(2_500_000);
});

test("each machine of the gallery computes, or says what it needs", async ({ user, desktop }) => {
  const lines = (await desktop.run("machines")).split("\n").filter((line) => /^[a-z]/.test(line));
  expect(lines.length).toBeGreaterThan(20);
  await user.opens();
  for (const [index, line] of lines.entries()) {
    const [name = ""] = line.split(" ");
    await user.clicks(new RegExp(`^${name} `));
    if (line.includes("needs")) {
      await expect(user.message).toContainText(`${name} has no built-in IPS`);
      await user.clicks("Dismiss");
    } else {
      await user.isAt(name);
      await user.enters(`${100 + index} -20 *`);
      await user.seesStack(String((100 + index) * -20));
      // Its clock has been set, and counts the days since 1978.
      await expect(user.page.locator("#status-clock")).toHaveText(/^UHR \d{5} /);
    }
  }
});

test("each example runs, and is in the editor", async ({ user, page }) => {
  await user.opens();
  for (const [title, machine, file] of [
    ["A clock", "ground-1802", "clock.ips"],
    ["A cellular automaton", "ground-z80", "automaton.ips"],
    ["A beacon", "ihu-ao40", "beacon.ips"],
    ["An eclipse", "ihu-ao13", "eclipse.ips"],
    ["An orbit", "m9097", "orbit.ips"],
  ] as const) {
    await user.clicks(new RegExp(`^${title} `));
    await user.isAt(machine);
    await user.waitsUntilReady();
    await expect(page.locator("#source-name")).toHaveValue(file);
    await expect(page.locator(".ink-alarm, .failure")).toHaveCount(0);
  }
});

test("the demo flight takes an order, and turns at perigee", async ({ user }) => {
  await user.opens();
  await user.clicks(/^Fly a spacecraft/);
  await expect(user.screen).toContainText(/Longitude +200\.0 +200\.0/);
  await user.waitsUntilReady();
  await user.clicks("Orders");
  await expect(user.screen).toContainText("Turn the antennas to the earth");
  await user.clicks("Send");
  await expect(user.screen).toContainText(/Longitude .* 180\.0/);
  await user.clicks("To perigee");
  await expect(user.screen).toContainText("Magnets on");
  await expect(user.screen).not.toContainText(/Longitude +200\.0/);
});

test("each line of the tutorial runs at a click, and leaves what it says", async ({
  user,
  page,
}) => {
  await user.opens();
  await user.clicks(/^Learn IPS/);
  const lessons = await page.locator(".lesson").all();
  expect(lessons.length).toBeGreaterThan(30);
  for (const lesson of lessons) {
    await lesson.click();
    await expect(lesson).toHaveClass(/done/);
    const promised = /\( => (.*) \)/.exec(await lesson.innerText())?.[1];
    if (promised) await user.seesStack(promised);
  }
});

test("the manual is there, and its links lead somewhere", async ({ user, page, request }) => {
  await user.opens();
  await page.getByRole("contentinfo").getByRole("link", { name: "Manual" }).click();
  await page.getByRole("link", { name: "In a browser" }).click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("In a browser");
  for (const address of await page
    .locator("a")
    .evaluateAll((links: HTMLAnchorElement[]) => links.map((it) => it.href))) {
    if (address.startsWith(user.origin)) await expect(await request.get(address)).toBeOK();
  }
  expect(await (await request.get(`${user.origin}/LICENCES.txt`)).text()).toContain(
    "symphonia-core",
  );
});
