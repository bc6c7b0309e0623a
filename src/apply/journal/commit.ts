import { shownPath } from '../../support/paths.js';
import { forEach } from '../../support/work.js';
import type { Spent } from '../disk/files.js';
import type { JournalEvent } from './journal-format.js';
import { asRefusal, type Workspace } from './workspace.js';

/** Large enough for the flush to cost little, and small enough for little to be checked again after a kill. */
export const COMMIT_BATCH = { files: 16_384, bytes: 4 * 2 ** 30 };

/** What is left to do for files that are in place, and have been given to the flusher. */
export interface Pending {
  spent?: readonly Spent[];
  events?: readonly JournalEvent[];
}

/** The one way by which work becomes final: it is flushed, then what it replaces is deleted, then it is recorded. */
export async function commit({ spent = [], events = [] }: Pending, workspace: Workspace): Promise<void> {
  const { files, flusher, journal, work } = workspace;
  await flusher.flush();
  await forEach(spent, work, async (each) => {
    await files.deleteUnchanged(each).catch((error: unknown) => {
      throw asRefusal(error, shownPath(each.file));
    });
    flusher.addName(each.file);
  });
  await flusher.flush();
  if (events.length > 0) await journal.announce(events);
}
