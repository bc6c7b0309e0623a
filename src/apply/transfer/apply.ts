import path from 'node:path';
import { errorsIn, finding, Refusal, type Finding } from '../../findings/finding.js';
import { placementsOf, STATE_FOLDER, type Placement } from '../../plan-file/operations.js';
import { operationsOf, type Shard } from '../../plan-file/shards.js';
import { sortedBy, sum } from '../../support/collections.js';
import { below, shownPath } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import { isWorthThreads, warmThreads } from '../../support/threads.js';
import { plural } from '../../support/words.js';
import { job as createJob } from '../disk/create-job.js';
import { realDisk } from '../disk/disk.js';
import { flushFindings } from '../disk/flusher.js';
import { Folders } from '../disk/folders.js';
import { commit } from '../journal/commit.js';
import { readHistory } from '../journal/history.js';
import { foundListOf, manifestOf } from '../journal/manifest.js';
import { pruneArchive } from '../journal/tidy.js';
import {
  withWorkspace,
  type Migration,
  type Outlook,
  type RunOptions,
  type Workspace,
} from '../journal/workspace.js';
import { listOutput } from '../standing/presence.js';
import { emptyAgenda } from './agenda.js';
import { execute, type Execution } from './execute.js';
import { addChecksums } from './late-checksums.js';
import { preflight } from './preflight.js';
import { rearrange } from './rearrange.js';
import { bytesOf } from './steps.js';

export interface ApplyOptions extends RunOptions {
  shard?: Shard | undefined;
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
async function noteFound({ plan, planFile, out, history, work }: Outlook): Promise<void> {
  if (history.entries.size > 0) return;
  const { files } = await listOutput(out, planFile ? [planFile] : [], work);
  // Another shard may have begun.
  const ofSubjects = new Set(
    files.length > 0 ? placementsOf(plan).map(({ subject, target }) => subject && target) : [],
  );
  for (const { path: target } of files.filter((file) => !ofSubjects.has(file.path))) {
    history.note({ event: 'found', target });
    history.unrecorded.push({ event: 'found', target });
  }
}

/** The manifest comes last, for it lists all the others. */
async function writeRecords(context: Migration & Execution): Promise<void> {
  const quiet = { ...context, work: { ...context.work, progress: undefined } };
  for (const operation of [...foundListOf(context.history), manifestOf(context.plan, context.history)]) {
    const agenda = emptyAgenda(quiet);
    await agenda.take(operation);
    if (agenda.refusals.length > 0) throw new Refusal(agenda.refusals);
    await commit({ events: agenda.refreshed }, quiet);
    await execute(
      [...agenda.steps, ...agenda.fresh.map(() => agenda.builder.written('create', operation))],
      quiet,
    );
  }
}

/** A run that was killed at its very end has left nothing to do but the flush of its journal. */
async function flushJournals({ journal, history, flusher, out }: Workspace): Promise<void> {
  await journal.close();
  for (const name of history.journals) flusher.addFile(path.join(out, STATE_FOLDER, name));
  await flusher.flush();
}

/** An output that cannot even hold the lock is refused together with whatever else is wrong. */
async function checkOutputWritable(
  migration: Migration,
  operations: Placement[],
  options: ApplyOptions,
): Promise<void> {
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
  const history = await readHistory(migration.out);
  await preflight(operations, { ...migration, disk, history, work: options }, { isLocked: false });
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

/** Carries out a plan, or whatever earlier runs have left of it. */
export async function applyMigration(migration: Migration, options: ApplyOptions = {}): Promise<ApplyResult> {
  const { shard, checksums } = options;
  checkApplicable(migration);
  const operations = operationsOf(migration.plan, shard);
  const size = {
    files: operations.length,
    bytes: sum(operations, (each) => ('size' in each ? each.size : 0)),
  };
  if (isWorthThreads(size, options)) warmThreads(createJob);
  await checkOutputWritable(migration, operations, options);
  const scope = shard && `${shard.index}of${shard.count}-${migration.digest.slice(0, 12)}`;
  return withWorkspace(migration, { ...options, command: 'apply', scope }, async (workspace) => {
    const isShard = shard !== undefined;
    await noteFound(workspace);
    const agenda = await preflight(operations, workspace, { isShard });
    const { steps, renames, refreshed } = agenda;
    const context = {
      ...workspace,
      checksums: checksums !== false,
      warnings: isShard ? [] : agenda.warnings,
    };
    for (const event of refreshed)
      if (event.event === 'done') workspace.flusher.addFile(below(migration.out, event.target));
    await commit({ events: refreshed }, workspace);
    if ((checksums === true || options.acceptTimes) && !isShard)
      await addChecksums(context, options.acceptTimes);
    await rearrange(agenda, workspace, { isShard });
    await execute(steps, context);
    if (!isShard) {
      await pruneArchive(workspace);
      await writeRecords(context);
    }
    await (isShard ? workspace.flusher.flush() : flushJournals(workspace));
    const findings = [
      ...sortedBy(context.warnings, (each) => each.path),
      ...flushFindings(workspace.flusher),
    ];
    const placed = steps.flatMap(({ kind, intent }) => (kind === 'propose' ? [] : intent.target));
    const written =
      renames.length > 0 ? new Set([...placed, ...renames.map(({ target }) => target)]).size : placed.length;
    return { written, bytes: bytesOf(steps), alreadyDone: operations.length - written, findings };
  });
}
