// Takes each operation of a run, and each file that an earlier run has left, through `observe` and `decide`.
import type { Planned } from '../../plan-file/identity.js';
import type { Placement } from '../../plan-file/operations.js';
import { below } from '../../support/paths.js';
import type { Counted, Sequence } from '../../support/sequence.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { asTask, forEach, runTask, sweep } from '../../support/work.js';
import type { Judged } from '../decide/observe.js';
import { job as sourceJob, type Seen } from '../decide/source-job.js';
import { realDisk } from '../disk/disk.js';
import type { RunContext } from '../journal/workspace.js';
import type { Agenda } from './agenda.js';

/** The operations, split by whether an earlier run has finished their file, or the lab may have a share in it. */
export async function splitOperations(
  operations: Sequence<Placement>,
  { observer }: Agenda,
  { plan, work }: RunContext,
): Promise<Record<'known' | 'fresh', Counted<Placement>>> {
  // A mark for each takes far less memory than two more lists.
  const isKnown = new Uint8Array(plan.operations.length);
  const counts = [0, 0];
  let position = 0;
  await sweep(operations, { signal: work.signal }, (operation) => {
    const mark = Number(
      operation.op === 'transfer' ? !!observer.entryOf(operation)?.done : observer.mayExist(operation),
    );
    isKnown[position++] = mark;
    counts[mark] = (counts[mark] ?? 0) + 1;
  });
  const marked = (mark: number): Counted<Placement> => ({
    length: counts[mark] ?? 0,
    *[Symbol.iterator]() {
      let at = 0;
      for (const operation of this.length > 0 ? operations : []) if (isKnown[at++] === mark) yield operation;
    },
  });
  return { known: marked(1), fresh: marked(0) };
}

export type Take = (operation: Placement, judged: Judged) => Promise<void> | void;

/** Settles the known operations, and adds the leftovers to the agenda. */
export async function settleKnown(
  known: Counted<Placement>,
  agenda: Agenda,
  context: RunContext,
  take: Take,
): Promise<void> {
  const { observer } = agenda;
  const work = context.history.entries.size > 0 ? context.work : { ...context.work, progress: undefined };
  await runTask({ name: 'Comparing', items: known }, work, async (operation) =>
    take(operation, await observer.settle(operation)),
  );
  await forEach(observer.leftovers(), context.work, async (entry) =>
    agenda.addLeftover(entry, await observer.settleLeftover(entry)),
  );
}

/** The sources of many new transfers are read in threads, while this one looks at their targets. */
export function settleFresh(
  items: Counted<Placement>,
  { observer }: Agenda,
  context: RunContext,
  take: Take,
): Promise<void> {
  const { archive, disk, work } = context;
  function inputOf(operation: Placement): [string, Planned] | undefined {
    if (operation.op !== 'transfer' || operation.linked) return undefined;
    const { source, size, fingerprint, sha256 } = operation;
    return [below(archive, source), { size, fingerprint, sha256 }];
  }
  async function done(operation: Placement, seen?: Seen): Promise<void> {
    await take(operation, await observer.settle(operation, seen));
    work.progress?.advance({ files: 1 });
  }
  return asTask({ name: 'Checking', files: items.length }, work, () =>
    disk === realDisk && isWorthThreads({ files: items.length }, work)
      ? forEachInThreads({ job: sourceJob, items, inputOf, done }, work)
      : forEach(items, work, done),
  );
}
