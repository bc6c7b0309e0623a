import { sum } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { isSystemError } from '../../support/system-errors.js';
import type { Job } from '../../support/thread.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import type { WorkOptions } from '../../support/work.js';
import { realDisk } from './disk.js';
import { Files, type Written } from './files.js';

/** Whether a file with that checksum is at the path. If not, the caller finds out why. */
export const job: Job<[file: string, sha256: string], boolean> = {
  file: 'apply/disk/checksum-job',
  start(watcher) {
    const files = new Files(realDisk, watcher);
    return async ([file, sha256]) => {
      try {
        return (await fileCalls.stat(file)).isFile() && (await files.checksum(file, true)) === sha256;
      } catch (error) {
        if (isSystemError(error)) return false;
        throw error;
      }
    };
  },
};

export interface Expected extends Written {
  file: string;
}

/** Adds to `confirmed` the files that threads find as expected; none, if there is too little work for threads. */
export async function confirmInThreads(
  items: readonly Expected[],
  confirmed: Map<string, string>,
  work: WorkOptions,
): Promise<void> {
  const bytesOf = ({ bytes }: Expected): number => bytes;
  if (!isWorthThreads({ files: items.length, bytes: sum(items, bytesOf) }, work)) return;
  await forEachInThreads(
    {
      job,
      items,
      bytesOf,
      inputOf: ({ file, sha256 }): [string, string] => [file, sha256],
      done: ({ file, sha256 }, isSame) => {
        if (isSame) confirmed.set(file, sha256);
      },
    },
    work,
  );
}
