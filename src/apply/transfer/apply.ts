import path from 'node:path';
import { errorsIn, finding, Refusal, type Finding } from '../../findings/finding.js';
import { STATE_FOLDER, type Write } from '../../plan-file/operations.js';
import { batchesOf, sortedBy } from '../../support/collections.js';
import { below, shownPath } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import { isWorthThreads, warmThreads } from '../../support/threads.js';
import { plural } from '../../support/words.js';
import { job as createJob } from '../disk/create-job.js';
import { realDisk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { flushFindings, IN_MEMORY } from '../disk/flusher.js';
import { Folders } from '../disk/folders.js';
import { commit, COMMIT_BATCH } from '../journal/commit.js';
import { isEarlierVersion } from '../journal/history.js';
import { readHistory } from '../journal/read-history.js';
import { foundListOf, manifestOf } from '../journal/manifest.js';
import { scopeOf } from '../journal/share.js';
import { pruneArchive } from '../journal/tidy.js';
import {
  withWorkspace,
  type Migration,
  type RunContext,
  type RunOptions,
  type Workspace,
} from '../journal/workspace.js';
import { listOutput } from '../decide/presence.js';
import { upgradeVersion1 } from '../decide/version-1.js';
import { Agenda } from './agenda.js';
import { execute, type Execution } from './execute.js';
import { addChecksums } from './late-checksums.js';
import { preflight } from './preflight.js';
import type { Privacy } from './privacy.js';
import { rearrange } from './rearrange.js';

export interface ApplyOptions extends RunOptions {
  /** False leaves out the checksums of files that are moved by renaming; true adds those that earlier runs left out. */
  checksums?: boolean | undefined;
  /** Adds them also where a file's times leave open whether it has changed. */
  acceptTimes?: boolean | undefined;
}

export interface ApplyResult {
  /** Files that this run put in place, and the bytes of those that came from the archive. */
  written: number;
  bytes: number;
  /** Files of the plan that were in place already. */
  alreadyDone: number;
  findings: Finding[];
}

/** What is in the output before anything of ours is, was someone else's, and is never unexpected. */
async function noteFound(context: RunContext): Promise<void> {
  const { plan, planFile, out, history, work } = context;
  if (history.entries.size > 0) return;
  const { files } = await listOutput(out, planFile ? [planFile] : [], work);
  // Another shard may have begun.
  for (const { path: target } of files)
    if (plan.operations.placementAt(target)?.subject === undefined)
      history.noteUnrecorded({ event: 'found', target });
}

/** The manifest and the list beside it are decided on last, because their content depends on all other files. */
async function writeRecord(operation: Write, context: RunContext & Execution): Promise<void> {
  const quiet = { ...context, work: { ...context.work, progress: undefined } };
  const agenda = new Agenda(quiet);
  agenda.add(operation, await agenda.observer.settle(operation));
  const refusals = [...agenda.refusals, ...agenda.takenTargets];
  if (refusals.length > 0) throw new Refusal(refusals);
  await commit({ events: agenda.refreshed }, quiet);
  await execute(agenda.steps, quiet);
}

/** A run that was killed at its very end has left nothing to do but the flush of its journal. */
async function flushJournals({ journal, history, flusher, out }: Workspace): Promise<void> {
  await journal.close();
  for (const name of history.journals) flusher.addFile(path.join(out, STATE_FOLDER, name));
  await flusher.flush();
}

/** An output that cannot even hold the lock is refused together with whatever else is wrong. */
async function checkOutputWritable(migration: Migration, options: ApplyOptions): Promise<void> {
  const { disk = realDisk } = options;
  const folders = new Folders(disk, migration.out);
  const root = await folders.above('any').catch((error: unknown) => systemCause(error));
  const cause =
    typeof root === 'string'
      ? root
      : root.obstacle
        ? 'it is not a folder'
        : await folders.whyNotWritable(root);
  if (cause === undefined) return;
  const context = { ...migration, disk, history: await readHistory(migration.out), work: options };
  await upgradeVersion1(context);
  await preflight(context, { isLocked: false });
  throw new Refusal([finding('no-permission', shownPath(migration.out), `Cannot write there: ${cause}.`)]);
}

export function checkApplicable({ plan }: Pick<Migration, 'plan'>): void {
  const errors = errorsIn(plan.findings);
  if (errors.length > 0)
    throw new Refusal([
      ...errors,
      finding('plan-has-errors', 'plan', `It has ${plural(errors.length, 'error')}.`),
    ]);
}

/** Each file that is placed or renamed counts once. */
function countWritten({ steps, renames }: Agenda): number {
  const renamed = new Set(renames.filter((rename) => !isEarlierVersion(rename)).map(({ target }) => target));
  for (const { kind, intent } of renamed.size > 0 ? steps : [])
    if (kind !== 'propose') renamed.delete(intent.target);
  return steps.total('files') - steps.proposed.length + renamed.size;
}

/** Folders that exist already are narrowed only where nothing else can guard a file, or where this run has made the output. */
async function guardFolders(
  privacy: Privacy,
  { out, files, share, madeOutput }: Migration & Workspace,
): Promise<void> {
  for (const [folder, readers] of privacy.guards) await files.restrict(below(out, folder), readers);
  if (madeOutput && !share) await files.restrict(out, privacy.readersOfFolder(out) ?? 'everyone');
}

async function memoryFindings({ disk, archive, out }: Workspace): Promise<Finding[]> {
  const isAtRisk = (await disk.isInMemory(out)) && !(await disk.isInMemory(archive));
  return isAtRisk ? [finding('output-in-memory', shownPath(out), IN_MEMORY)] : [];
}

async function applyLocked(workspace: Migration & Workspace, options: ApplyOptions): Promise<ApplyResult> {
  const { plan, share, history, flusher, out, work } = workspace;
  const [{ checksums, acceptTimes }, isShard] = [options, share !== undefined];
  await upgradeVersion1(workspace);
  await noteFound(workspace);
  const { agenda, privacy } = await preflight(workspace);
  workspace.journal.readers = privacy.all;
  const files = new Files(workspace.disk, work, privacy.readersOfFolder);
  await guardFolders(privacy, { ...workspace, files });
  const { steps, refreshed } = agenda;
  const context = {
    ...workspace,
    files,
    privacy,
    checksums: checksums !== false,
    warnings: isShard ? [] : agenda.warnings,
  };
  for (const events of batchesOf(refreshed, { files: COMMIT_BATCH.files })) {
    for (const event of events) if (event.event === 'done') flusher.addFile(below(out, event.target));
    await commit({ events }, workspace);
  }
  await rearrange(agenda, context, { isShard });
  await execute(steps, context);
  if ((checksums === true || acceptTimes) && !isShard) await addChecksums(context, acceptTimes);
  if (!isShard) {
    await pruneArchive(workspace);
    // The manifest comes last, for it lists all the others.
    for (const list of foundListOf(history)) await writeRecord(list, context);
    await writeRecord(await manifestOf(plan, history, work), context);
  }
  await (isShard ? flusher.flush() : flushJournals(workspace));
  const written = countWritten(agenda);
  const findings = [
    ...sortedBy(context.warnings, (each) => each.path),
    ...flushFindings(flusher),
    ...(await memoryFindings(workspace)),
    ...(isShard || written === 0 ? [] : privacy.findings()),
  ];
  return { written, bytes: steps.total('bytes'), alreadyDone: agenda.operations - written, findings };
}

/** Carries out a plan or its share, or whatever earlier runs have left of that. */
export async function applyMigration(migration: Migration, options: ApplyOptions = {}): Promise<ApplyResult> {
  checkApplicable(migration);
  if (isWorthThreads({ files: migration.plan.operations.length }, options)) warmThreads(createJob);
  await checkOutputWritable(migration, options);
  return withWorkspace(migration, { ...options, command: 'apply', scope: scopeOf(migration) }, (workspace) =>
    applyLocked(workspace, options),
  );
}
