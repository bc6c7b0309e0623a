import { finding, Refusal, type Finding } from '../findings/finding.js';
import { MANIFEST, type Placement } from '../plan/operations.js';
import { groupBy, sortedBy } from '../support/collections.js';
import { shownPath } from '../support/paths.js';
import { formatBytes } from '../support/words.js';
import { forEach, runTask } from '../support/work.js';
import { reviewLeftovers, type Leftovers } from './leftovers.js';
import { StepFinder, type Step } from './steps.js';
import type { Workspace } from './workspace.js';

export interface Agenda extends Omit<Leftovers, 'refusals'> {
  /** With renames to do first, these are incomplete. */
  steps: Step[];
}

type Context = Omit<Workspace, 'journal'>;

/** What a file takes beyond its bytes: its last block, its name, and its lines in the journal and manifest. */
const OVERHEAD_BYTES = 4096;

async function checkRoom(steps: readonly Step[], context: Context, finder: StepFinder): Promise<Finding[]> {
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

/** Finds what is left to do, and refuses with every obstacle before anything is written. */
export async function preflight(operations: readonly Placement[], context: Context): Promise<Agenda> {
  const finder = new StepFinder({ ...context, files: { checksum: (file) => context.files.checksum(file) } });
  const { refusals, ...leftovers } = await reviewLeftovers(context, finder);
  const agenda: Agenda = { ...leftovers, steps: [] };
  const renamed = new Set(agenda.renames.flatMap(({ from, target }) => [from, target]));
  const items = operations.filter(({ target }) => !renamed.has(target));
  await runTask({ name: 'Checking', items }, context.work, async (operation) => {
    const step = await finder.stepFor(operation);
    if (step && 'code' in step) refusals.push(step);
    else if (step) agenda.steps.push(step);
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
