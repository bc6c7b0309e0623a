import { shownPath } from '../../support/paths.js';
import type { Counted } from '../../support/sequence.js';
import { forEach } from '../../support/work.js';
import { deleteUnchanged, type Spent } from '../disk/move.js';
import type { JournalEvent } from './journal-format.js';
import { asRefusal, type Workspace } from './workspace.js';

/** The most that may wait for a commit: enough for the flush to cost little, and little to check again after a kill. */
export const COMMIT_BATCH = { files: 16_384, bytes: 4 * 2 ** 30 };

/** What is left to do for files that are in place, and have been given to the flusher. */
export interface Pending {
  spent?: readonly Spent[];
  events?: Counted<JournalEvent>;
}

/** The one way by which work becomes final: it is flushed, then what it replaces is deleted, then it is recorded. */
export async function commit({ spent = [], events = [] }: Pending, workspace: Workspace): Promise<void> {
  const { files, flusher, journal, work } = workspace;
  await flusher.flush();
  await forEach(spent, work, async (each) => {
    await deleteUnchanged(files, each).catch((error: unknown) => {
      throw asRefusal(error, shownPath(each.file));
    });
    flusher.addName(each.file);
  });
  if (spent.length > 0) await flusher.flush();
  if (events.length > 0) await journal.announce(events);
}

/** With so much waiting, the disk is set to work. */
const WORTH_A_COMMIT = { files: 4096, bytes: 64 * 2 ** 20 };

/** Commits finished files while the next are being written, so that hashing and the disk do not wait for each other. */
export class Committer {
  #waiting = { spent: [] as Spent[], events: [] as JournalEvent[], bytes: 0 };
  #running: Promise<void> | undefined;
  readonly #failures: unknown[] = [];

  constructor(private readonly workspace: Workspace) {}

  #hasReached({ files, bytes }: typeof COMMIT_BATCH): boolean {
    return this.#waiting.events.length >= files || this.#waiting.bytes >= bytes;
  }

  /** After a failed flush a second may succeed in spite of the lost write, so none is tried. */
  #start(): void {
    if (this.#running ?? this.#failures.length > 0) return;
    this.#running = commit(this.#waiting, this.workspace)
      .catch((error: unknown) => void this.#failures.push(error))
      .finally(() => (this.#running = undefined));
    this.#waiting = { spent: [], events: [], bytes: 0 };
  }

  /** The file must have been given to the flusher. */
  async add(event: JournalEvent, { spent, bytes }: { spent?: Spent; bytes: number }): Promise<void> {
    if (spent) this.#waiting.spent.push(spent);
    this.#waiting.events.push(event);
    this.#waiting.bytes += bytes;
    if (this.workspace.work.jobs !== 1 && this.#hasReached(WORTH_A_COMMIT)) this.#start();
    if (this.#failures.length > 0 || this.#hasReached(COMMIT_BATCH)) await this.commitAll();
  }

  /** Until no commit is under way. It never throws. */
  async idle(): Promise<void> {
    while (this.#running) await this.#running;
  }

  async commitAll(): Promise<void> {
    await this.idle();
    if (this.#waiting.events.length > 0) this.#start();
    await this.idle();
    if (this.#failures.length > 0) throw this.#failures[0];
  }
}
