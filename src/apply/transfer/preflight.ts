import { finding, Refusal, type Finding } from '../../findings/finding.js';
import { MANIFEST, type Placement, type Transfer } from '../../plan-file/operations.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { below, shownPath } from '../../support/paths.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { formatBytes } from '../../support/words.js';
import { asTask, forEach } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import type { Attributes } from '../disk/files.js';
import { transferRecipe } from '../../plan-file/identity.js';
import { reviewLeftovers, type Leftovers } from './leftovers.js';
import { job } from './source-job.js';
import { StepFinder, type Step } from './steps.js';
import type { Outlook } from '../journal/workspace.js';

export interface Agenda extends Omit<Leftovers, 'refusals'> {
  /** With renames to do first, these are incomplete. */
  steps: Step[];
}

/** What a file takes beyond its bytes: its last block, its name, and its lines in the journal and manifest. */
const OVERHEAD_BYTES = 4096;

async function checkRoom(steps: readonly Step[], context: Outlook, finder: StepFinder): Promise<Finding[]> {
  const { archiveFolders, outFolders } = finder;
  const refusals: Finding[] = [];
  const needs = new Map<number, { folder: string; bytes: number }>();
  await forEach(steps, context.work, async ({ kind, intent: { method, source = '', target }, bytes }) => {
    const to = await outFolders.above(target);
    const from = method === 'move' || method === 'hardlink' ? await archiveFolders.above(source) : undefined;
    for (const folder of method === 'move' && from ? [to, from] : [to]) {
      const cause = await outFolders.whyNotWritable(folder);
      if (cause)
        refusals.push(
          finding('no-permission', shownPath(folder.nearest), `Cannot change the folder: ${cause}.`),
        );
    }
    if (kind === 'finish') return;
    const staysOnDevice = method === 'symlink' || from?.device === to.device;
    if (method === 'hardlink' && !staysOnDevice)
      refusals.push(finding('cannot-link', source, 'A hard link cannot lead to another device.'));
    const need = needs.get(to.device) ?? { folder: to.nearest, bytes: 0 };
    need.bytes += staysOnDevice ? 512 : OVERHEAD_BYTES + bytes;
    needs.set(to.device, need);
  });
  for (const { folder, bytes } of needs.values()) {
    const free = (await context.disk.freeBytes(folder)) ?? Infinity;
    if (free < bytes)
      refusals.push(
        finding(
          'no-space',
          shownPath(folder),
          `It needs ${formatBytes(bytes)}, and ${formatBytes(free)} are free.`,
        ),
      );
  }
  return refusals;
}

/** The sources of many new transfers are read in threads, while this one looks at their targets. */
function checkEach(
  operations: readonly Placement[],
  { archive, history, disk, work }: Outlook,
  check: (operation: Placement, seen?: Attributes) => Promise<void>,
): Promise<void> {
  const isNew = (each: Placement): each is Transfer =>
    each.op === 'transfer' && !each.linked && !history.entries.has(each.target);
  const items = operations.filter(isNew);
  const inputOf = (each: Transfer): [string, string] => [below(archive, each.source), transferRecipe(each)];
  return asTask({ name: 'Checking', files: operations.length }, work, async () => {
    if (disk !== realDisk || !isWorthThreads({ files: items.length }, work))
      return forEach(operations, work, check);
    const outcomes = await Promise.allSettled([
      forEachInThreads({ job, items, inputOf, done: check }, work),
      forEach(
        operations.filter((each) => !isNew(each)),
        work,
        check,
      ),
    ]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  });
}

/** Finds what is left to do, and refuses with every obstacle before anything is written. */
export async function preflight(operations: readonly Placement[], context: Outlook): Promise<Agenda> {
  const finder = new StepFinder({ ...context, files: { checksum: (file) => context.files.checksum(file) } });
  const { refusals, ...leftovers } = await reviewLeftovers(context, finder);
  const agenda: Agenda = { ...leftovers, steps: [] };
  const renamed = new Set(agenda.renames.flatMap(({ from, target }) => [from, target]));
  const items = operations.filter(({ target }) => !renamed.has(target));
  await checkEach(items, context, async (operation, seen) => {
    const step = await finder.stepFor(operation, seen);
    if (step && 'code' in step) refusals.push(step);
    else if (step) agenda.steps.push(step);
    context.work.progress?.advance({ files: 1 });
  });
  if (!context.history.entries.has(MANIFEST) && (await finder.outFolders.lstat(MANIFEST))) {
    refusals.push(
      finding('target-exists', MANIFEST, 'Something that this migration did not write is already there.'),
    );
  }
  // A plan that leaves out a migrated file also leaves out its conversions; the first says it all.
  const isOtherPlan = refusals.some(({ code }) => code === 'other-migration');
  const all = [
    ...refusals.filter(({ code }) => !isOtherPlan || code !== 'last-copy'),
    ...(await checkRoom(agenda.steps, context, finder)),
  ];
  const distinct = sortedBy(
    groupBy(all, ({ code, path }) => `${code}\0${path}`),
    ([key]) => key,
  ).map(([, [first]]) => first);
  if (distinct.length > 0) throw new Refusal(distinct);
  return { ...agenda, steps: sortedBy(agenda.steps, ({ intent }) => intent.target) };
}
