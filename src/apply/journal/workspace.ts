import path from 'node:path';
import { refusal } from '../../findings/finding.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import type { Outline, Shard } from '../../plan-file/shards.js';
import { relativePath, shownPath } from '../../support/paths.js';
import { errorCode, isSystemError, systemCause } from '../../support/system-errors.js';
import type { WorkOptions } from '../../support/work.js';
import { realDisk, removeIfEmpty, type Disk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { Flusher } from '../disk/flusher.js';
import { readHistory, shardLabel, type History } from './history.js';
import type { Run } from './journal-format.js';
import { Journal } from './journal.js';
import { admitArchive, type Site } from './known-archive.js';
import { acquireLock } from './lock.js';

/** One shard's part of a migration. */
export interface Share extends Shard {
  /** Of the whole plan. */
  outline: Outline;
  subjects: ReadonlySet<string>;
  /** Present while the migration's plan has only the operations of those subjects. */
  readWholePlan?: (() => Promise<Plan>) | undefined;
}

export interface Migration extends Site {
  plan: Plan;
  share?: Share | undefined;
  /** The sha256 of the plan file. */
  digest: string;
  /** The plan file's real path. It may lie in the output. */
  planFile?: string;
}

export interface RunOptions extends WorkOptions {
  disk?: Disk;
}

/** What a run has while it holds the lock. */
export interface Workspace extends Site {
  disk: Disk;
  files: Files;
  flusher: Flusher;
  history: History;
  journal: Journal;
  work: WorkOptions;
}

/** What apply knows before it writes. */
export type Outlook = Migration & Pick<Workspace, 'disk' | 'history' | 'work'>;

/** Turns a failure of the disk into a refusal that names the file. Anything else passes through. */
export function asRefusal(error: unknown, file: string): unknown {
  // By name, because an error from another thread has lost its class.
  if (error instanceof Error && error.name === 'StepError')
    return refusal('io-error', file, error.message, error);
  if (!isSystemError(error)) return error;
  const code = errorCode(error) === 'EEXIST' ? 'target-exists' : 'io-error';
  return refusal(code, file, `Stopped here: ${systemCause(error)}.`, error);
}

/** Locks the output, then reads its history. A run that leaves no journal leaves no folder either. */
export async function withWorkspace<S extends Site, T>(
  site: S,
  options: RunOptions & { command: Run['command']; scope?: string | undefined; alone?: string | undefined },
  run: (workspace: S & Workspace) => Promise<T>,
): Promise<T> {
  const { disk = realDisk, command, scope = 'all' } = options;
  const { out, archive } = site;
  const state = path.join(out, STATE_FOLDER);
  try {
    let madeOutput = !(await disk.lstat(out));
    if ((await disk.lstat(state))?.isDirectory() === false)
      throw refusal('unsafe-path', shownPath(state), 'It is not a real folder.');
    const lock = await acquireLock(disk, out, scope);
    let history: History | undefined;
    try {
      const label = scope === 'all' ? command : shardLabel(scope);
      history = await readHistory(out, options, options.alone);
      // Only undo writes into the archive.
      const landmarks = await admitArchive(site, history, {
        mustBeSure: command === 'undo' && !!history.transfers.find(({ method }) => method === 'move'),
      });
      const journal = new Journal(history, {
        disk,
        out,
        label,
        run: { command, archive: relativePath(out, archive), landmarks, madeOutput },
      });
      madeOutput ||= history.runs.some((earlier) => earlier.madeOutput);
      const work = {
        ...options,
        signal: AbortSignal.any([lock.signal, ...(options.signal ? [options.signal] : [])]),
      };
      const [files, flusher] = [new Files(disk, work), new Flusher(disk, out, work)];
      const workspace = { ...site, disk, history, journal, work, files, flusher };
      if (site.isArchiveConfirmed && history.entries.size > 0) await journal.open();
      const result = await run(workspace).catch(async (error: unknown) => {
        // The first failure is the one to report; what the journal misses is found on the disk next time.
        await journal.close().catch(() => undefined);
        throw error;
      });
      await journal.close();
      return result;
    } finally {
      await lock.release();
      if (history?.journals.length === 0 && (await removeIfEmpty(disk, state)) && madeOutput)
        await removeIfEmpty(disk, out);
    }
  } catch (error) {
    throw asRefusal(error, shownPath(out));
  }
}
