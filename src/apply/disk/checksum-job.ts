import { fileCalls } from '../../support/file-calls.js';
import { PackedList } from '../../support/packed/list.js';
import { isSystemError } from '../../support/system-errors.js';
import type { Job } from '../../support/thread.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { asTask, forEach, sweep, type WorkOptions } from '../../support/work.js';
import { realDisk } from './disk.js';
import { Files } from './files.js';

/** The checksum of each file. Where it has none, the caller finds out why. */
export const job: Job<string[], (string | undefined)[]> = {
  file: 'apply/disk/checksum-job',
  start(watcher) {
    const files = new Files(realDisk, watcher);
    async function checksum(file: string): Promise<string | undefined> {
      try {
        return (await fileCalls.stat(file)).isFile() ? await files.checksum(file, true) : undefined;
      } catch (error) {
        if (isSystemError(error)) return undefined;
        throw error;
      }
    }
    return async (paths) => {
      const checksums = [];
      for (const file of paths) checksums.push(await checksum(file));
      return checksums;
    };
  },
};

/** Something to verify, and the files that must be read in full for it, which have `bytes` each. */
export interface Reading<T> {
  item: T;
  files: string[];
  bytes: number;
}

/** Where it is worth it, threads read each item's files first; `read` then has their checksums while the item is judged. */
export async function verifyEach<T>(
  readings: Iterable<Reading<T>>,
  { read, ...work }: WorkOptions & { read: Map<string, string> },
  judge: (item: T) => Promise<void>,
): Promise<void> {
  const items = new PackedList<Reading<T>>();
  const bytesOf = ({ files, bytes }: Reading<T>): number => files.length * bytes;
  const total = { name: 'Verifying', files: 0, bytes: 0 };
  await sweep(readings, { signal: work.signal }, (reading) => {
    items.push(reading);
    total.files++;
    total.bytes += bytesOf(reading);
  });
  async function done({ item, files }: Reading<T>, checksums: (string | undefined)[] = []): Promise<void> {
    for (const [at, sha256] of checksums.entries()) if (sha256) read.set(files[at] ?? '', sha256);
    await judge(item);
    for (const file of files) read.delete(file);
    work.progress?.advance({ files: 1 });
  }
  await asTask(total, work, () =>
    isWorthThreads(total, work)
      ? forEachInThreads({ job, items, bytesOf, inputOf: ({ files }) => files, done }, work)
      : forEach(items, work, done),
  );
}
