import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const FIXTURE = path.join(ROOT, 'fixtures/iowa');

const made = [];

const MEMORY = '/dev/shm';

function isRoomy(folder) {
  if (!fs.existsSync(folder) || /\/dev\/shm .*noexec/.test(fs.readFileSync('/proc/mounts', 'utf8')))
    return false;
  const { bavail, bsize } = fs.statfsSync(folder);
  return bavail * bsize > 2e9;
}

/** Every apply flushes, which costs nothing in memory. */
const SCRATCH = isRoomy(MEMORY) ? MEMORY : os.tmpdir();

export function tempFolder(parent = SCRATCH) {
  made.push(fs.realpathSync(fs.mkdtempSync(path.join(parent, 'bids-migrate-'))));
  return made.at(-1);
}

export function removeTempFolders() {
  for (const folder of made.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
}

/** A folder on another device than the temporary one, on machines that have such a place. */
export const OTHER_DEVICE = [MEMORY, os.tmpdir()].find(
  (folder) => fs.existsSync(folder) && fs.statSync(folder).dev !== fs.statSync(SCRATCH).dev,
);

/** For an output that must survive a restart. Some systems keep their temporary folder in memory too. */
export const folderOnDisk = () => tempFolder(path.join(ROOT, 'node_modules'));
export const outputOnDisk = () => path.join(folderOnDisk(), 'bids');

export class Link {
  constructor(to) {
    this.to = to;
  }
}

/** Writes text, bytes, links, and objects as JSON. */
export function writeFiles(root, files) {
  fs.mkdirSync(root, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(root, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (content instanceof Link) fs.symlinkSync(content.to, file);
    else
      fs.writeFileSync(
        file,
        typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content),
      );
  }
  return root;
}

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

/** Every file, link and folder, with its content. `exact` adds permissions and files' times. */
export function snapshot(root, { exact = false, without = /^\.migrate$/ } = {}) {
  const tree = {};
  const visit = (folder) => {
    for (const name of fs.readdirSync(Buffer.from(path.join(root, folder), 'latin1'), 'latin1')) {
      const relative = path.posix.join(folder, name);
      if (without.test(relative)) continue;
      const file = Buffer.from(path.join(root, relative), 'latin1');
      const stats = fs.lstatSync(file);
      const mode = exact ? ` ${stats.mode.toString(8)}` : '';
      if (stats.isSymbolicLink()) tree[relative] = `link to ${fs.readlinkSync(file)}`;
      else if (stats.isFile())
        tree[relative] =
          sha256(fs.readFileSync(file)) + mode + (exact ? ` ${Math.round(stats.mtimeMs / 10)}` : '');
      else tree[relative] = `folder${mode}`;
      if (stats.isDirectory()) visit(relative);
    }
  };
  if (fs.existsSync(root)) visit('');
  return tree;
}
