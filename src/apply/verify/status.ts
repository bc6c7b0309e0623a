import path from 'node:path';
import fs from 'fs-extra';
import type { Mode } from '../../plan-file/choices.js';
import { MANIFEST, placementsOf, type Placement } from '../../plan-file/operations.js';
import { nativePath } from '../../support/byte-names.js';
import { sum } from '../../support/collections.js';
import { readHistory } from '../journal/history.js';
import { readClaims } from '../journal/lock.js';
import { methodFor, recipeOf } from '../../plan-file/recipes.js';
import type { Migration } from '../journal/workspace.js';

export interface Status {
  state: 'not-started' | 'running' | 'incomplete' | 'undoing' | 'complete';
  mode: Mode;
  done: { files: number; bytes: number };
  pending: { files: number; bytes: number };
  running: { host: string; pid: number }[];
}

/** How far the journals say that a plan has got. It does not look at the files; `verify` does. */
export async function migrationStatus({ plan, archive, out }: Migration): Promise<Status> {
  const { entries, runs } = await readHistory(out);
  const { mode } = plan.header;
  const isDone = (operation: Placement): boolean => {
    const { intent, done, proposed } = entries.get(operation.target) ?? {};
    if (!done || !intent) return false;
    if (operation.op !== 'transfer') return [intent.recipe, proposed].includes(recipeOf(operation, plan));
    const wasOnlyCopied = methodFor(operation, mode) === 'move' && intent.method !== 'move';
    return (
      intent.source === operation.source &&
      !(wasOnlyCopied && fs.existsSync(nativePath(path.join(archive, operation.source))))
    );
  };
  const total = (operations: Placement[]): Status['done'] => ({
    files: operations.length,
    bytes: sum(operations, (operation) => ('size' in operation ? operation.size : 0)),
  });
  const placements = placementsOf(plan);
  const [done, pending] = [
    total(placements.filter(isDone)),
    total(placements.filter((operation) => !isDone(operation))),
  ];
  const running = (await readClaims(out, Date.now()))
    .filter(({ alive }) => alive)
    .map(({ host, pid }) => ({ host, pid }));
  let state: Status['state'] = pending.files === 0 && entries.get(MANIFEST)?.done ? 'complete' : 'incomplete';
  if (entries.size === 0) state = 'not-started';
  else if (runs.at(-1)?.command === 'undo') state = 'undoing';
  return { state: running.length > 0 ? 'running' : state, mode, done, pending, running };
}
