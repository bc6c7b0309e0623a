import { createHash } from 'node:crypto';
import path from 'node:path';
import { mayBeAnyFolder } from '../apply/decide/version-1.js';
import type { History } from '../apply/journal/history.js';
import { readHistory } from '../apply/journal/read-history.js';
import type { Run } from '../apply/journal/journal-format.js';
import { doubtAboutArchive, placesOfArchive, unknownArchive } from '../apply/journal/known-archive.js';
import type { Migration } from '../apply/journal/workspace.js';
import type { UndoSite } from '../apply/undo/undo.js';
import { refusal, Refusal } from '../findings/finding.js';
import { readEnds } from '../formats/bytes/file-bytes.js';
import { packLines, readLines } from '../formats/bytes/lines.js';
import { replaceFile } from '../formats/bytes/replace-file.js';
import type { Plan } from '../plan-file/operation-list.js';
import { STATE_FOLDER } from '../plan-file/operations.js';
import { formatPlan, looksLikePlan, PlanReader } from '../plan-file/plan-file.js';
import { subjectsOfShard, type Shard } from '../plan-file/shards.js';
import { fileCalls } from '../support/file-calls.js';
import { isWithin, relativePath, shownPath } from '../support/paths.js';
import type { Readers } from '../support/readers.js';
import { futureRealPath } from '../support/real-path.js';
import { errorCode, isMissing, systemCause, unlessMissing } from '../support/system-errors.js';
import { asMinorTask, type WorkOptions } from '../support/work.js';
import { locateArchive, locateOutput } from './locations.js';
import { inputFilesOf } from './readers.js';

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

export function savePlan(plan: Plan, file: string, readers: Readers): Promise<void> {
  return replaceFile(file, packLines(formatPlan(plan)), readers);
}

/** Hands over the lines of a plan, and gives its digest. */
async function readPlan(file: string, reader: PlanReader, work: WorkOptions): Promise<string> {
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

export async function loadPlan(
  file: string,
  work: WorkOptions = {},
): Promise<Pick<Migration, 'plan' | 'digest'>> {
  const reader = new PlanReader(shownPath(file));
  const digest = await readPlan(file, reader, work);
  return { plan: reader.finish(), digest };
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
  const { plan, digest } = await loadPlan(file, work);
  const share = shard && { ...shard, subjects: subjectsOfShard(plan.operations, shard) };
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
    inputFiles: inputFilesOf(plan.header, folder),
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
    if (!(await mayBeAnyFolder(archive, run, history))) return archive;
    throw new Refusal([
      unknownArchive({ out }, `Its journal does not tell whether ${shownPath(archive)} is its archive.`),
    ]);
  }
  return locateArchive(beside);
}

/** The folders of a plan, or of an output. Its journals know their archive, so a lost plan does not bar an undo. */
export async function openSite(planOrOutput: string, named?: string): Promise<UndoSite> {
  const isArchiveConfirmed = named !== undefined;
  if (!(await isFolder(planOrOutput))) {
    const { archive, out, plan } = await openMigration(planOrOutput, { archive: named });
    return { archive, out, plan, isArchiveConfirmed };
  }
  const out = await futureRealPath(planOrOutput);
  const history = await readHistory(out);
  const last = history.runs.at(-1);
  if (!last) throw refusal('not-applied', shownPath(out), 'It has no journal.');
  const archive = isArchiveConfirmed ? await locateArchive(named) : await archiveOf(out, history, last);
  return { archive, out, isArchiveConfirmed };
}
