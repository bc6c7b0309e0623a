// All that is particular to journals of version 1. They lack times, cells and some checksums, which the disk and the plan supply.
import { FormatError } from '../../findings/finding.js';
import { readChunks } from '../../formats/bytes/file-bytes.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { MANIFEST } from '../../plan-file/operations.js';
import { below } from '../../support/paths.js';
import { isSystemError } from '../../support/system-errors.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import { ownChecksums, type Entry, type History } from '../journal/history.js';
import type { Claim, Intent, Run } from '../journal/journal-format.js';
import { holdsSources, leadsAnywhere, type Site } from '../journal/known-archive.js';
import { manifestOf, parseManifest } from '../journal/manifest.js';
import {
  cellsOf,
  isRespelled,
  isSamePerson,
  oldIdOf,
  plannedSheet,
  SOURCE_ID,
  type PlannedSheet,
} from './merge.js';
import { isSameTime } from './output-files.js';
import { fileAt } from './presence.js';
import { readSheet } from './shared-file.js';
import { sheetFormOf, type Sheet } from './sheets.js';

interface Context extends Site {
  history: History;
  /** Undo may have none. */
  plan?: Plan | undefined;
  work: WorkOptions;
}

/** A file that cannot be read is left as its journal has it, and is reported when it is decided on. */
function unlessUnreadable(error: unknown): undefined {
  if (error instanceof FormatError || isSystemError(error)) return undefined;
  throw error;
}

/** A transferred file was given its source's time. While both still have it, neither has been written to. */
async function timesOf({ intent, done }: Entry, { archive, out }: Context): Promise<Partial<Entry['done']>> {
  if (!done || done.time !== undefined || intent.method === 'make') return undefined;
  const copy = await fileAt(below(out, intent.target));
  const original = await fileAt(below(archive, intent.source ?? ''));
  if (!copy || !isSameTime(copy.mtimeMs, (intent.attributes ?? original)?.mtimeMs)) return undefined;
  const isSourceAlike = original && isSameTime(original.mtimeMs, copy.mtimeMs);
  return {
    time: copy.mtimeMs,
    sourceTimes: isSourceAlike ? [original.mtimeMs, original.ctimeMs] : undefined,
  };
}

/** A converted file was made from the original that went to the output with it. */
function madeFromOf(
  { originals, madeFrom }: Intent,
  { history }: Context,
): Pick<Intent, 'madeFrom'> | undefined {
  if (!originals || madeFrom) return undefined;
  const known = Object.entries(originals).flatMap(([source, recipe]) => {
    const { intent, done } = history.copyOf(source) ?? {};
    return intent?.recipe === recipe && done?.sha256 ? [[source, done.sha256] as const] : [];
  });
  return known.length > 0 ? { madeFrom: Object.fromEntries(known) } : undefined;
}

/** In an edited table the cells were the plan's, except for the labels that its people then had. */
function presumedClaim(theirs: Sheet, planned: PlannedSheet): Claim {
  const people = [...planned.rows.keys()].flatMap((key) => oldIdOf(planned, key) ?? []);
  const former = [...theirs.rows].flatMap(([key, row]): Claim => {
    const saved = row.get(SOURCE_ID);
    const id = saved && people.find((each) => isSamePerson(saved, each) || isRespelled(saved, each));
    if (!id) return [];
    return [
      [key, theirs.columns[0] ?? '', key],
      [key, SOURCE_ID, id],
    ];
  });
  return [...cellsOf(planned).filter(([key]) => theirs.rows.has(key)), ...former];
}

async function claimOfTable(
  entry: Entry,
  { out, plan }: Context,
): Promise<Pick<Intent, 'claim'> | undefined> {
  const { intent } = entry;
  const form = intent.method === 'make' && !intent.claim && sheetFormOf(intent);
  if (!form) return undefined;
  const { sheet, current } = await readSheet(below(out, intent.target), form);
  if (ownChecksums(entry).includes(current.sha256)) return { claim: cellsOf(sheet) };
  const operation = plan?.operations.placementAt(intent.target);
  return operation?.op === 'write'
    ? { claim: presumedClaim(sheet, plannedSheet(operation, form)) }
    : undefined;
}

/** The manifest spelled some cells otherwise. One that lists the same files counts as this plan's. */
async function recipeOfManifest(
  { intent }: Entry,
  context: Context,
): Promise<Pick<Intent, 'recipe'> | undefined> {
  const { plan, history, out, work } = context;
  if (intent.target !== MANIFEST || !plan || history.runs.some(({ journal }) => journal !== 1))
    return undefined;
  const planned = await manifestOf(plan, history, work);
  const rowsOf = async (content: Parameters<typeof parseManifest>[0]): Promise<string> =>
    [
      ...(await parseManifest(content)).map(({ target, bytes, sha256 }) => [target, bytes, sha256].join()),
    ].join('\n');
  const isAlike = (await rowsOf(planned.pieces())) === (await rowsOf(readChunks(below(out, MANIFEST))));
  return isAlike ? { recipe: planned.measured.sha256 } : undefined;
}

/** Completes the entries that version 1 wrote. The next run that writes puts the additions on record. */
export async function upgradeVersion1(context: Context): Promise<void> {
  const { history, work } = context;
  if (!history.runs.some(({ journal }) => journal === 1)) return;
  await forEach([...history.entries], { signal: work.signal, jobs: work.jobs }, async (entry) => {
    const { intent, done } = entry;
    const times = await timesOf(entry, context).catch(unlessUnreadable);
    const additions =
      madeFromOf(intent, context) ??
      (await claimOfTable(entry, context).catch(unlessUnreadable)) ??
      (await recipeOfManifest(entry, context).catch(unlessUnreadable));
    if (additions) history.noteUnrecorded({ ...intent, ...additions });
    if (done && (additions ?? times))
      history.noteUnrecorded({ event: 'done', target: intent.target, ...done, ...times });
  });
}

/** Version 1 recorded only the way from the output to the archive, and a way that leads only upwards always ends somewhere. */
export async function mayBeAnyFolder(archive: string, run: Run, history: History): Promise<boolean> {
  return !run.landmarks && leadsAnywhere(run) && !(await holdsSources(archive, history));
}
