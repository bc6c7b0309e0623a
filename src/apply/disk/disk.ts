import { constants, fsync, type Stats } from 'node:fs';
import fs from 'node:fs/promises';
import { promisify } from 'node:util';
import { nativePath } from '../../support/byte-names.js';
import { fileCalls } from '../../support/file-calls.js';
import { errorCode, unlessMissing } from '../../support/system-errors.js';

/** Every call that changes the disk, and those that decide whether it may. Tests make each of them fail. */
export interface Disk {
  /** Does not follow a link. Absent if nothing is there. */
  lstat(path: string): Promise<Stats | undefined>;
  checkWritable(folder: string): Promise<void>;
  /** Absent where the file system does not say. */
  freeBytes(folder: string): Promise<number | undefined>;
  ensureFolder(path: string): Promise<void>;
  removeFolder(path: string): Promise<void>;
  open(path: string, flags: 'r' | 'r+' | 'wx' | 'ax', mode?: number): Promise<number>;
  write(descriptor: number, bytes: Buffer): Promise<number>;
  flush(descriptor: number): Promise<void>;
  close(descriptor: number): Promise<void>;
  /** Makes a reflink, or fails. */
  clone(from: string, to: string): Promise<void>;
  rename(from: string, to: string): Promise<void>;
  link(from: string, to: string): Promise<void>;
  symlink(text: string, path: string): Promise<void>;
  unlink(path: string): Promise<void>;
  chmod(path: string, mode: number): Promise<void>;
  chown(path: string, uid: number, gid: number): Promise<void>;
  setModified(path: string, milliseconds: number): Promise<void>;
}

const { COPYFILE_EXCL, COPYFILE_FICLONE_FORCE, W_OK, X_OK } = constants;

export const realDisk: Disk = {
  lstat: fileCalls.lstat,
  checkWritable: (folder) => fileCalls.access(folder, W_OK | X_OK),
  freeBytes: (folder) =>
    fs.statfs(nativePath(folder)).then(
      ({ blocks, bavail, bsize }) => (blocks > 0 ? bavail * bsize : undefined),
      () => undefined,
    ),
  ensureFolder: fileCalls.ensureFolder,
  removeFolder: (path) => fs.rmdir(nativePath(path)),
  open: fileCalls.open,
  write: fileCalls.write,
  flush: promisify(fsync),
  close: fileCalls.close,
  clone: (from, to) => fs.copyFile(nativePath(from), nativePath(to), COPYFILE_EXCL | COPYFILE_FICLONE_FORCE),
  rename: fileCalls.rename,
  link: fileCalls.link,
  symlink: (text, path) => fs.symlink(nativePath(text), nativePath(path)),
  unlink: fileCalls.unlink,
  chmod: (path, mode) => fs.chmod(nativePath(path), mode),
  chown: (path, uid, gid) => fs.chown(nativePath(path), uid, gid),
  setModified: (path, milliseconds) => fileCalls.setTimes(path, milliseconds / 1000),
};

const UNSUPPORTED = [
  'ENOTSUP',
  'EOPNOTSUPP',
  'ENOSYS',
  'ENOTTY',
  'EINVAL',
  'EPERM',
  'EACCES',
  'EISDIR',
  'EXDEV',
  'EMLINK',
];

/** Whether a call failed because this file system lacks the feature, as many shares do, and not from a fault. */
export function isUnsupported(error: unknown): boolean {
  return UNSUPPORTED.includes(errorCode(error) ?? '');
}

/** Resolves to whether the call was supported. */
export async function ifSupported(attempt: Promise<unknown>): Promise<boolean> {
  try {
    await attempt;
    return true;
  } catch (error) {
    if (isUnsupported(error)) return false;
    throw error;
  }
}

export async function writeAll(disk: Disk, descriptor: number, bytes: Buffer): Promise<void> {
  for (let written = 0; written < bytes.length;)
    written += await disk.write(descriptor, bytes.subarray(written));
}

/** Flushes a file, or a folder's list of names, to the disk. */
export async function flushPath(disk: Disk, path: string): Promise<void> {
  const flush = async (): Promise<void> => {
    // Windows flushes only what is open for writing.
    const descriptor = await disk.open(path, process.platform === 'win32' ? 'r+' : 'r');
    try {
      await disk.flush(descriptor);
    } finally {
      await disk.close(descriptor);
    }
  };
  await ifSupported(flush());
}

/** Resolves to whether the folder is gone. */
export async function removeIfEmpty(disk: Disk, folder: string): Promise<boolean> {
  try {
    await unlessMissing(disk.removeFolder(folder));
    return true;
  } catch (error) {
    if (['ENOTEMPTY', 'EEXIST', 'EBUSY'].includes(errorCode(error) ?? '') || isUnsupported(error))
      return false;
    throw error;
  }
}
