// A second server stands in for GitHub, with files of our own in place of the archive's.

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { RequestListener } from "node:http";
import { DIST } from "../scripts/project.ts";
import { filesOf, listen } from "../scripts/server.ts";
import type { ArchiveList } from "../src/work/archive.ts";
import type { Desktop } from "./support/desktop.ts";
import { test as base, expect, User } from "./support/user.ts";

const REAL_LIST = JSON.parse(readFileSync(`${DIST}/archive.json`, "utf8")) as ArchiveList;
const PATH = "Old systems/OLD.BIN";

interface Mirror {
  user: User;
  /** The paths that the second server has been asked for. */
  asked: string[];
}

type Mirroring = (list: ArchiveList, answer: RequestListener) => Promise<Mirror>;

const test = base.extend<{ mirror: Mirroring }>({
  mirror: async ({ page }, use) => {
    const servers: { close(): void }[] = [];
    await use(async (list, answer) => {
      const asked: string[] = [];
      const second = await listen((request, response) => {
        asked.push(decodeURIComponent(request.url ?? ""));
        answer(request, response.setHeader("Access-Control-Allow-Origin", "*"));
      });
      const index = readFileSync(`${DIST}/index.html`, "utf8").replace(
        new URL(REAL_LIST.source).origin,
        second.origin,
      );
      const changed = JSON.stringify({
        ...list,
        source: `${second.origin}/`,
        pages: `${second.origin}/`,
      });
      const first = await listen((request, response) => {
        if (request.url === "/index.html")
          response.setHeader("Content-Type", "text/html").end(index);
        else if (request.url === "/archive.json") response.end(changed);
        else filesOf(DIST)(request, response);
      });
      servers.push(first, second);
      return { user: new User(page, first.origin), asked };
    });
    for (const server of servers) server.close();
  },
});

async function oldSystem(desktop: Desktop): Promise<[Buffer, ArchiveList]> {
  const image = await desktop.make("old.bin", "cross -m ground-6502 -o old.bin");
  const sha256 = createHash("sha256").update(image).digest("hex");
  const launch = { parts: [{ name: `IPS/${PATH}`, role: "system" as const }] };
  const entries = [{ id: "old", title: "An old system", summary: "", paths: [PATH], launch }];
  return [
    image,
    {
      ...REAL_LIST,
      files: [{ path: PATH, size: image.length, sha256, kind: "image", what: "" }],
      entries,
    },
  ];
}

test("the real list is pinned to a commit, and has a hash for every file", () => {
  expect(REAL_LIST.source).toMatch(
    /^https:\/\/raw\.githubusercontent\.com\/amsat-dl\/IPS\/[0-9a-f]{40}\/$/,
  );
  const hashed = REAL_LIST.files
    .filter(({ sha256 }) => /^[0-9a-f]{64}$/.test(sha256))
    .map(({ path }) => path);
  expect(new Set(REAL_LIST.entries.flatMap(({ paths }) => paths))).toEqual(new Set(hashed));
});

test("nothing is fetched before the click, and nothing twice", async ({ mirror, desktop }) => {
  const [image, list] = await oldSystem(desktop);
  const { user, asked } = await mirror(list, (_, response) => response.end(image));
  await user.opens("#archive=old&enter=6%207%20*");
  await user.reloads();
  await expect(user.message).toContainText("An old system");
  await user.waitsUntilReady();
  expect(asked).toEqual([]);
  await user.clicks(/^Fetch /);
  await user.isAt("ground-6502");
  await user.seesStack("42");

  await user.opens();
  await user.clicks(/^An old system/);
  await user.isAt("ground-6502");
  expect(asked).toEqual([`/${PATH}`]);
  await user.clicks("Share…");
  await expect(user.page.locator("#share-link")).toHaveValue(/#archive=old$/);
});

const FAILURES: Record<string, (image: Buffer) => RequestListener> = {
  "the wrong hash": (image) => (_, response) => response.end(Buffer.from(image).reverse()),
  "too long": (image) => (_, response) => response.end(Buffer.concat([image, image])),
  "the status 429": () => (_, response) => response.writeHead(429).end(),
  "could not be reached": () => (_, response) => response.destroy(),
};

for (const [cause, failing] of Object.entries(FAILURES)) {
  test(`after "${cause}", the page names the file, and takes it by a drop`, async ({
    mirror,
    desktop,
  }) => {
    const [image, list] = await oldSystem(desktop);
    const { user } = await mirror(list, failing(image));
    await user.opens();
    await user.clicks(/^An old system/);
    await expect(user.message).toContainText(cause);
    await expect(user.message.getByRole("link")).toHaveText(PATH);
    await user.isAt("m9097");
    await user.drops({ "OLD (1).BIN": image });
    await user.isAt("ground-6502");
    await user.turnsTo("Files");
    await expect(user.button(`Boot: IPS/${PATH}`)).toBeVisible();
  });
}

const SIGNS_OF_LIFE: Record<string, RegExp> = {
  ao10: /Longitude +[\d.]+ +[\d.]+/,
  "ao10-recovery": /Block \d+/,
};

for (const { id, launch } of REAL_LIST.entries) {
  test(`the archive's ${id} runs @supplied`, async ({ mirror, page }) => {
    test.slow();
    const { user } = await mirror(REAL_LIST, filesOf(process.env.IPSEMU_ARCHIVE ?? ""));
    await user.opens(`#archive=${id}`);
    await user.clicks(/^Fetch /);
    if (!launch) {
      await expect(page.locator("#telemetry-totals")).toContainText("Blocks: ");
    } else if (id in SIGNS_OF_LIFE) {
      await expect(user.screen).toContainText(SIGNS_OF_LIFE[id] ?? "");
    } else {
      await expect(page.locator("#file-list li")).not.toHaveCount(0);
      await expect(page.locator("#status-saved")).toHaveText("saved");
      await expect(page.locator("#status")).toHaveAttribute("data-ready", "true", {
        timeout: 800_000,
      });
      await user.enters("123 -20 *");
      await expect(user.screen).toContainText(/-2460|#F664/);
    }
    await expect(page.locator(".ink-alarm, .failure")).toHaveCount(0);
  });
}
