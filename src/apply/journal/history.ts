import path from 'node:path';
import fs from 'fs-extra';
import type { z } from 'zod';
import { isJsonObject } from '../../bids/metadata.js';
import { refusal } from '../../findings/finding.js';
import { readLines } from '../../formats/bytes/lines.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { compareText, textSharer, unique } from '../../support/collections.js';
import { shownPath } from '../../support/paths.js';
import { systemCause, unlessMissing } from '../../support/system-errors.js';
import { realDisk } from '../disk/disk.js';
import {
  eventSchema,
  JOURNAL_NAME,
  JOURNAL_VERSION,
  runSchema,
  type Claim,
  type Done,
  type Intent,
  type JournalEvent,
  type Pruned,
  type Rename,
  type Run,
} from './journal-format.js';

/** What the journals say of one path in the output. Without `done`, only the disk knows how far it got. */
export interface Entry {
  intent: Intent;
  done?: Omit<Done, 'event' | 'target'>;
  /** For a file without a checksum: when the run that moved it last wrote to its journal. */
  movedBy?: number;
  /** Checksums of versions that this tool wrote there before, one of which may still be there. */
  earlier?: string[];
  earlierClaim?: Claim;
  proposed?: string;
}

export class History {
  /** File names, oldest first. */
  journals: string[] = [];
  readonly runs: Run[] = [];
  readonly entries = new Map<string, Entry>();
  /** Files that were in the output before the first apply. */
  readonly found = new Set<string>();
  readonly pruned = new Map<string, Pruned>();

  /** Renames that were announced and not confirmed, by the old path. */
  readonly renaming = new Map<string, Rename>();
  /** Both paths of every rename, above which it may have left empty folders. */
  readonly renamedPaths = new Set<string>();
  /** What the disk shows and no journal says yet. The next run that writes puts it on record first. */
  readonly unrecorded: JournalEvent[] = [];

  #rename({ from, target, rule }: Rename): void {
    const entry = this.entries.get(from);
    if (this.renaming.get(from)?.target !== target || !entry) return;
    this.renaming.delete(from);
    this.entries.delete(from);
    this.entries.set(target, { ...entry, intent: { ...entry.intent, target, rule } });
  }

  note(event: JournalEvent, time?: number): void {
    const entry = 'target' in event ? this.entries.get(event.target) : undefined;
    if (event.event === 'pruned') this.pruned.set(event.folder, event);
    else if (event.event === 'renaming') {
      this.renaming.set(event.from, event);
      this.renamedPaths.add(event.from).add(event.target);
    } else if (event.event === 'renamed') this.#rename(event);
    else if (event.event === 'gone') this.entries.delete(event.target);
    else if (event.event === 'found') this.found.add(event.target);
    else if (event.event === 'intent')
      this.entries.set(
        event.target,
        entry
          ? { intent: event, earlier: ownChecksums(entry), earlierClaim: claimOf(entry) }
          : { intent: event },
      );
    else if (entry && event.event === 'proposed')
      this.entries.set(event.target, { ...entry, proposed: event.recipe });
    else if (entry && event.event === 'done') {
      const { intent } = entry;
      // The intent's string serves for both, where they are equal.
      const sha256 = event.sha256 === intent.sha256 ? intent.sha256 : event.sha256;
      const done = { bytes: event.bytes, sha256, time: event.time, sourceTimes: event.sourceTimes };
      const movedBy = entry.done ? entry.movedBy : time;
      this.entries.set(event.target, sha256 === undefined ? { intent, done, movedBy } : { intent, done });
    }
  }

  /** For each transferred source, the one path in the output that holds its bytes. */
  copies(): Map<string, string> {
    const transfers = [...this.entries.values()].filter(({ intent }) => intent.method !== 'make');
    return new Map(transfers.map(({ intent }) => [intent.source ?? '', intent.target]));
  }

  movedSources(): Set<string> {
    const moves = [...this.entries.values()].filter(({ intent }) => intent.method === 'move');
    return new Set(moves.map(({ intent }) => intent.source ?? ''));
  }
}

/** Every content that this tool may have left at the entry's path. */
export function ownChecksums({ intent, done, earlier = [] }: Entry): string[] {
  return unique(done ? [done.sha256] : [intent.sha256, ...earlier]).filter((sha256) => sha256 !== undefined);
}

/** Every cell that this tool may have left in the entry's table. */
export function claimOf({ intent, earlierClaim }: Entry): Claim | undefined {
  return intent.claim && [...intent.claim, ...(earlierClaim ?? [])];
}

/** The files of the archive whose content an entry's file holds, each with its recipe. */
export function originalsOf({ method, source = '', recipe, originals = {} }: Intent): [string, string][] {
  return method === 'make' ? Object.entries(originals) : [[source, recipe]];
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
  const [share, { mtimeMs }] = [textSharer(), await fs.stat(file)];
  let [number, isTorn] = [0, false];
  // A kill leaves a line unended, and a power cut leaves zeros. Nothing was done on the strength of either.
  await readLines(file, (text) => {
    if ((isTorn ||= text.includes('\0'))) return;
    const place = `${name}:${++number}`;
    if (number === 1) return void history.runs.push(parseRecord(runSchema, text, place));
    const event = parseRecord(eventSchema, text, place);
    if (event.event === 'intent') event.rule &&= share(event.rule);
    history.note(event, mtimeMs);
  });
}

/** Version 1 did not record what a converted file was made from. It was the original that went to the output with it. */
function upgradeFromVersion1(history: History): void {
  const copies = history.copies();
  for (const { intent } of history.entries.values()) {
    if (!intent.originals) continue;
    const known = Object.keys(intent.originals).flatMap((source) => {
      const sha256 = history.entries.get(copies.get(source) ?? '')?.done?.sha256;
      return sha256 === undefined ? [] : [[source, sha256] as const];
    });
    intent.madeFrom = { ...Object.fromEntries(known), ...intent.madeFrom };
  }
}

/** A rename is atomic, so the disk tells whether one that was cut off took place. */
async function settleRenames(history: History, out: string): Promise<void> {
  for (const rename of [...history.renaming.values()]) {
    const { from, target } = rename;
    if (!history.entries.has(from) || history.entries.has(target)) continue;
    if ((await realDisk.lstat(path.join(out, from))) || !(await realDisk.lstat(path.join(out, target))))
      continue;
    const event = { ...rename, event: 'renamed' as const };
    history.note(event);
    history.unrecorded.push(event);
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
    for (const [at, name] of history.journals.entries()) {
      await replay(path.join(folder, name), history);
      const endsRun = journalNumber(history.journals[at + 1] ?? '') !== journalNumber(name);
      if (endsRun && history.runs.at(-1)?.journal === 1) upgradeFromVersion1(history);
    }
    await settleRenames(history, out);
  } catch (cause) {
    throw refusal('bad-journal', shownPath(folder), `Cannot read it: ${systemCause(cause)}.`, cause);
  }
  return history;
}
