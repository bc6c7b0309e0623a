import path from 'node:path';
import fs from 'fs-extra';
import type { z } from 'zod';
import { isJsonObject } from '../../bids/metadata.js';
import { refusal } from '../../findings/finding.js';
import { readLines } from '../../formats/bytes/lines.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import { compareText, sum } from '../../support/collections.js';
import { shownPath } from '../../support/paths.js';
import { systemCause, unlessMissing } from '../../support/system-errors.js';
import { asMinorTask, type WorkOptions } from '../../support/work.js';
import { realDisk, SECTOR_BYTES } from '../disk/disk.js';
import { checkAgainstManifest, knowsManifest } from './cross-check.js';
import { History } from './history.js';
import { eventSchema, JOURNAL_NAME, JOURNAL_VERSION, runSchema } from './journal-format.js';

function parseRecord<T extends z.ZodType>(schema: T, line: string, place: string): z.output<T> {
  let value: unknown;
  try {
    value = JSON.parse(line);
  } catch (cause) {
    throw refusal('bad-journal', place, 'The line is not JSON.', cause);
  }
  if (isJsonObject(value) && typeof value.journal === 'number' && value.journal > JOURNAL_VERSION) {
    throw refusal(
      'newer-format',
      place,
      `It is a journal of version ${value.journal}; this release reads version ${JOURNAL_VERSION}.`,
    );
  }
  const result = schema.safeParse(value);
  if (!result.success) throw refusal('bad-journal', place, 'The line is not a journal entry.');
  return result.data;
}

/** A write that never reached the disk leaves zeros up to the end of a sector or of the file. `piece` starts at a sector. */
function hasStrayZero(piece: Buffer): boolean {
  for (let at = piece.indexOf(0); at >= 0; at = piece.indexOf(0, at)) {
    while (piece[at] === 0) at++;
    if (at < piece.length && at % SECTOR_BYTES !== 0) return true;
  }
  return false;
}

/**
 * A kill leaves the last line unended, and a power cut leaves zeros among the lines that were not yet flushed. Nothing
 * was done on the strength of those lines. So if a later line shows that something was, the zeros are damage.
 */
async function replay(file: string, history: History, { progress }: WorkOptions): Promise<void> {
  const name = shownPath(file);
  const { mtimeMs } = await fs.stat(file);
  let number = 0;
  let gap: string | undefined;
  function take(text: string): void {
    const place = `${name}:${++number}`;
    if (text.includes('\0')) return void (gap ??= place);
    if (number === 1) return void history.runs.push(parseRecord(runSchema, text, place));
    const event = parseRecord(eventSchema, text, place);
    if (gap && !history.isAnnounced(event))
      throw refusal('bad-journal', gap, 'Lines that later ones need have become zeros.');
    history.note(event, mtimeMs);
  }
  await readLines(file, take, (piece) => {
    if (hasStrayZero(piece)) throw refusal('bad-journal', name, 'Some of its bytes have become zeros.');
    progress?.advance({ bytes: piece.length });
  });
}

/** A rename is atomic, so the disk tells whether one that was cut off took place. */
async function settleRenames(history: History, out: string): Promise<void> {
  for (const rename of [...history.renaming.values()]) {
    const { from, target } = rename;
    if (!history.entries.has(from) || history.entries.has(target)) continue;
    if ((await realDisk.lstat(path.join(out, from))) || !(await realDisk.lstat(path.join(out, target))))
      continue;
    history.noteUnrecorded({ ...rename, event: 'renamed' });
  }
}

export const journalNumber = (name: string): number => Number(JOURNAL_NAME.exec(name)?.[1] ?? 0);

const labelOf = (name: string): string => JOURNAL_NAME.exec(name)?.[2]?.slice(1) ?? '';

export const shardLabel = (scope: string): string => `shard-${scope}`;

/** A scope is like `2of8-<digest of the plan>`, so the labels of one split differ only by their first number. */
const splitOf = (label: string): string | undefined => /^shard-\d+(of.*-.*)/.exec(label)?.[1];

/**
 * Replays the journals of an output. Shards that ran at once share a number, and touch different files. So where only
 * its fellows have run, the shard with `scope` needs of theirs just the first and last, which tell of the output and the archive.
 */
export async function readHistory(out: string, work: WorkOptions = {}, scope?: string): Promise<History> {
  const label = scope === undefined ? '' : shardLabel(scope);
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
      for (const name of needed) await replay(path.join(folder, name), history, own);
    });
    await settleRenames(history, out);
    if (all.length > 0 && !history.isOfOneSplit && !(await knowsManifest(history, out)))
      await checkAgainstManifest(history, out);
  } catch (cause) {
    throw refusal('bad-journal', shownPath(folder), `Cannot read it: ${systemCause(cause)}.`, cause);
  }
  return history;
}
