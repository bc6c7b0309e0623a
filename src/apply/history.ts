import path from 'node:path';
import fs from 'fs-extra';
import type { z } from 'zod';
import { isJsonObject } from '../bids/metadata.js';
import { refusal } from '../findings/finding.js';
import { readLines } from '../formats/lines.js';
import { STATE_FOLDER } from '../plan/operations.js';
import { compareText, unique } from '../support/collections.js';
import { shownPath } from '../support/paths.js';
import { systemCause, unlessMissing } from '../support/system-errors.js';
import {
  eventSchema,
  JOURNAL_NAME,
  JOURNAL_VERSION,
  runSchema,
  type Done,
  type Intent,
  type JournalEvent,
  type Pruned,
  type Run,
} from './journal-format.js';

/** What the journals say of one path in the output. Without `done`, only the disk knows how far it got. */
export interface Entry {
  intent: Intent;
  done?: Done;
  /** Checksums of versions that this tool wrote there before, one of which may still be there. */
  earlier?: string[];
}

export class History {
  /** File names, oldest first. */
  journals: string[] = [];
  readonly runs: Run[] = [];
  readonly entries = new Map<string, Entry>();
  readonly pruned = new Map<string, Pruned>();

  note(event: JournalEvent): void {
    if (event.event === 'pruned') return void this.pruned.set(event.folder, event);
    const entry = this.entries.get(event.target);
    if (event.event === 'gone') this.entries.delete(event.target);
    else if (event.event === 'intent')
      this.entries.set(event.target, { intent: event, earlier: entry && ownChecksums(entry) });
    else if (entry) this.entries.set(event.target, { intent: entry.intent, done: event });
  }

  /** For each transferred source, the path in the output that holds its bytes. */
  copies(): Map<string, string> {
    const copies = new Map<string, string>();
    for (const { source, target, method } of [...this.entries.values()].map(({ intent }) => intent)) {
      if (source !== undefined && method !== 'make' && (method === 'move' || !copies.has(source)))
        copies.set(source, target);
    }
    return copies;
  }
}

/** Every content that this tool may have left at the entry's path. */
export function ownChecksums({ intent, done, earlier = [] }: Entry): string[] {
  return unique(done ? [done.sha256] : [intent.sha256, ...earlier]).filter((sha256) => sha256 !== undefined);
}

function parseRecord<T extends z.ZodType>(schema: T, line: string, place: string): z.output<T> {
  let value: unknown;
  try {
    value = JSON.parse(line);
  } catch (cause) {
    throw refusal('bad-journal', place, 'The line is not JSON.', cause);
  }
  if (isJsonObject(value) && Number(value.journal) > JOURNAL_VERSION) {
    throw refusal(
      'newer-format',
      place,
      `It is a journal of version ${Number(value.journal)}; this release reads version ${JOURNAL_VERSION}.`,
    );
  }
  const result = schema.safeParse(value);
  if (!result.success) throw refusal('bad-journal', place, 'The line is not a journal entry.');
  return result.data;
}

async function replay(file: string, history: History): Promise<void> {
  const name = shownPath(file);
  let number = 0;
  for await (const { text, ended } of readLines(file)) {
    // A kill leaves a line unended, and a power cut leaves zeros. Nothing was done on the strength of either.
    if (!ended || text.includes('\0')) return;
    const place = `${name}:${++number}`;
    if (number === 1) history.runs.push(parseRecord(runSchema, text, place));
    else history.note(parseRecord(eventSchema, text, place));
  }
}

export const journalNumber = (name: string): number => Number(JOURNAL_NAME.exec(name)?.[1] ?? 0);

/** Replays the journals of an output. Shards that ran at once share a number, and touch different files. */
export async function readHistory(out: string): Promise<History> {
  const folder = path.join(out, STATE_FOLDER);
  const history = new History();
  try {
    const names = (await unlessMissing(fs.readdir(folder))) ?? [];
    history.journals = names
      .filter((name) => JOURNAL_NAME.test(name))
      .sort((a, b) => journalNumber(a) - journalNumber(b) || compareText(a, b));
    for (const name of history.journals) await replay(path.join(folder, name), history);
  } catch (cause) {
    throw refusal('bad-journal', shownPath(folder), `Cannot read it: ${systemCause(cause)}.`, cause);
  }
  return history;
}
