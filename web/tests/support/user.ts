import { readFileSync } from "node:fs";
import { test as base, expect, type Locator, type Page } from "@playwright/test";
import { DIST } from "../../scripts/project.ts";
import { filesOf, listen } from "../../scripts/server.ts";
import { Desktop, type Files } from "./desktop.ts";

export { expect };

/** What a person does at the page, and sees there. */
export class User {
  constructor(
    readonly page: Page,
    readonly origin: string,
  ) {}

  get screen(): Locator {
    return this.page.locator("#screen-text");
  }

  get notices(): Locator {
    return this.page.locator("#notices");
  }

  get message(): Locator {
    return this.page.locator("#message");
  }

  get source(): Locator {
    return this.page.getByRole("textbox", { name: "Source" });
  }

  async opens(fragment = ""): Promise<void> {
    // Otherwise a new fragment alone would not load the page.
    await this.page.goto("about:blank");
    await this.page.goto(`${this.origin}/index.html${fragment}`);
    await this.waitsForThePage();
  }

  async reloads(): Promise<void> {
    await expect(this.page.locator("#status-saved")).toHaveText("saved");
    await this.page.reload();
    await this.waitsForThePage();
  }

  async waitsForThePage(): Promise<void> {
    await expect(this.page.locator("#status-machine")).not.toBeEmpty();
    await expect(this.page.locator("#loading")).toHaveCount(0);
  }

  async isAt(machine: string): Promise<void> {
    await expect(this.page.locator("#status-machine")).toHaveText(machine);
  }

  async waitsUntilReady(): Promise<void> {
    await expect(this.page.locator("#status")).toHaveAttribute("data-ready", "true");
  }

  button(name: string | RegExp): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  async clicks(name: string | RegExp): Promise<void> {
    await this.button(name).click();
  }

  async turnsTo(tab: string): Promise<void> {
    await this.page.getByRole("tab", { name: tab }).click();
  }

  async unfolds(title: string): Promise<void> {
    await this.page.locator("summary").getByText(title, { exact: true }).click();
  }

  async enters(line: string): Promise<void> {
    await this.page.locator("#line").fill(line);
    await this.page.locator("#line").press("Enter");
  }

  /** The stack stands at the start of a line, on a screen or in a spacecraft's answer. */
  async seesStack(cells: string): Promise<void> {
    await expect(this.screen).toHaveText(
      new RegExp(`^(Answer)? *${cells.replaceAll(" ", " +")} *$`, "m"),
    );
  }

  async drops(files: Files): Promise<void> {
    const encoded = Object.entries(files).map(([name, content]) => ({
      name,
      digits: Buffer.from(content).toString("base64"),
    }));
    const dataTransfer = await this.page.evaluateHandle((list) => {
      const transfer = new DataTransfer();
      for (const { name, digits } of list) {
        transfer.items.add(
          new File([Uint8Array.from(atob(digits), (sign) => sign.charCodeAt(0))], name),
        );
      }
      return transfer;
    }, encoded);
    await this.page.dispatchEvent("body", "drop", { dataTransfer });
  }

  async downloads(name: string | RegExp): Promise<Buffer> {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.clicks(name)]);
    return readFileSync(await download.path());
  }

  async seconds(): Promise<number> {
    return Number(await this.page.locator("#status").getAttribute("data-seconds"));
  }
}

export const test = base.extend<{ user: User; desktop: Desktop }, { origin: string }>({
  origin: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const server = await listen(filesOf(DIST));
      await use(server.origin);
      server.close();
    },
    { scope: "worker" },
  ],
  user: async ({ page, origin }, use) => {
    const faults: string[] = [];
    page.on("pageerror", (error) => faults.push(error.message));
    await use(new User(page, origin));
    expect(faults).toEqual([]);
  },
  // eslint-disable-next-line no-empty-pattern -- The same.
  desktop: async ({}, use, info) => {
    await use(new Desktop(info.outputPath("desktop")));
  },
});
