import path from 'node:path';
import fs from 'fs-extra';
import type { z } from 'zod';
import { isJsonObject } from '../../bids/metadata.js';
import { refusal } from '../../findings/finding.js';
import { readLines } from '../../formats/bytes/lines.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { compareText, sum, unique } from '../../support/collections.js';
import { PackedTable } from '../../support/packed/table.js';
import { shownPath } from '../../support/paths.js';
import type { Sequence } from '../../support/sequence.js';
import { systemCause, unlessMissing } from '../../support/system-errors.js';
import { asMinorTask, type WorkOptions } from '../../support/work.js';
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
  /** All journals are of shards of the split that was asked for, so that only some had to be read. */
  isOfOneSplit = false;
  readonly runs: Run[] = [];
  readonly entries = new PackedTable<Entry>(({ intent }) => intent.target);
  readonly #bySource = this.entries.indexBy(({ intent }) =>
    intent.method === 'make' ? undefined : intent.source,
  );
  /** Whether any run has meant to move a file. */
  hasMoved = false;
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
    this.entries.delete(target);
    this.entries.put({ ...entry, intent: { ...entry.intent, target, rule } });
  }

  #intend(intent: Intent): void {
    const entry = this.entries.get(intent.target);
    this.hasMoved ||= intent.method === 'move';
    if (!entry) return this.entries.put({ intent });
    // So that it is found by its new source.
    if (entry.intent.source !== intent.source || entry.intent.method !== intent.method)
      this.entries.delete(intent.target);
    this.entries.put({ intent, earlier: ownChecksums(entry), earlierClaim: claimOf(entry) });
  }

  #finish({ target, bytes, sha256, time, sourceTimes }: Done, recorded: number | undefined): void {
    this.entries.update(target, (entry) => {
      const movedBy = sha256 === undefined ? (entry?.done ? entry.movedBy : recorded) : undefined;
      return entry && { intent: entry.intent, done: { bytes, sha256, time, sourceTimes }, movedBy };
    });
  }

  note(event: JournalEvent, time?: number): void {
    if (event.event === 'intent') this.#intend(event);
    else if (event.event === 'done') this.#finish(event, time);
    else if (event.event === 'pruned') this.pruned.set(event.folder, event);
    else if (event.event === 'renaming') {
      this.renaming.set(event.from, event);
      this.renamedPaths.add(event.from).add(event.target);
    } else if (event.event === 'renamed') this.#rename(event);
    else if (event.event === 'gone') this.entries.delete(event.target);
    else if (event.event === 'found') this.found.add(event.target);
    else this.entries.update(event.target, (entry) => entry && { ...entry, proposed: event.recipe });
  }

  /** The record of the one path in the output that holds a transferred source's bytes. */
  copyOf(source: string): Entry | undefined {
    return this.#bySource.get(source) ?? undefined;
  }

  /** What every source was transferred by. */
  get transfers(): Sequence<Intent & { source: string }> {
    return this.entries.flatMap(({ intent }) =>
      intent.method === 'make' ? [] : { ...intent, source: intent.source ?? '' },
    );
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

async function replay(file: string, history: History, { progress }: WorkOptions): Promise<void> {
  const [name, { mtimeMs }] = [shownPath(file), await fs.stat(file)];
  let [number, isTorn] = [0, false];
  // A kill leaves a line unended, and a power cut leaves zeros. Nothing was done on the strength of either.
  const take = (text: string): void => {
    if ((isTorn ||= text.includes('\0'))) return;
    const place = `${name}:${++number}`;
    if (number === 1) history.runs.push(parseRecord(runSchema, text, place));
    else history.note(parseRecord(eventSchema, text, place), mtimeMs);
  };
  await readLines(file, take, ({ length }) => progress?.advance({ bytes: length }));
}

/** Version 1 did not record what a converted file was made from. It was the original that went to the output with it. */
function upgradeFromVersion1(history: History): void {
  for (const entry of history.entries) {
    const { intent } = entry;
    if (!intent.originals) continue;
    const known = Object.keys(intent.originals).flatMap((source) => {
      const sha256 = history.copyOf(source)?.done?.sha256;
      return sha256 === undefined ? [] : [[source, sha256] as const];
    });
    intent.madeFrom = { ...Object.fromEntries(known), ...intent.madeFrom };
    history.entries.put(entry);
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

const labelOf = (name: string): string => JOURNAL_NAME.exec(name)?.[2]?.slice(1) ?? '';

export const shardLabel = (scope: string): string => `shard-${scope}`;

/** A scope is like `2of8-<digest of the plan>`, so the labels of one split differ only by their first number. */
const splitOf = (label: string): string | undefined => /^shard-\d+(of.*-.*)/.exec(label)?.[1];

/**
 * Replays the journals of an output. Shards that ran at once share a number, and touch different files. So where only
 * its fellows have run, the shard with `label` needs of theirs just the first and last, which tell of the output and the archive.
 */
export async function readHistory(out: string, work: WorkOptions = {}, label = ''): Promise<History> {
  const folder = path.join(out, STATE_FOLDER);
  const history = new History();
  try {
    const all = ((await unlessMissing(fs.readdir(folder))) ?? [])
      .filter((name) => JOURNAL_NAME.test(name))
      .sort((a, b) => journalNumber(a) - journalNumber(b) || compareText(a, b));
    history.journals = all;
    history.isOfOneSplit = !!splitOf(label) && all.every((name) => splitOf(labelOf(name)) === splitOf(label));
    const needed = all.filter(
      (name) => !history.isOfOneSplit || labelOf(name) === label || name === all[0] || name === all.at(-1),
    );
    const sizes = await Promise.all(needed.map((name) => fs.stat(path.join(folder, name))));
    const bytes = sum(sizes, ({ size }) => size);
    await asMinorTask({ name: 'Reading the journals', bytes }, work, async (own) => {
      for (const [at, name] of needed.entries()) {
        await replay(path.join(folder, name), history, own);
        const endsRun = journalNumber(needed[at + 1] ?? '') !== journalNumber(name);
        if (endsRun && history.runs.at(-1)?.journal === 1) upgradeFromVersion1(history);
      }
    });
    await settleRenames(history, out);
  } catch (cause) {
    throw refusal('bad-journal', shownPath(folder), `Cannot read it: ${systemCause(cause)}.`, cause);
  }
  return history;
}
