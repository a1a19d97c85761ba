import { expect, test } from "./support/user.ts";

test("the editor shows an error at its line, and the mended program runs", async ({
  user,
  page,
}) => {
  await user.opens();
  await user.turnsTo("Editor");
  await user.clicks("New");
  await user.source.fill(": SQUARE\n  DUP * ;\n\n7 SQARE\n");
  await user.source.press("Control+Enter");
  await expect(page.locator("#source-error")).toContainText("program.ips:4: SQARE");
  await expect(page.locator("#error-line")).toBeVisible();
  await user.clicks("Go to line 4");
  await page.keyboard.type("7 SQUARE");
  await expect(page.locator("#error-line")).toBeHidden();
  await user.clicks("Run");
  await user.seesStack("49");
  await user.source.fill("SQUARE");
  await user.clicks("Add to the machine");
  await user.seesStack("2401");
  await user.source.fill("1\n2 ä");
  await user.clicks("Run");
  await expect(page.locator("#source-error")).toContainText("program.ips:2");
});

test("compare's table has the desktop's figures, and tells a difference", async ({
  user,
  page,
  desktop,
}) => {
  const line = ": SUM 0 1 100 JE I + NUN ; SUM";
  const printed = await desktop.run("compare -m m9097 -m ground-z80 --time SUM --json -e", line);
  const { work, timed } =
    (JSON.parse(printed) as { machines: Record<string, { cycles: number }>[] }).machines[1] ?? {};
  await user.opens();
  await user.turnsTo("Compare");
  await user.unfolds("Measuring");
  await page.getByLabel("Time this word").fill("SUM");
  await page.getByLabel("Give the cost").check();
  await user.clicks("Compare");
  await expect(page.locator("#verdict")).toHaveText("The machines agree.");
  const cells = page
    .getByRole("table", { name: "Results" })
    .getByRole("row", { name: /^ground-z80/ })
    .getByRole("cell");
  await expect(cells).toHaveText([
    "5050",
    work?.cycles.toLocaleString("en") ?? "",
    /^0\./,
    "1",
    timed?.cycles.toLocaleString("en") ?? "",
    "Snapshot",
  ]);
  expect((await user.downloads(/^Download the costs/)).toString()).toContain("\nSUM,ground-z80,1,");
  await expect(page.getByRole("img", { name: "A chart" })).toBeVisible();

  await page.getByLabel("Input").fill("HIER 3 *");
  await page.getByLabel("Go in step").check();
  await user.clicks("Compare");
  await expect(page.locator("#verdict")).toHaveText("The machines differ.");
});

test("telemetry comes as a table, a plot and the desktop's CSV", async ({
  user,
  page,
  desktop,
}) => {
  const blocks = await desktop.make(
    "pass.tlm",
    "fly demo --headless --seconds 500 --downlink pass.tlm",
  );
  await user.opens();
  await user.drops({ "pass.tlm": blocks });
  await expect(page.locator("#telemetry-totals")).toHaveText(/^Blocks: \d\d /);
  await expect(page.getByRole("columnheader", { name: "U-battery" })).toBeVisible();
  await expect(page.getByRole("img", { name: /^A plot of .*U-battery/ })).toHaveJSProperty(
    "naturalWidth",
    1200,
  );
  await user.clicks(/^A plot of/);
  await expect(page.getByRole("dialog").getByRole("img")).toHaveJSProperty("width", 1200);
  await user.clicks("Close");
  await user.clicks("Later");
  await expect(page.getByRole("table")).toContainText("Readings 26 to");
  expect((await user.downloads("Download CSV")).toString()).toBe(
    await desktop.run("telemetry pass.tlm --csv"),
  );

  await user.unfolds("Channels");
  await page.getByRole("checkbox", { name: "U-battery" }).uncheck();
  await user.clicks("Decode");
  await expect(page.getByRole("img", { name: /^A plot of (?!.*U-battery)/ })).toBeVisible();

  await user.drops({
    "pass.wav": await desktop.make("p.wav", "fly demo --headless --seconds 40 --downlink p.wav"),
  });
  await expect(page.locator("#telemetry-totals")).toHaveText(/^Blocks: \d /);
});

test("the beacon of the spacecraft on show can be decoded", async ({ user, page }) => {
  await user.opens("#mission=demo");
  await expect(user.screen).toContainText(/Longitude +200\.0 +200\.0/);
  await user.waitsUntilReady();
  await user.turnsTo("Files");
  await user.clicks("Decode telemetry: recorded/beacon.tlm");
  await expect(page.getByRole("columnheader", { name: "U-battery" })).toBeVisible();
});

test("the debugger stops at a word, and steps", async ({ user }) => {
  await user.opens("#machine=ground-6502&enter=:%20SQ%20DUP%20*%20;");
  await user.waitsUntilReady();
  await user.clicks("Debugger");
  await user.enters("see SQ");
  await expect(user.screen).toContainText(/DUP[^]*\*/);
  await user.enters("break SQ");
  await user.clicks("Leave");
  await user.enters("9 SQ");
  await expect(user.screen).toContainText("The machine has come to a stop");
  await user.clicks("word");
  await expect(user.screen).toContainText("(ips) word");
  await user.clicks("Leave");
  await user.seesStack("81");
});

test("the beacon's sound reaches the speaker, and is the beacon", async ({
  user,
  page,
  desktop,
}) => {
  await page.addInitScript(() => {
    const heard: number[] = [];
    Object.assign(window, { heard });
    AudioBufferSourceNode.prototype.start = function (this: AudioBufferSourceNode) {
      for (const sample of this.buffer?.getChannelData(0) ?? []) heard.push(sample);
    };
    // A sound card that takes whatever it is given.
    Object.defineProperty(AudioContext.prototype, "currentTime", {
      get: () => heard.length / 48_000,
    });
  });
  await user.opens("#mission=demo");
  await expect(user.screen).toContainText(/Longitude +200\.0 +200\.0/);
  await user.waitsUntilReady();
  await user.clicks("Sound");
  // Wherever it starts, this much holds a whole block.
  await expect
    .poll(() => page.evaluate("heard.length"), { timeout: 200_000 })
    .toBeGreaterThan(28 * 48_000);
  const digits = await page.evaluate(() => {
    const samples = Int16Array.from(
      (window as unknown as { heard: number[] }).heard,
      (it) => it * 32767,
    );
    return btoa(
      Array.from(new Uint8Array(samples.buffer), (byte) => String.fromCharCode(byte)).join(""),
    );
  });
  desktop.write({ heard: Buffer.from(digits, "base64") });
  expect(await desktop.run("telemetry heard --raw s16,48000")).toMatch(/Blocks: [1-9] \(\d [A-Z]/);
});
