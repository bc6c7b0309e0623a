import { errorCode } from '../../support/system-errors.js';
import type { Job } from '../../support/thread.js';
import { flushDescriptor, realDisk, type Disk } from './disk.js';

const OWNER_WRITES = 0o200;

/** Windows flushes only what is open for writing, so there a read-only file is made writable for the opening. */
async function openToFlush(disk: Disk, file: string): Promise<number> {
  if (process.platform !== 'win32') return disk.open(file, 'r');
  const stats = await disk.lstat(file);
  if (!stats || stats.mode & OWNER_WRITES) return disk.open(file, 'r+');
  await disk.chmod(file, stats.mode | OWNER_WRITES);
  try {
    return await disk.open(file, 'r+');
  } finally {
    await disk.chmod(file, stats.mode);
  }
}

/** Resolves to whether the file system can flush. */
export async function flushPath(disk: Disk, file: string): Promise<boolean> {
  const descriptor = await openToFlush(disk, file);
  try {
    return await flushDescriptor(disk, descriptor, file);
  } finally {
    await disk.close(descriptor);
  }
}

/** Flushes a folder's list of names. Windows and its shares see to that themselves, and cannot be asked. */
export async function flushFolder(disk: Disk, folder: string): Promise<void> {
  try {
    await flushPath(disk, folder);
  } catch (error) {
    if (!/^E(ACCES|PERM|ISDIR)$/.test(errorCode(error) ?? '')) throw error;
  }
}

export const job: Job<string, boolean> = {
  file: 'apply/disk/flush-job',
  start: () => (file) => flushPath(realDisk, file),
};
