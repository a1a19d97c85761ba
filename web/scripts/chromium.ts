import { existsSync } from "node:fs";
import path from "node:path";
import type { LaunchOptions } from "@playwright/test";

const onPath = (process.env.PATH ?? "")
  .split(path.delimiter)
  .map((folder) => path.join(folder, "chromium"));

/** The browser that CHROMIUM names, or else the one on the PATH. */
export const CHROMIUM: LaunchOptions = {
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) ?? "chromium",
  args: ["--disable-gpu", "--disable-quic"],
};
