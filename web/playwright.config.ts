import { defineConfig } from "@playwright/test";
import { CHROMIUM } from "./scripts/chromium.ts";

export default defineConfig({
  testDir: "tests",
  globalSetup: "./tests/support/build-native.ts",
  // These need IPSEMU_ARCHIVE, and are left out without it so that they never pass by doing nothing.
  grepInvert: process.env.IPSEMU_ARCHIVE ? [] : /@supplied/,
  fullyParallel: true,
  workers: 2,
  reporter: "list",
  // No test measures speed, so these only end one that hangs.
  timeout: 300_000,
  expect: { timeout: 60_000 },
  use: { launchOptions: CHROMIUM, viewport: { width: 1366, height: 800 }, actionTimeout: 60_000 },
});
