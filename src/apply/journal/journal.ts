import path from 'node:path';
import { packLines } from '../../formats/bytes/lines.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { flushDescriptor, writeAll, type Disk } from '../disk/disk.js';
import { flushFolder } from '../disk/flusher.js';
import { journalNumber, type History } from './history.js';
import { JOURNAL_VERSION, type JournalEvent, type Run } from './journal-format.js';

const BATCH = 256;

interface JournalOptions {
  disk: Disk;
  out: string;
  /** Part of the file's name, such as `apply`. */
  label: string;
  run: Omit<Run, 'journal' | 'started'>;
}

/**
 * The append-only record of one run. Each run has a file of its own, so no two processes append to
 * one file, and none appends after a torn line. A run with nothing to do writes none.
 */
export class Journal {
  readonly file: string;
  #descriptor: number | undefined;
  #wanted = false;
  #isFlushed = true;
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
    if (this.#descriptor === undefined) {
      if (lines.length === 0 && !this.#wanted) return;
      this.#descriptor = await disk.open(this.file, 'ax');
      this.history.journals.push(path.basename(this.file));
      const header: Run = { journal: JOURNAL_VERSION, ...run, started: new Date().toISOString() };
      this.history.runs.push(header);
      lines = [...[header, ...this.history.unrecorded].map((record) => JSON.stringify(record)), ...lines];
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
    return (this.#queue = this.#queue.then(() => this.#writeWaiting(flush)));
  }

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
      if (descriptor !== undefined) await this.options.disk.close(descriptor);
    }
  }
}
