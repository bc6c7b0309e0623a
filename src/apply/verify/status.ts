import type { Mode } from '../../plan-file/choices.js';
import type { Placement } from '../../plan-file/operations.js';
import { recipeOf } from '../../plan-file/recipes.js';
import { forEach, type WorkOptions } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import { readHistory } from '../journal/history.js';
import { readClaims } from '../journal/lock.js';
import { manifestOf } from '../journal/manifest.js';
import type { Migration } from '../journal/workspace.js';
import { Standings } from '../standing/standings.js';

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
  const standings = new Standings({ ...migration, history, disk: realDisk, work, depth: 'times' });
  const [done, pending] = [
    { files: 0, bytes: 0 },
    { files: 0, bytes: 0 },
  ];
  let edited = 0;
  async function isDone(operation: Placement): Promise<boolean> {
    const entry = standings.recordOf(operation);
    if (
      !standings.mayExist(operation) ||
      (entry && (!entry.done || entry.intent.target !== operation.target))
    )
      return false;
    const { state, shared } = await standings.of(operation);
    if (state !== 'edited') return state === 'done';
    const isCurrent = shared ?? [entry?.intent.recipe, entry?.proposed].includes(recipeOf(operation, plan));
    if (isCurrent || operation.op === 'transfer') edited++;
    return !!isCurrent || operation.op === 'transfer';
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
