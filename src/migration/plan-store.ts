import { createHash } from 'node:crypto';
import path from 'node:path';
import { readHistory, type History } from '../apply/journal/history.js';
import type { Run } from '../apply/journal/journal-format.js';
import {
  doubtAboutArchive,
  holdsSources,
  leadsAnywhere,
  placesOfArchive,
  unknownArchive,
  type Site,
} from '../apply/journal/known-archive.js';
import type { Migration } from '../apply/journal/workspace.js';
import { refusal, Refusal } from '../findings/finding.js';
import { readEnds } from '../formats/bytes/file-bytes.js';
import { packLines, readLines } from '../formats/bytes/lines.js';
import { replaceFile } from '../formats/bytes/replace-file.js';
import type { Plan } from '../plan-file/operation-list.js';
import { originsOf, STATE_FOLDER } from '../plan-file/operations.js';
import { formatPlan, looksLikePlan, PlanReader } from '../plan-file/plan-file.js';
import { Outline, type Shard } from '../plan-file/shards.js';
import { fileCalls } from '../support/file-calls.js';
import { isWithin, relativePath, shownPath } from '../support/paths.js';
import { futureRealPath } from '../support/real-path.js';
import { errorCode, isMissing, systemCause, unlessMissing } from '../support/system-errors.js';
import { asMinorTask, type WorkOptions } from '../support/work.js';
import { locateArchive, locateOutput } from './locations.js';

/** The folder that a plan's paths are relative to. */
export function planFolder(file: string): Promise<string> {
  return futureRealPath(path.dirname(file));
}

/** A slip such as `--plan scan.nii.gz` must not cost a file. */
export async function checkReplaceable(file: string): Promise<void> {
  try {
    const ends = await unlessMissing(readEnds(file));
    if (ends && ends.size > 0 && !looksLikePlan(ends.head.toString())) {
      throw refusal(
        'target-exists',
        shownPath(file),
        'It is not a plan, so it is not replaced. Give --plan another name.',
      );
    }
  } catch (cause) {
    throw refusal('bad-plan', shownPath(file), `Cannot write the plan there: ${systemCause(cause)}.`, cause);
  }
}

export function savePlan(plan: Plan, file: string): Promise<void> {
  return replaceFile(file, packLines(formatPlan(plan)));
}

/** Hands over the lines of a plan, and gives its digest. */
async function readPlan(
  file: string,
  reader: { add: (line: string) => void },
  work: WorkOptions,
): Promise<string> {
  const hash = createHash('sha256');
  try {
    const task = { name: 'Reading the plan', bytes: (await fileCalls.stat(file)).size };
    await asMinorTask(task, work, async ({ progress }) => {
      const note = (piece: Buffer): void => {
        hash.update(piece);
        progress?.advance({ bytes: piece.length });
      };
      reader.add(await readLines(file, (line) => reader.add(line), note));
    });
    return hash.digest('hex');
  } catch (cause) {
    if (isMissing(cause) || errorCode(cause) === 'EISDIR')
      throw refusal(
        'no-plan',
        shownPath(file),
        isMissing(cause) ? 'There is no such file.' : 'It is a folder.',
        cause,
      );
    throw refusal('bad-plan', shownPath(file), `Cannot read the plan: ${systemCause(cause)}.`, cause);
  }
}

type Loaded = Pick<Migration, 'plan' | 'digest' | 'share'>;

export async function loadPlan(
  file: string,
  work: WorkOptions = {},
  only?: ReadonlySet<number>,
): Promise<Loaded> {
  const reader = new PlanReader(shownPath(file), only);
  const digest = await readPlan(file, reader, work);
  return { plan: reader.finish(), digest };
}

