import path from 'node:path';
import { errorsIn, finding, Refusal, refusal, type Finding } from '../../findings/finding.js';
import type { Placement } from '../../plan-file/operations.js';
import { sum, unique } from '../../support/collections.js';
import { foldersAbove, shownPath } from '../../support/paths.js';
import { systemCause, unlessMissing } from '../../support/system-errors.js';
import { isWorthThreads, warmThreads } from '../../support/threads.js';
import { plural } from '../../support/words.js';
import { forEach, runTask } from '../../support/work.js';
import { job } from '../disk/create-job.js';
import { realDisk } from '../disk/disk.js';
import { execute, PROPOSED_FOLDER } from './execute.js';
import { Files } from '../disk/files.js';
import { Folders } from '../disk/folders.js';
import { readHistory } from '../journal/history.js';
import { addChecksums } from './late-checksums.js';
import { manifestOf } from '../journal/manifest.js';
import { preflight, type Agenda } from './preflight.js';
import { operationsOf, type Shard } from '../../plan-file/shards.js';
import { bytesOf, StepFinder, type Step } from './steps.js';
import { pruneArchive, removeEmptyFolders } from '../journal/tidy.js';
import {
  asRefusal,
  withWorkspace,
  type Migration,
  type RunOptions,
  type Workspace,
} from '../journal/workspace.js';

export interface ApplyOptions extends RunOptions {
  shard?: Shard | undefined;
  /** Reads files that this run or an earlier one moves by renaming, to record their checksums. */
  checksums?: boolean | undefined;
}

export interface ApplyResult {
  /** Files that this run put in place, and the bytes of those that came from the archive. */
  written: number;
  bytes: number;
  /** Files of the plan that were in place already. */
  alreadyDone: number;
  findings: Finding[];
}

async function runSteps(
  steps: readonly Step[],
  workspace: Workspace,
  checksums: boolean,
): Promise<Finding[]> {
  const { journal } = workspace;
  const context = { ...workspace, checksums };
  await journal.announce(steps.filter(({ kind }) => kind !== 'propose').map(({ intent }) => intent));
  // A conversion reads its source, which a transfer may move away.
  const phases: [string, Placement['op'][]][] = [
    ['Converting', ['convert', 'sidecar']],
    ['Transferring', ['transfer']],
    ['Writing metadata', ['write']],
  ];
  for (const [name, kinds] of phases) {
    const items = steps.filter(({ operation }) => kinds.includes(operation.op));
    await execute(name, items, context);
  }
  const proposals = steps.filter(({ kind }) => kind === 'propose');
  for (const {
    intent: { target, recipe },
  } of proposals)
    await journal.note({ event: 'proposed', target, recipe });
  return proposals.map(({ intent: { target } }) =>
    finding('edited-file', target, `It has been edited. The new version is ${PROPOSED_FOLDER}/${target}.`),
  );
}

/** Clears away what the plan no longer has, and gives transferred files the paths that it wants now. */
async function rearrange({ obsolete, renames }: Agenda, workspace: Workspace): Promise<void> {
  const { disk, files, journal, out, work } = workspace;
  const folders = new Folders(disk, out);
  await forEach(obsolete, work, async ({ intent: { target, method } }) => {
    if (!(await folders.above(target)).exists) return;
    await files.discardDraft(path.join(out, target));
    if (method === 'make' || method === 'symlink') await unlessMissing(disk.unlink(path.join(out, target)));
  });
  await removeEmptyFolders(
    out,
    unique(obsolete.flatMap(({ intent }) => foldersAbove(intent.target))),
    workspace,
  );
  await journal.announce([
    ...obsolete.map(({ intent: { target } }) => ({ event: 'gone' as const, target })),
    ...renames.map((rename) => ({ event: 'renaming' as const, ...rename })),
  ]);
  await runTask({ name: 'Renaming', items: renames }, work, async (rename) => {
    const [from, to] = [path.join(out, rename.from), path.join(out, rename.target)];
    try {
      await files.discardDraft(from);
      await files.ensureFolderOf(to);
      await files.renameIfFree(from, to);
    } catch (error) {
      throw asRefusal(error, rename.target);
    }
    await journal.note({ event: 'renamed', ...rename });
  });
  await removeEmptyFolders(out, unique([...workspace.history.renamedPaths].flatMap(foldersAbove)), workspace);
}

async function writeManifest(workspace: Migration & Workspace): Promise<Finding[]> {
  const step = await new StepFinder(workspace).stepFor(manifestOf(workspace.history));
  if (step && 'code' in step) throw new Refusal([step]);
  return step
    ? runSteps([step], { ...workspace, work: { ...workspace.work, progress: undefined } }, false)
    : [];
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
  await preflight(operations, {
    ...migration,
    disk,
    files: new Files(disk, options),
    history: await readHistory(migration.out),
    work: options,
  });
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
  const { shard, checksums = false } = options;
  checkApplicable(migration);
  const operations = operationsOf(migration.plan, shard);
  const size = {
    files: operations.length,
    bytes: sum(operations, (each) => ('size' in each ? each.size : 0)),
  };
  if (isWorthThreads(size, options)) warmThreads(job);
  await checkOutputWritable(migration, operations, options);
  const scope = shard && `${shard.index}of${shard.count}-${migration.digest.slice(0, 12)}`;
  return withWorkspace(migration, { ...options, command: 'apply', scope }, async (workspace) => {
    const agenda = await preflight(operations, workspace);
    const { renames, warnings } = agenda;
    if (shard && renames[0])
      throw refusal(
        'other-migration',
        renames[0].from,
        'This plan renames it, which only an apply without --shard does.',
      );
    if (!shard) await rearrange(agenda, workspace);
    const { steps } = renames.length > 0 ? await preflight(operations, workspace) : agenda;
    const findings = await runSteps(steps, workspace, checksums);
    const written = steps.length - findings.length + renames.length;
    if (!shard) {
      await pruneArchive(workspace);
      for (const each of checksums ? await addChecksums(workspace) : []) findings.push(each);
      findings.push(...warnings, ...(await writeManifest(workspace)));
    }
    return { written, bytes: bytesOf(steps), alreadyDone: operations.length - written, findings };
  });
}
