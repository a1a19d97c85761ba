import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { run, runTool, targetFolder } from "../../scripts/project.ts";

/** The tests hold the page against the desktop's program, and make their files with it. */
export default function buildNative(): void {
  run("cargo", "build", "--locked", "--quiet");
  const target = targetFolder();
  process.env.IPSEMU_EXE = path.join(target, "debug/ipsemu");
  process.env.IPSEMU_SMALL_IPS32 = path.join(target, "tmp/small-ips32.bin");
  mkdirSync(path.join(target, "tmp"), { recursive: true });
  writeFileSync(process.env.IPSEMU_SMALL_IPS32, runTool("small-ips32"));
}
