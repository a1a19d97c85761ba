import { readFileSync } from "node:fs";
import { PROJECT } from "../scripts/project.ts";
import { greetingRom, zipOf } from "./support/programs.ts";
import { expect, test } from "./support/user.ts";

test.beforeEach(({ user }) => user.opens("#machine=m9097"));

test("a picked source is entered, however Windows has saved it", async ({ user, page }) => {
  const text = "( Größe )\r\n6 7 *\r\n";
  for (const [index, buffer] of [
    Buffer.from(text, "latin1"),
    Buffer.from(`\uFEFF${text}`, "utf16le"),
  ].entries()) {
    const [chooser] = await Promise.all([
      page.waitForEvent("filechooser"),
      user.clicks("Open files…"),
    ]);
    await chooser.setFiles({ name: `${index}.ips`, mimeType: "text/plain", buffer });
    await user.seesStack(index === 0 ? "42" : "42 42");
    await expect(user.source).toHaveValue("( Größe )\n6 7 *\n");
  }
});

test("an image finds its machine, also in a zip", async ({ user, desktop }) => {
  await user.drops({ "a.bin": await desktop.make("a.bin", "cross -m ground-6800 -o a.bin") });
  await user.isAt("ground-6800");
  await user.drops({
    "b.zip": zipOf({
      "read me": "Hello",
      "in/b.bin": await desktop.make("b.bin", "cross -m ground-6809 -o b.bin"),
    }),
  });
  await user.clicks("Boot");
  await user.isAt("ground-6809");
  await user.turnsTo("Files");
  await user.clicks("Unpack: b.zip");
  expect(await user.downloads("Download: b/in/b.bin")).toEqual(desktop.read("b.bin"));
});

test("a ROM is asked about, and a mistake there is explained", async ({ user, page }) => {
  await user.drops({ "hi.rom": greetingRom() });
  await user.clicks("Switch on");
  await expect(page.locator("#set-up-error")).toContainText("hi.rom: a ROM needs its machine");
  await page.locator("#set-up-machine").selectOption("sbc-6809");
  await user.clicks("Switch on");
  await expect(user.screen).toContainText("HI");
  // The ROM echoes Return as it is, so the second line overwrites the start of the first.
  await user.enters("XYZ");
  await user.enters("Q");
  await expect(user.screen).toContainText("QIXYZ");
  await user.drops({ "a.ips": "6 7 *" });
  await user.clicks("Enter it on a machine with IPS");
  await user.seesStack("42");
});

test("a description that lacks its ROM starts once that is dropped too", async ({
  user,
  desktop,
}) => {
  const text = (await desktop.run("machines sbc-6809")).replace(
    'Socket("monitor")',
    'File("hi.rom")',
  );
  await user.drops({ "own.ron": text });
  await expect(user.message).toContainText("hi.rom: there is no such file");
  await user.drops({ "hi.rom": greetingRom() });
  await expect(user.screen).toContainText("HI");
});

test("a description is switched on, and its faults are shown at their lines", async ({
  user,
  page,
  desktop,
}) => {
  const text = (await desktop.run("machines ground-8080")).replace('"ground-8080"', '"mine"');
  await user.drops({ "mine.ron": text });
  await user.isAt("mine");
  await user.turnsTo("Editor");
  await user.source.fill(text.replace("cpu:", "cpuu:"));
  await user.clicks("Run");
  const line = text.split("\n").findIndex((it) => it.includes("cpu:")) + 1;
  await expect(page.locator("#source-error")).toContainText(`mine.ron:${line}`);
});

