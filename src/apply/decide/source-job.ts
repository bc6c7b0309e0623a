import type { Stats } from 'node:fs';
import { isAsPlanned, type Planned } from '../../plan-file/identity.js';
import { fileCalls } from '../../support/file-calls.js';
import { isSystemError } from '../../support/system-errors.js';
import type { Job } from '../../support/thread.js';
import { attributesOf } from '../disk/move.js';
import type { Input } from './facts.js';

export type Seen = Pick<Input, 'attributes' | 'ctimeMs'>;

export const seenOf = (stats: Stats): Seen => ({ attributes: attributesOf(stats), ctimeMs: stats.ctimeMs });

/** Answers for a source that is a plain file, and as the plan saw it. If it is not, the caller finds out why. */
export const job: Job<[file: string, planned: Planned] | undefined, Seen | undefined> = {
  file: 'apply/decide/source-job',
  start: () => async (source) => {
    if (!source) return undefined;
    const [file, planned] = source;
    try {
      const stats = await fileCalls.lstat(file);
      return stats?.isFile() && (await isAsPlanned(file, planned)) ? seenOf(stats) : undefined;
    } catch (error) {
      if (isSystemError(error)) return undefined;
      throw error;
    }
  },
};
