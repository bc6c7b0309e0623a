import type { Stats } from 'node:fs';
import { recipeAt } from '../../plan-file/identity.js';
import { fileCalls } from '../../support/file-calls.js';
import { isSystemError } from '../../support/system-errors.js';
import type { Job } from '../../support/thread.js';
import { attributesOf, type Attributes } from '../disk/files.js';

export interface Seen {
  attributes: Attributes;
  ctimeMs: number;
}

export const seenOf = (stats: Stats): Seen => ({ attributes: attributesOf(stats), ctimeMs: stats.ctimeMs });

/** Answers for a source that is a plain file, and as the plan saw it. If it is not, the caller finds out why. */
export const job: Job<[file: string, recipe: string] | undefined, Seen | undefined> = {
  file: 'apply/transfer/source-job',
  start: () => async (source) => {
    if (!source) return undefined;
    const [file, recipe] = source;
    try {
      const stats = await fileCalls.lstat(file);
      return stats?.isFile() && (await recipeAt(file)) === recipe ? seenOf(stats) : undefined;
    } catch (error) {
      if (isSystemError(error)) return undefined;
      throw error;
    }
  },
};
