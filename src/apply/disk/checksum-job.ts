import { isSystemError } from '../../support/system-errors.js';
import type { Job } from '../../support/thread.js';
import { realDisk } from './disk.js';
import { Files } from './files.js';

/** Whether a plain file with that checksum is at the path. If not, the caller finds out why. */
export const job: Job<[file: string, sha256: string], boolean> = {
  file: 'apply/disk/checksum-job',
  start(watcher) {
    const files = new Files(realDisk, watcher);
    return async ([file, sha256]) => {
      try {
        return (
          (await realDisk.lstat(file))?.isFile() === true && (await files.checksum(file, true)) === sha256
        );
      } catch (error) {
        if (isSystemError(error)) return false;
        throw error;
      }
    };
  },
};
