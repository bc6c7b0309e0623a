import { execFile } from 'node:child_process';
import { constants, type Stats } from 'node:fs';
import fs from 'node:fs/promises';
import { promisify } from 'node:util';
import { nativePath } from '../../support/byte-names.js';
import { fileCalls } from '../../support/file-calls.js';
import { permissionCalls } from '../../support/readers.js';
import { errorCode, systemCause, unlessMissing } from '../../support/system-errors.js';

/** Every call that changes the disk, and those that decide whether it may. Tests make each of them fail. */
export interface Disk {
  /** Does not follow a link. Absent if nothing is there. */
  lstat(path: string): Promise<Stats | undefined>;
  checkWritable(folder: string): Promise<void>;
  /** Absent where the file system does not say. */
  freeBytes(folder: string): Promise<number | undefined>;
  freeInodes(folder: string): Promise<number | undefined>;
  /** Whether the folder's file system is tmpfs or ramfs, which a restart empties. */
  isInMemory(folder: string): Promise<boolean>;
  ensureFolder(path: string, mode?: number): Promise<void>;
  removeFolder(path: string): Promise<void>;
  open(path: string, flags: 'r' | 'r+' | 'wx' | 'ax', mode?: number): Promise<number>;
  write(descriptor: number, bytes: Buffer): Promise<number>;
  flush(descriptor: number): Promise<void>;
  /** Flushes the folder's whole file system, and resolves to whether that could be done. `out` has files open. */
  flushFileSystem(folder: string, out: string): Promise<boolean>;
  /** Makes the next reading of a file come from the disk, where the system allows it. It never fails. */
  dropFromCache(path: string): Promise<void>;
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

/** The least that a disk writes, or fails to write. */
export const SECTOR_BYTES = 512;

// Kinds of file system, from statfs(2).
const FUSE = 0x65735546;
const IN_MEMORY = [0x01021994, 0x858458f6];

/** What `sync` prints when data could not be written back, and the error code behind it. */
const LOST_WRITES = [
  ['Input/output error', 'EIO'],
  ['No space left', 'ENOSPC'],
  ['quota exceeded', 'EDQUOT'],
] as const;

const run = promisify(execFile);

const statfs = (folder: string) => fs.statfs(nativePath(folder)).catch(() => undefined);

/**
 * Node has no syncfs, so it takes a child process. Linux does not pass that call on to the program behind
 * a FUSE mount; and rclone takes the child's closing of the journal for the end of that file.
 */
async function flushFileSystem(folder: string, out: string): Promise<boolean> {
  if (process.platform !== 'linux') return false;
  const [own = FUSE, ofOutput = FUSE] = [(await statfs(folder))?.type, (await statfs(out))?.type];
  if (own === FUSE || ofOutput === FUSE) return false;
  // It has no disk to flush to.
  if (IN_MEMORY.includes(own)) return true;
  try {
    await run('sync', ['-f', folder], { env: { ...process.env, LC_ALL: 'C' } });
    return true;
  } catch (error) {
    const { stderr = '' } = error as { stderr?: string };
    const [, code] = LOST_WRITES.find(([text]) => stderr.includes(text)) ?? [];
    if (code) throw Object.assign(new Error(stderr), { code });
    // There is no such program, or it has no -f.
    return false;
  }
}

/** Node has no posix_fadvise either. GNU dd calls it. */
async function dropFromCache(file: string): Promise<void> {
  await run('dd', [`if=${file}`, 'iflag=nocache', 'count=0']).catch(() => undefined);
}

export const realDisk: Disk = {
  ...permissionCalls,
  checkWritable: (folder) => fileCalls.access(folder, W_OK | X_OK),
  freeBytes: (folder) => statfs(folder).then((all) => (all?.blocks ? all.bavail * all.bsize : undefined)),
  freeInodes: (folder) => statfs(folder).then((all) => (all?.files ? all.ffree : undefined)),
  isInMemory: (folder) => statfs(folder).then((all) => IN_MEMORY.includes(all?.type ?? 0)),
  ensureFolder: fileCalls.ensureFolder,
  removeFolder: (path) => fs.rmdir(nativePath(path)),
  open: fileCalls.open,
  write: fileCalls.write,
  flush: fileCalls.flush,
  flushFileSystem,
  dropFromCache,
  close: fileCalls.close,
  clone: (from, to) => fs.copyFile(nativePath(from), nativePath(to), COPYFILE_EXCL | COPYFILE_FICLONE_FORCE),
  rename: fileCalls.rename,
  link: fileCalls.link,
  symlink: (text, path) => fs.symlink(nativePath(text), nativePath(path)),
  unlink: fileCalls.unlink,
  setModified: (path, milliseconds) => fileCalls.setTimes(path, milliseconds / 1000),
};

/**
 * For what a file system may lack, such as permissions or times. Each says so with an error code of its own,
 * so a lack is told from a passing fault by trying again.
 */
export async function ifPossible(attempt: () => Promise<void>): Promise<void> {
  await attempt().catch(attempt).catch(systemCause);
}

/**
 * Resolves to whether the file system can flush. Any error that does not mean "cannot" is a lost write. The system
 * reports that only once and goes on showing the lost bytes (fsync(2), ERRORS), so the file is dropped from its cache.
 */
export async function flushDescriptor(disk: Disk, descriptor: number, file: string): Promise<boolean> {
  try {
    await disk.flush(descriptor);
    return true;
  } catch (error) {
    if (/^E(INVAL|NOTSUP|OPNOTSUPP|NOSYS|NOTTY|PERM|ACCES|ISDIR)$/.test(errorCode(error) ?? '')) return false;
    await disk.dropFromCache(file);
    throw error;
  }
}

export async function writeAll(disk: Disk, descriptor: number, bytes: Buffer): Promise<void> {
  for (let written = 0; written < bytes.length;)
    written += await disk.write(descriptor, bytes.subarray(written));
}

/** Resolves to whether the folder is gone. */
export async function removeIfEmpty(disk: Disk, folder: string): Promise<boolean> {
  try {
    await unlessMissing(disk.removeFolder(folder));
    return true;
  } catch (error) {
    if (/^E(NOTEMPTY|EXIST|BUSY|PERM|ACCES)$/.test(errorCode(error) ?? '')) return false;
    throw error;
  }
}
