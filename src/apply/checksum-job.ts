import { sha256OfFile } from '../formats/file-bytes.js';
import { fileCalls } from '../support/file-calls.js';
import { isSystemError } from '../support/system-errors.js';
import type { Job } from '../support/thread.js';

/** Whether a plain file with that checksum is at the path. If not, the caller finds out why. */
export const job: Job<[file: string, sha256: string], boolean> = {
  file: 'apply/checksum-job',
  start:
    ({ signal, progress }) =>
    async ([file, sha256]) => {
      const onBytes = (bytes: number): void => {
        signal?.throwIfAborted();
        progress?.advance({ bytes });
      };
      try {
        return (
          (await fileCalls.lstat(file))?.isFile() === true && (await sha256OfFile(file, onBytes)) === sha256
        );
      } catch (error) {
        if (isSystemError(error)) return false;
        throw error;
      }
    },
};
