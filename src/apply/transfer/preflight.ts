import { finding, Refusal, type Finding } from '../../findings/finding.js';
import { transferRecipe } from '../../plan-file/identity.js';
import { FOUND_LIST, MANIFEST, type Placement } from '../../plan-file/operations.js';
import { decodeName } from '../../support/byte-names.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { baseName, below, folderOf, foldersAbove } from '../../support/paths.js';
import { Sequence } from '../../support/sequence.js';
import { systemCause } from '../../support/system-errors.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { asTask, forEach } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import { ownOperations } from '../journal/share.js';
import type { Outlook, Share } from '../journal/workspace.js';
import { drawUpAgenda, type Agenda } from './agenda.js';
import { Room } from './room.js';
import { job as sourceJob, type Seen } from './source-job.js';
import type { Step } from './steps.js';
import { folded, Trial } from './trial.js';

/** Tells whether a new file's path is free, or will be once the output has been rearranged. */
function placeChecker(
  { renames, obsolete, standings }: Agenda,
  { history, out }: Outlook,
): (target: string) => Promise<Finding | undefined> {
  const { folders } = standings.holdings;
  const vacated = new Set([
    ...renames.map(({ from }) => from),
    ...obsolete.map(({ entry }) => entry.intent.target),
  ]);
  const twins = new Map([...vacated].map((file) => [folded(file), file]));
  async function isVacated(target: string): Promise<boolean> {
    if (vacated.has(target)) return true;
    if (!twins.has(folded(target))) return false;
    // A file system that ignores case finds the file under its new spelling too, but lists only the old.
    for (const each of [target, ...foldersAbove(target)]) {
      const names = await fileCalls.list(below(out, folderOf(each)));
      if (!names.some(({ name }) => decodeName(name) === baseName(each))) return true;
    }
    return false;
  }
  return async (target) => {
    try {
      const { obstacle } = await folders.above(target);
      if (obstacle?.isLink)
        return finding('unsafe-path', obstacle.path, 'It is a link, and nothing is written through a link.');
      if (obstacle) return finding('target-exists', obstacle.path, 'It is a file where a folder must be.');
      if (!(await folders.lstat(target)) || (await isVacated(target))) return undefined;
      const { intent, done } = history.entries.get(target) ?? {};
      return done
        ? finding('other-migration', target, `An earlier plan put ${intent?.source ?? 'another file'} there.`)
        : finding('target-exists', target, 'Something that this migration did not write is already there.');
    } catch (error) {
      return finding('no-permission', target, `Cannot look at it: ${systemCause(error)}.`);
    }
  };
}

/** The sources of many new transfers are read in threads, while this one looks at their targets. */
function checkEach(
  { fresh, untouched }: Agenda,
  { archive, disk, work }: Outlook,
  check: (operation: Placement, seen?: Seen) => Promise<void>,
): Promise<void> {
  const items = Object.assign(Sequence.of(fresh.placements, untouched), {
    length: fresh.length + untouched.length,
  });
  const inputOf = (each: Placement): [string, string] | undefined =>
    each.op === 'transfer' && !each.linked ? [below(archive, each.source), transferRecipe(each)] : undefined;
  return asTask({ name: 'Checking', files: items.length }, work, () =>
    disk === realDisk && isWorthThreads({ files: items.length }, work)
      ? forEachInThreads({ job: sourceJob, items, inputOf, done: check }, work)
      : forEach(items, work, check),
  );
}

/** Shards run side by side, so each touches only its own targets. */
function confineToShard(agenda: Agenda, { subjects }: Share, { plan }: Outlook): void {
  agenda.obsolete = agenda.obsolete.filter(({ entry }) => {
    const subject = plan.operations.placementAt(entry.intent.target)?.subject;
    return subject !== undefined && subjects.has(subject);
  });
  for (const { from } of agenda.renames.splice(0).slice(0, 1))
    agenda.add(
      finding('other-migration', from, 'This plan renames it, which only an apply without --shard does.'),
    );
}

/** Finds what is left to do, and refuses with every obstacle before anything is written. */
export async function preflight(context: Outlook, { isLocked = true } = {}): Promise<Agenda> {
  const agenda = await drawUpAgenda(ownOperations(context), context);
  if (context.share) confineToShard(agenda, context.share, context);
  const [whyTaken, room, trial] = [placeChecker(agenda, context), new Room(agenda, context), new Trial()];
  const weigh = (step: Step): Promise<void> => {
    trial.add(step);
    return room.add(step);
  };
  await forEach(agenda.steps, context.work, weigh);
  await checkEach(agenda, context, async (operation, seen) => {
    const step = (await whyTaken(operation.target)) ?? (await agenda.builder.creation(operation, seen));
    agenda.add(step);
    if (!('code' in step)) await weigh(step);
    context.work.progress?.advance({ files: 1 });
  });
  const renamed = agenda.renames.map(({ target }) => target);
  for (const target of renamed) trial.addName(target);
  const records = [MANIFEST, FOUND_LIST].filter((target) => !context.history.entries.has(target));
  await forEach([...records, ...renamed], context.work, async (target) => {
    const problem = await whyTaken(target);
    if (problem) agenda.add(problem);
  });
  // A plan that leaves out a migrated file also leaves out its conversions; the first says it all.
  const isOtherPlan = agenda.refusals.some(({ code }) => code === 'other-migration');
  const all = [
    ...agenda.refusals.filter(({ code }) => !isOtherPlan || code !== 'last-copy'),
    ...(await room.refusals()),
  ];
  // A trial takes room of its own.
  const mayTry = isLocked && !all.some(({ code }) => code === 'no-space');
  const refusals = [...all, ...(mayTry ? await trial.refusals(context) : [])];
  const distinct = sortedBy(
    groupBy(refusals, ({ code, path }) => `${code}\0${path}`),
    ([key]) => key,
  ).map(([, [first]]) => first);
  if (distinct.length > 0) throw new Refusal(distinct);
  return agenda;
}
