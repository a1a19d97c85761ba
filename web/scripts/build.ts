// Builds the whole site into dist/.

import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { build } from "esbuild";
import { tutorial, writeManual } from "./manual.ts";
import { DIST, PROJECT, run, runTool, targetFolder, WEB } from "./project.ts";

const TARGET = "wasm32-unknown-unknown";
const GLUE = path.join(WEB, "build");

function buildCore(): void {
  if (!existsSync(run("rustc", "--print", "target-libdir", "--target", TARGET).toString().trim())) {
    run("rustup", "target", "add", TARGET);
  }
  run(
    "cargo",
    "build",
    "--locked",
    "--profile",
    "web",
    "--target",
    TARGET,
    "--package",
    "ipsemu-web",
  );
  runTool("bindgen", path.join(targetFolder(), TARGET, "web/ipsemu_web.wasm"), GLUE);
  cpSync(path.join(GLUE, "ipsemu_bg.wasm"), path.join(DIST, "ipsemu.wasm"));
}

/** packaging/notices takes some texts from Debian's own folder of licences. */
function licences(): string {
  const own = readFileSync(path.join(PROJECT, "LICENSE-MIT"), "utf8");
  if (existsSync("/usr/share/common-licenses")) {
    return `${own}\n${run("packaging/notices", "--package", "ipsemu-web", "--target", TARGET).toString()}`;
  }
  console.warn(
    "LICENCES.txt lacks the licences of the crates. Build a site that is to be published on Debian or Ubuntu.",
  );
  return own;
}

rmSync(DIST, { recursive: true, force: true });
cpSync(path.join(WEB, "static"), DIST, { recursive: true });
buildCore();
await build({
  absWorkingDir: WEB,
  entryPoints: [
    "src/main.ts",
    "src/workers/machine.ts",
    "src/workers/job.ts",
    "styles/page.css",
    "styles/base.css",
  ],
  entryNames: "[name]",
  outdir: DIST,
  bundle: true,
  format: "esm",
  target: "es2022",
  loader: { ".ips": "text", ".ron": "text" },
});
const index = path.join(DIST, "index.html");
writeFileSync(
  index,
  readFileSync(index, "utf8").replace("<!-- the manual's tutorial -->", tutorial),
);
writeManual(path.join(DIST, "manual"));
writeFileSync(path.join(DIST, "LICENCES.txt"), licences());
console.log(`The site is in ${DIST}.`);
