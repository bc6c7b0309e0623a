import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';

export const systemError = (code) => Object.assign(new Error(code), { code });
const READS = ['lstat', 'checkWritable', 'freeBytes', 'freeInodes', 'isInMemory', 'dropFromCache'];

/** A disk on which the named calls always fail with their codes. */
export function diskWithout(codes, disk = realDisk) {
  const failing = Object.entries(codes).map(([name, code]) => [
    name,
    () => Promise.reject(systemError(code)),
  ]);
  return { ...disk, ...Object.fromEntries(failing) };
}

/** Stands in for a second device on a machine that has none. */
export function diskWithBorder(out) {
  const rename = (from, to) =>
    from.startsWith(out) === to.startsWith(out)
      ? realDisk.rename(from, to)
      : Promise.reject(systemError('EXDEV'));
  return { ...realDisk, rename };
}

/**
 * A disk whose `step`th change fails with `code`; a write gets halfway first. If `fatal`, nothing
 * changes after that, as though the process had been killed. `calls` lists the changes that were tried.
 */
export function failingDisk({ step = Infinity, code = 'EIO', fatal = false }, base = realDisk) {
  const calls = [];
  const wrap =
    (name) =>
    async (...args) => {
      calls.push([name, ...args]);
      if (calls.length < step || (calls.length > step && !fatal)) return base[name](...args);
      if (name === 'write' && calls.length === step)
        await base.write(args[0], args[1].subarray(0, args[1].length >> 1));
      if (name === 'close') await base.close(args[0]);
      throw systemError(code);
    };
  const changes = Object.keys(base).filter((name) => !READS.includes(name));
  return { calls, disk: { ...base, ...Object.fromEntries(changes.map((name) => [name, wrap(name)])) } };
}

/** A run that only pretended to die leaves a lock whose owner, the test's process, still lives. */
export function removeLocks(out) {
  const state = path.join(out, '.migrate');
  for (const name of fs.existsSync(state) ? fs.readdirSync(state) : [])
    if (name.startsWith('lock.')) fs.rmSync(path.join(state, name));
}

const checksumsIn = (tree) =>
  Object.entries(tree).flatMap(([name, value]) => (name.endsWith('.part') ? [] : [value.split(' ')[0]]));

/** The files of `original` whose bytes are in none of the trees, drafts aside. All are snapshots. */
export function lostFiles(original, ...trees) {
  const present = new Set(trees.flatMap(checksumsIn));
  return Object.keys(original).filter(
    (name) => !present.has(original[name].split(' ')[0]) && !original[name].startsWith('folder'),
  );
}

/** The files of `tree` that have a final name, but not their final content. */
export function partialFiles(tree, final) {
  return Object.keys(tree).filter((name) => !name.endsWith('.part') && tree[name] !== final[name]);
}

/**
 * A disk that knows what a power cut would cost: `unflushed()` lists the files and folders that have changed
 * since their last flush. `onUnlink` is called before each deletion.
 */
export function watchedDisk(base, { flushesAll, onUnlink }) {
  const [dirty, opened] = [new Set(), new Map()];
  const after =
    (name, note) =>
    async (...args) => {
      const result = await base[name](...args);
      note(...args, result);
      return result;
    };
  const named = (file) => dirty.add(path.dirname(file));
  const carry = (from, to) => named(to) && dirty.has(from) && dirty.add(to);
  const gone = (file) => named(file).delete(file);
  const disk = {
    ...base,
    async open(file, flags, mode) {
      const descriptor = await base.open(file, flags, mode);
      opened.set(descriptor, file);
      if (flags.includes('x') && !file.includes('/lock.')) named(file).add(file);
      return descriptor;
    },
    async ensureFolder(folder) {
      for (let each = folder; !fs.existsSync(each); each = path.dirname(each)) named(each);
      await base.ensureFolder(folder);
    },
    async unlink(file) {
      onUnlink?.(file);
      await base.unlink(file);
      if (!file.includes('/lock.')) gone(file);
    },
    write: after('write', (descriptor) => dirty.add(opened.get(descriptor))),
    flush: async (descriptor) => void dirty.delete(opened.get(descriptor)),
    flushFileSystem: async () => (flushesAll && dirty.clear(), flushesAll),
    rename: after('rename', (from, to) => (carry(from, to), gone(from))),
    link: after('link', carry),
    symlink: after('symlink', (_, file) => named(file)),
    removeFolder: after('removeFolder', gone),
  };
  return {
    disk,
    unflushed: () => [...dirty].filter((file) => !file.includes('/lock.') && fs.existsSync(file)),
  };
}

/** As `diskWithBorder`, and the output's files say that they are on another device. */
export function withSecondDevice(out) {
  async function lstat(file) {
    const stats = await realDisk.lstat(file);
    if (stats && file.startsWith(out)) stats.dev++;
    return stats;
  }
  return { ...diskWithBorder(out), lstat };
}
