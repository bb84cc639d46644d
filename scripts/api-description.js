// Installs GitHub's description of its REST API, which the tests hold the client and the stand-in forge to.
// Its package unpacks to 400 MB, of which the tests read one file of 13 MB, so it is not among the devDependencies.
import { execFileSync, execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";

// To upgrade, set both from `npm view @octokit/openapi version dist.integrity`.
const VERSION = "24.0.0";
const INTEGRITY = "sha512-KIpEIm6oND1tyTT3m/xyJZVJuduifs9BKLevaIjm+MBheg4ossTzLrx2leNgJoXccoIx5SjGGH/Esu/yecjirg==";
const PACKAGE = `@octokit/openapi@${VERSION}`;
const MEMBER = "package/generated/api.github.com.json";
const FILE = join(import.meta.dirname, `../node_modules/.cache/github-api/${VERSION}.json`);

function install() {
  mkdirSync(dirname(FILE), { recursive: true });
  const work = mkdtempSync(`${FILE}-`);
  try {
    const stdio = ["ignore", "ignore", 2];
    execSync(`npm pack ${PACKAGE} --prefer-offline --loglevel=error --pack-destination "${work}"`, { stdio });
    const [tarball] = readdirSync(work);
    const digest = createHash("sha512").update(readFileSync(join(work, tarball)));
    if (`sha512-${digest.digest("base64")}` !== INTEGRITY)
      throw new Error(`${PACKAGE} does not have the pinned digest`);
    execFileSync("tar", ["-xzf", tarball, MEMBER], { cwd: work, stdio });
    renameSync(join(work, MEMBER), FILE);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

if (!existsSync(FILE)) install();
console.log(FILE);
