import path from 'node:path';
import { refusal } from '../../findings/finding.js';
import type { Plan } from '../../plan-file/operation-list.js';
import { STATE_FOLDER } from '../../plan-file/operations.js';
import type { Shard } from '../../plan-file/shards.js';
import { relativePath, shownPath } from '../../support/paths.js';
import { Readership, type Readers } from '../../support/readers.js';
import { errorCode, isOutOfRoom, isSystemError, systemCause } from '../../support/system-errors.js';
import type { WorkOptions } from '../../support/work.js';
import { realDisk, removeIfEmpty, type Disk } from '../disk/disk.js';
import { Files } from '../disk/files.js';
import { Flusher } from '../disk/flusher.js';
import type { History } from './history.js';
import { readHistory, shardLabel } from './read-history.js';
import type { Run } from './journal-format.js';
import { Journal } from './journal.js';
import { admitArchive, type Site } from './known-archive.js';
import { acquireLock, goWithoutLock } from './lock.js';

/** One shard's part of a migration. */
export interface Share extends Shard {
  subjects: ReadonlySet<string>;
}

/** The absolute paths of the lab's own mappings and tables that a plan names. */
export interface InputFiles {
  mappings: string[];
  tables: string[];
}

export interface Migration extends Site {
  plan: Plan;
  share?: Share | undefined;
  /** The sha256 of the plan file. */
  digest: string;
  /** The plan file's real path. It may lie in the output. */
  planFile?: string;
  inputFiles?: InputFiles;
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
  /** This run has made the output's folder. */
  madeOutput: boolean;
}

/** What apply knows before it writes. */
export type RunContext = Omit<Migration, 'digest'> & Pick<Workspace, 'disk' | 'history' | 'work'>;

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
  options: RunOptions & { command: Run['command']; scope?: string | undefined },
  run: (workspace: S & Workspace) => Promise<T>,
): Promise<T> {
  const { disk = realDisk, command, scope = 'all' } = options;
  const { out, archive } = site;
  // Undo is the way to free a full disk, so it must need no room. The disk itself shows how far it has got.
  const isUndo = command === 'undo';
  const state = path.join(out, STATE_FOLDER);
  try {
    const madeOutput = !(await disk.lstat(out));
    if (madeOutput) {
      const readers = await new Readership(archive, out).ofFolder(archive);
      const onlyOutput = (folder: string): Readers | undefined => (folder === out ? readers : undefined);
      await new Files(disk, {}, onlyOutput).ensureFolderOf(state);
    }
    if ((await disk.lstat(state))?.isDirectory() === false)
      throw refusal('unsafe-path', shownPath(state), 'It is not a real folder.');
    const lock = await acquireLock(disk, out, scope).catch((error: unknown) => {
      if (isUndo && isOutOfRoom(error)) return goWithoutLock(out);
      throw error;
    });
    let history: History | undefined;
    let isOutputOurs = madeOutput;
    try {
      const label = scope === 'all' ? command : shardLabel(scope);
      history = await readHistory(out, options, options.scope);
      // Only undo writes into the archive.
      const landmarks = await admitArchive(site, history, {
        mustBeSure: isUndo && !!history.transfers.find(({ method }) => method === 'move'),
      });
      const journal = new Journal(history, {
        disk,
        out,
        label,
        isOptional: isUndo,
        run: { command, archive: relativePath(out, archive), landmarks, madeOutput },
      });
      isOutputOurs ||= history.runs.some((earlier) => earlier.madeOutput);
      const work = {
        ...options,
        signal: AbortSignal.any([lock.signal, ...(options.signal ? [options.signal] : [])]),
      };
      const [files, flusher] = [new Files(disk, work), new Flusher(disk, out, work)];
      const workspace = { ...site, disk, history, journal, work, files, flusher, madeOutput };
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
      if (history?.journals.length === 0 && (await removeIfEmpty(disk, state)) && isOutputOurs)
        await removeIfEmpty(disk, out);
    }
  } catch (error) {
    throw asRefusal(error, shownPath(out));
  }
}
