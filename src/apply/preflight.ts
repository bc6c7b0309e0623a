import { finding, Refusal, type Finding } from '../findings/finding.js';
import { keptPath, MANIFEST, placementsOf, textOf, type Placement } from '../plan/operations.js';
import { groupBy, sortedBy, sum } from '../support/collections.js';
import { shownPath } from '../support/paths.js';
import { formatBytes } from '../support/words.js';
import { forEach, runTask } from '../support/work.js';
import type { Entry } from './history.js';
import { differenceFrom } from './recognise.js';
import { StepFinder, type Step } from './steps.js';
import type { Workspace } from './workspace.js';

export interface Agenda {
  steps: Step[];
  /** Made files that the plan no longer has, and entries whose files are gone. */
  obsolete: Entry[];
  warnings: Finding[];
}

type Context = Omit<Workspace, 'journal'>;

/** What a file takes beyond its bytes: its last block, its name, and its lines in the journal and manifest. */
const OVERHEAD_BYTES = 4096;

/** Sorts out what earlier runs wrote and this plan does not mention. */
async function reviewLeftovers(
  context: Context,
  finder: StepFinder,
  { obsolete, warnings }: Agenda,
  refusals: Finding[],
): Promise<void> {
  const placements = placementsOf(context.plan);
  const targets = new Set([MANIFEST, ...placements.map(({ target }) => target)]);
  const sources = new Set(placements.map(({ source }) => source));
  const leftovers = [...context.history.entries.values()].filter(({ intent }) => !targets.has(intent.target));
  await forEach(leftovers, context.work, async (entry) => {
    const { target, source, method } = entry.intent;
    const stats = await finder.outFolders.lstat(target);
    if (!stats) {
      obsolete.push(entry);
      if (entry.done && method !== 'make')
        warnings.push(
          finding('file-dropped', target, 'It is gone from the output, and the plan no longer has it.'),
        );
    } else if (method === 'make') {
      if (!(await differenceFrom(entry, stats, context))) obsolete.push(entry);
      else
        warnings.push(
          finding('edited-file', target, 'The plan no longer has this file, but it has been edited.'),
        );
    } else if (target !== keptPath(source ?? '') || !sources.has(source)) {
      // A file that was kept and now has a rule is simply in both places.
      refusals.push(
        finding(
          'other-migration',
          target,
          `An earlier plan put ${source ?? ''} here, and this one does not.`,
        ),
      );
    }
  });
}

async function checkRoom(steps: readonly Step[], context: Context, finder: StepFinder): Promise<Finding[]> {
  const { archiveFolders, outFolders } = finder;
  const refusals: Finding[] = [];
  const needs = new Map<number, { folder: string; bytes: number }>();
  await forEach(
    steps,
    context.work,
    async ({ kind, operation, intent: { method, source = '', target }, bytes }) => {
      const to = await outFolders.above(target);
      const from =
        method === 'move' || method === 'hardlink' ? await archiveFolders.above(source) : undefined;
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
      need.bytes += staysOnDevice
        ? 512
        : OVERHEAD_BYTES + (operation.op === 'write' ? textOf(operation).length : bytes);
      needs.set(to.device, need);
    },
  );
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
  const agenda: Agenda = { steps: [], obsolete: [], warnings: [] };
  const refusals: Finding[] = [];
  await runTask({ name: 'Checking', items: operations }, context.work, async (operation) => {
    const step = await finder.stepFor(operation);
    if (step && 'code' in step) refusals.push(step);
    else if (step) agenda.steps.push(step);
  });
  if (!context.history.entries.has(MANIFEST) && (await finder.outFolders.lstat(MANIFEST))) {
    refusals.push(
      finding('target-exists', MANIFEST, 'Something that this migration did not write is already there.'),
    );
  }
  await reviewLeftovers(context, finder, agenda, refusals);
  const all = [...refusals, ...(await checkRoom(agenda.steps, context, finder))];
  const distinct = sortedBy(
    groupBy(all, ({ code, path }) => `${code}\0${path}`),
    ([key]) => key,
  ).map(([, [first]]) => first);
  if (distinct.length > 0) throw new Refusal(distinct);
  return { ...agenda, steps: sortedBy(agenda.steps, ({ intent }) => intent.target) };
}

export function bytesOf(steps: readonly Step[]): number {
  return sum(steps, ({ operation, bytes }) => (operation.op === 'transfer' ? bytes : 0));
}