/** Reads in full only the shard's own lines, if they are enough. */
async function loadShare(file: string, shard: Shard, work: WorkOptions): Promise<Loaded> {
  const outline = new Outline();
  const digest = await readPlan(file, outline, work);
  const { subjects, lines } = outline.deal(shard);
  async function load(only?: ReadonlySet<number>): Promise<Plan> {
    const loaded = await loadPlan(file, work, only);
    if (loaded.digest !== digest)
      throw refusal('bad-plan', shownPath(file), 'It changed while it was being read.');
    return loaded.plan;
  }
  const share = { ...shard, subjects, outline };
  const part = outline.isPlain ? await load(lines) : undefined;
  if (
    !part ||
    part.operations.placements.flatMap(originsOf).find((source) => !part.operations.transferOf(source))
  )
    return { plan: await load(), digest, share };
  return { plan: part, digest, share: { ...share, readWholePlan: () => load() } };
}

interface Opening extends WorkOptions {
  shard?: Shard | undefined;
  /** The user's word on where the output's archive is. */
  archive?: string | undefined;
  /** False lets the archive be gone, as it is once the lab has deleted it. */
  needsArchive?: boolean;
}

export async function isFolder(file: string): Promise<boolean> {
  return (await fileCalls.stat(file).catch(() => undefined))?.isDirectory() === true;
}

/** Reads a plan, and finds its archive and output. */
export async function openMigration(
  file: string,
  { archive: named, needsArchive = true, shard, ...work }: Opening = {},
): Promise<Migration> {
  const { plan, digest, share } = await (shard ? loadShare(file, shard, work) : loadPlan(file, work));
  const folder = await planFolder(file);
  const [from, to] = [path.resolve(folder, plan.header.archive), path.resolve(folder, plan.header.out)];
  const isGone = named === undefined && !needsArchive && !(await fileCalls.lstat(from));
  const archive = isGone ? await futureRealPath(from) : await locateArchive(named ?? from);
  const out = isGone ? await futureRealPath(to) : await locateOutput(to, archive);
  const inside = isWithin(archive, out) ? `${relativePath(archive, out)}/` : undefined;
  const taken = inside && plan.operations.find(({ source }) => source?.startsWith(inside));
  if (taken) throw refusal('bad-plan', shownPath(file), `It takes ${taken.source ?? ''} from the output.`);
  return {
    plan,
    digest,
    share,
    archive,
    out,
    planFile: await futureRealPath(file),
    isArchiveConfirmed: named !== undefined,
  };
}

/** The archive that an output's journals know, wherever the output has been moved to. */
async function archiveOf(out: string, history: History, run: Run): Promise<string> {
  const [beside = '', former = ''] = await placesOfArchive(run, out);
  // A copy of the output must not empty itself into the archive of the original.
  const isCopy = beside !== former && (await isFolder(path.join(run.landmarks?.out ?? '', STATE_FOLDER)));
  for (const archive of isCopy ? [] : [former, beside]) {
    if (
      !(await isFolder(archive)) ||
      (await doubtAboutArchive({ archive, out }, history, { mustBeSure: true }))
    )
      continue;
    // Version 1 recorded only the way from the output.
    if (run.landmarks ?? (!leadsAnywhere(run) || (await holdsSources(archive, history)))) return archive;
    throw new Refusal([
      unknownArchive({ out }, `Its journal does not tell whether ${shownPath(archive)} is its archive.`),
    ]);
  }
  return locateArchive(beside);
}

/** The folders of a plan, or of an output. Its journals know their archive, so a lost plan does not bar an undo. */
export async function openSite(planOrOutput: string, named?: string): Promise<Site> {
  const isArchiveConfirmed = named !== undefined;
  if (!(await isFolder(planOrOutput))) {
    const { archive, out } = await openMigration(planOrOutput, { archive: named });
    return { archive, out, isArchiveConfirmed };
  }
  const out = await futureRealPath(planOrOutput);
  const history = await readHistory(out);
  const last = history.runs.at(-1);
  if (!last) throw refusal('not-applied', shownPath(out), 'It has no journal.');
  const archive = isArchiveConfirmed ? await locateArchive(named) : await archiveOf(out, history, last);
  return { archive, out, isArchiveConfirmed };
}
