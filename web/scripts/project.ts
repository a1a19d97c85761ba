// Where things are, and how to run the project's Rust tools.

import { execFileSync } from "node:child_process";
import path from "node:path";
import { fileURLToPath } from "node:url";

export const WEB = path.resolve(fileURLToPath(import.meta.url), "../..");
export const PROJECT = path.dirname(WEB);
export const DIST = path.join(WEB, "dist");

/** Returns what it has printed. */
export function run(program: string, ...parameters: string[]): Buffer {
  return execFileSync(program, parameters, {
    cwd: PROJECT,
    stdio: ["ignore", "pipe", "inherit"],
    maxBuffer: 64 << 20,
  });
}

export function runTool(name: string, ...parameters: string[]): Buffer {
  return run(
    "cargo",
    "run",
    "--locked",
    "--quiet",
    "--package",
    "ipsemu-web-tools",
    "--bin",
    name,
    "--",
    ...parameters,
  );
}

export function targetFolder(): string {
  const metadata = run("cargo", "metadata", "--no-deps", "--format-version", "1").toString();
  return (JSON.parse(metadata) as { target_directory: string }).target_directory;
}