test("a mission and a scenario of the user's are flown", async ({ user }) => {
  const mission = readFileSync(`${PROJECT}/machines/missions/demo.ron`, "utf8");
  await user.drops({ "own.ron": mission.replace('name: "demo"', 'name: "own"') });
  await expect(user.screen).toContainText(/own: 1986-07-30[^]*Longitude +200\.0 +200\.0/);
  await user.waitsUntilReady();
  await user.drops({
    "flat.ron": 'Scenario(timeline: [Step(at: 0, input: "no-such-input", to: 1)])',
  });
  await expect(user.message).toContainText("no-such-input");
  await user.drops({
    "flat.ron": 'Scenario(timeline: [Step(at: 0, input: "battery-charge", to: 0.5)])',
  });
  await expect(user.screen).toContainText(/(49|50|51)% full/);
});

test("a recording plays as a tape, and a source downloads as one", async ({ user, desktop }) => {
  desktop.write({ "t.ips": "11 12 *" });
  const sound = await desktop.make("t.wav", "tape encode t.ips -o t.wav");
  await user.opens("#machine=ground-z80");
  await user.drops({ "t.wav": sound });
  await user.seesStack("132");
  await user.drops({ "t.ips": "11 12 *" });
  await user.seesStack("132 132");
  await user.turnsTo("Files");
  expect((await user.downloads("Download as a tape's sound: t.ips")).equals(sound)).toBe(true);
});

test("snapshots go to the desktop and back, and a picture downloads", async ({ user, desktop }) => {
  await user.drops({
    s: await desktop.make("s", "run -m ground-8080 --json --save-state s -e", ": TWICE 2 * ;"),
  });
  await user.isAt("ground-8080");
  await user.enters("21 TWICE");
  await user.seesStack("42");
  await user.unfolds("More");
  desktop.write({ back: await user.downloads("Save a snapshot") });
  expect(JSON.parse(await desktop.run("run --load-state back --json -e TWICE"))).toMatchObject({
    stack: [84],
  });
  expect((await user.downloads("Save a picture")).subarray(1, 4).toString()).toBe("PNG");
});

test("what the guest saves or records downloads", async ({ user }) => {
  await user.enters('2 FELD F #4241 F !  F F 2 + " out.bin " $SAVE');
  await user.turnsTo("Files");
  expect((await user.downloads("Download: out.bin")).toString()).toBe("AB");
  await user.turnsTo("Gallery");
  await user.clicks(/^ground-z80 /);
  await user.isAt("ground-z80");
  await user.enters("#4443 $BU !  AUFNAHME");
  await user.turnsTo("Files");
  expect((await user.downloads("Download: cassette-001.blk")).subarray(0, 2).toString()).toBe("CD");
});

test("a file of no use is named with the cause, and the machine runs on", async ({
  user,
  page,
}) => {
  await user.enters("5");
  for (const [name, content, cause] of [
    ["a.pdf", "%PDF-1.4", "a PDF document"],
    ["cut.snapshot", "ipsemu snapshot\0\x02", "cut off"],
    ["bad.wav", "this is no sound", "bad.wav"],
    ["bad.ron", "Machine(", "bad.ron:1"],
    ["sum.hex", ":0100000000FE\n", "line 1"],
    ["blank.bin", "\0".repeat(2048), "blank"],
  ] as const) {
    await user.drops({ [name]: content });
    await expect(user.message).toContainText(name);
    await expect(user.message).toContainText(cause);
  }
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([new Uint8Array((64 << 20) + 1)], "huge.wav"));
    return transfer;
  });
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await expect(user.message).toContainText("limit of 64 MiB");
  await user.enters("6");
  await user.seesStack("5 6");
});

test("a drop puts aside a file that was written here, and a deletion can be undone", async ({
  user,
}) => {
  await user.turnsTo("Editor");
  await user.source.fill("111");
  await user.drops({ "program.ips": "222" });
  await user.seesStack("222");
  await user.turnsTo("Files");
  await user.clicks("Delete: program-2.ips");
  await expect(user.button("Delete: program-2.ips")).toHaveCount(0);
  await user.message.getByRole("button", { name: "Undo" }).click();
  expect((await user.downloads("Download: program-2.ips")).toString()).toBe("111");
});
