import fs from 'node:fs';
import path from 'node:path';
import { systemError } from './faults.js';

/**
 * A disk whose `step`th flush loses what it should have written, as Linux does on a full thin volume: the bytes still
 * read right, and a second flush succeeds. A flush of the whole file system keeps silent about it, and leaves the error
 * to the next flush of each file. `remount(...roots)` turns all that has not reached the disk into zeros.
 */
export function lossyDisk(base, { step = Infinity, dropsCache = false } = {}) {
  // By inode, so that a file is followed through renames.
  const files = new Map();
  const keyOf = ({ dev, ino }) => `${dev}:${ino}`;
  const recordOf = (descriptor) => files.get(keyOf(fs.fstatSync(descriptor)));
  const state = { flushes: 0 };

  function writeBack(record, fails) {
    if (fails && record.written > record.flushed) {
      record.lost.push([record.flushed, record.written]);
      record.hasError = true;
    }
    record.flushed = record.written;
  }

  function showLosses(file) {
    const stats = fs.lstatSync(file);
    const lost = (stats.isFile() && files.get(keyOf(stats))?.lost.splice(0)) || [];
    if (lost.length === 0) return;
    const bytes = fs.readFileSync(file);
    for (const [start, end] of lost) bytes.fill(0, start, end);
    fs.chmodSync(file, 0o600);
    fs.writeFileSync(file, bytes);
    fs.chmodSync(file, stats.mode);
    fs.utimesSync(file, stats.atimeMs / 1000, stats.mtimeMs / 1000);
  }

  const disk = {
    ...base,
    async open(file, flags, mode) {
      const descriptor = await base.open(file, flags, mode);
      if (flags.includes('x'))
        files.set(keyOf(fs.fstatSync(descriptor)), { written: 0, flushed: 0, lost: [] });
      return descriptor;
    },
    async write(descriptor, bytes) {
      const count = await base.write(descriptor, bytes);
      recordOf(descriptor).written += count;
      return count;
    },
    async unlink(file) {
      const stats = fs.lstatSync(file);
      await base.unlink(file);
      if (stats.nlink === 1) files.delete(keyOf(stats));
    },
    async flush(descriptor) {
      const fails = ++state.flushes === step;
      const record = recordOf(descriptor) ?? { written: 0, flushed: 0 };
      writeBack(record, fails);
      const { hasError } = record;
      record.hasError = false;
      if (fails || hasError) throw systemError('EIO');
    },
    async flushFileSystem() {
      const fails = ++state.flushes === step;
      for (const record of files.values()) writeBack(record, fails);
      return true;
    },
    dropFromCache: async (file) => dropsCache && showLosses(file),
  };

  function remount(...roots) {
    for (const record of files.values()) writeBack(record, true);
    for (const root of roots.filter((each) => fs.existsSync(each)))
      for (const name of fs.readdirSync(root, { recursive: true })) showLosses(path.join(root, name));
    files.clear();
  }

  return { disk, remount, state };
}
