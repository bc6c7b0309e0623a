import path from 'node:path';
import { packLines } from '../../formats/bytes/lines.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { fileCalls } from '../../support/file-calls.js';
import { modeFor, narrower, readersOf, restrictTo, type Readers } from '../../support/readers.js';
import { isOutOfRoom } from '../../support/system-errors.js';
import { flushDescriptor, ifPossible, writeAll, type Disk } from '../disk/disk.js';
import { flushFolder } from '../disk/flush-job.js';
import type { History } from './history.js';
import { journalNumber } from './read-history.js';
import { JOURNAL_VERSION, type JournalEvent, type Run } from './journal-format.js';

const BATCH = 256;

interface JournalOptions {
  disk: Disk;
  out: string;
  /** Part of the file's name, such as `apply`. */
  label: string;
  run: Omit<Run, 'journal' | 'started'>;
  /** On a full disk the run goes on without its journal. */
  isOptional: boolean;
}

/** Those who can read all of these journals, and so may learn any path of the migration. */
export async function readersOfJournals(out: string, names: readonly string[]): Promise<Readers> {
  let readers: Readers = 'everyone';
  for (const name of names)
    readers = narrower(readers, readersOf(await fileCalls.stat(path.join(out, STATE_FOLDER, name))));
  return readers;
}

/**
 * The append-only record of one run. Each run has a file of its own, so no two processes append to
 * one file, and none appends after a torn line. A run with nothing to do writes none.
 */
export class Journal {
  readonly file: string;
  /** Who may read the file. Until a run has looked at its sources, they are the readers of the earlier journals. */
  readers: Readers | undefined;
  #descriptor: number | undefined;
  #wanted = false;
  #isFlushed = true;
  #hasGivenUp = false;
  #waiting: string[] = [];
  /** Writes go one after another. Once one has failed, so do all later ones. */
  #queue: Promise<void> = Promise.resolve();

  constructor(
    readonly history: History,
    private readonly options: JournalOptions,
  ) {
    const number = String(journalNumber(history.journals.at(-1) ?? '') + 1).padStart(4, '0');
    this.file = path.join(options.out, STATE_FOLDER, `journal-${number}-${options.label}.jsonl`);
  }

  async #writeWaiting(flush: boolean): Promise<void> {
    const { disk, out, run } = this.options;
    let lines = this.#waiting;
    this.#waiting = [];
    if (this.#hasGivenUp) return;
    if (this.#descriptor === undefined) {
      if (lines.length === 0 && !this.#wanted) return;
      const readers = this.readers ?? (await readersOfJournals(out, this.history.journals));
      this.#descriptor = await disk.open(this.file, 'ax', modeFor(0o666, readers));
      this.history.journals.push(path.basename(this.file));
      if (typeof readers === 'number') await ifPossible(() => restrictTo(readers, this.file, disk));
      const header: Run = { journal: JOURNAL_VERSION, ...run, started: new Date().toISOString() };
      this.history.runs.push(header);
      lines = [
        ...[header, ...this.history.unrecorded.splice(0)].map((record) => JSON.stringify(record)),
        ...lines,
      ];
      for (const folder of [path.dirname(this.file), out]) await flushFolder(disk, folder);
    }
    for (const bytes of packLines(lines)) await writeAll(disk, this.#descriptor, bytes);
    if (lines.length > 0) this.#isFlushed = false;
    // Jobs that announce at the same time share one flush.
    if (!flush || this.#isFlushed) return;
    await flushDescriptor(disk, this.#descriptor, this.file);
    this.#isFlushed = true;
  }

  #write(flush: boolean): Promise<void> {
    return (this.#queue = this.#queue.then(() => this.#writeWaiting(flush).catch(this.#giveUpOrThrow)));
  }

  readonly #giveUpOrThrow = (error: unknown): void => {
    if (!this.options.isOptional || !isOutOfRoom(error)) throw error;
    this.#hasGivenUp = true;
  };

  #add(event: JournalEvent): void {
    this.history.note(event);
    this.#waiting.push(JSON.stringify(event));
  }

  /** Puts the run on record before it has anything to report. */
  async open(): Promise<void> {
    this.#wanted = true;
    await this.#write(true);
    this.#wanted = false;
  }

  /** Unflushed, the events survive a kill but not a power cut. */
  async announce(events: Iterable<JournalEvent>, { flush = true } = {}): Promise<void> {
    for (const event of events) {
      this.#add(event);
      if (this.#waiting.length >= BATCH) await this.#write(false);
    }
    await this.#write(flush);
  }

  async close(): Promise<void> {
    try {
      await this.#write(true);
    } finally {
      const descriptor = this.#descriptor;
      this.#descriptor = undefined;
      if (descriptor !== undefined) await this.options.disk.close(descriptor).catch(this.#giveUpOrThrow);
    }
  }
}
