import type { Mode } from '../../plan-file/choices.js';
import type { Placement } from '../../plan-file/operations.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import { readHistory } from '../journal/read-history.js';
import { readClaims } from '../journal/lock.js';
import { manifestOf } from '../journal/manifest.js';
import type { Migration } from '../journal/workspace.js';
import { Observer } from '../decide/observe.js';
import { upgradeVersion1 } from '../decide/version-1.js';

export interface Status {
  state: 'not-started' | 'running' | 'incomplete' | 'undoing' | 'complete';
  mode: Mode;
  done: { files: number; bytes: number };
  pending: { files: number; bytes: number };
  /** Those that are done, but have been edited since. */
  edited: number;
  running: { host: string; pid: number }[];
}

/** How far a plan has got. It reads only files whose size or time is not the recorded one; `verify` reads them all. */
export async function migrationStatus(migration: Migration, work: WorkOptions = {}): Promise<Status> {
  const { plan, out } = migration;
  const history = await readHistory(out, work);
  const context = { ...migration, history, disk: realDisk, work };
  await upgradeVersion1(context);
  const observer = new Observer({ ...context, depth: 'times' });
  const done = { files: 0, bytes: 0 };
  const pending = { files: 0, bytes: 0 };
  let edited = 0;
  async function isDone(operation: Placement): Promise<boolean> {
    // What is not on record as done is pending whatever the disk holds, so it need not be read.
    const entry = observer.entryOf(operation);
    if (entry ? !entry.done : !observer.mayExist(operation)) return false;
    const { decision } = await observer.report(operation);
    if ((decision.kind !== 'nothing' && decision.kind !== 'keep-edit') || decision.renames) return false;
    if (decision.kind === 'keep-edit') edited++;
    return true;
  }
  await forEach(plan.operations.placements, work, async (operation) => {
    const total = (await isDone(operation)) ? done : pending;
    total.files++;
    total.bytes += 'size' in operation ? operation.size : 0;
  });
  const running = (await readClaims(out, Date.now()))
    .filter(({ alive }) => alive)
    .map(({ host, pid }) => ({ host, pid }));
  let state: Status['state'] =
    pending.files === 0 && (await isDone(await manifestOf(plan, history, work))) ? 'complete' : 'incomplete';
  if (history.entries.size === 0) state = 'not-started';
  else if (history.runs.at(-1)?.command === 'undo') state = 'undoing';
  return {
    state: running.length > 0 ? 'running' : state,
    mode: plan.header.mode,
    done,
    pending,
    edited,
    running,
  };
}
