import { finding, Refusal, type Finding } from '../../findings/finding.js';
import { transferRecipe } from '../../plan-file/identity.js';
import { FOUND_LIST, MANIFEST, type Placement, type Transfer } from '../../plan-file/operations.js';
import { decodeName } from '../../support/byte-names.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { baseName, below, folderOf, foldersAbove } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import { forEachInThreads, isWorthThreads } from '../../support/threads.js';
import { asTask, forEach } from '../../support/work.js';
import { realDisk } from '../disk/disk.js';
import type { Outlook } from '../journal/workspace.js';
import { drawUpAgenda, type Agenda } from './agenda.js';
import { checkRoom } from './room.js';
import { job as sourceJob, type Seen } from './source-job.js';
import { folded, tryFileSystem } from './trial.js';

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
  operations: readonly Placement[],
  { archive, disk, work }: Outlook,
  check: (operation: Placement, seen?: Seen) => Promise<void>,
): Promise<void> {
  const isPlain = (each: Placement): each is Transfer => each.op === 'transfer' && !each.linked;
  const items = operations.filter(isPlain);
  const inputOf = (each: Transfer): [string, string] => [below(archive, each.source), transferRecipe(each)];
  return asTask({ name: 'Checking', files: operations.length }, work, async () => {
    if (disk !== realDisk || !isWorthThreads({ files: items.length }, work))
      return forEach(operations, work, check);
    const outcomes = await Promise.allSettled([
      forEachInThreads({ job: sourceJob, items, inputOf, done: check }, work),
      forEach(
        operations.filter((each) => !isPlain(each)),
        work,
        check,
      ),
    ]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  });
}

/** Shards run side by side, so each touches only its own targets. */
function confineToShard(agenda: Agenda, operations: readonly Placement[]): void {
  const own = new Set(operations.map(({ target }) => target));
  agenda.obsolete = agenda.obsolete.filter(({ entry }) => own.has(entry.intent.target));
  for (const { from } of agenda.renames.splice(0).slice(0, 1))
    agenda.add(
      finding('other-migration', from, 'This plan renames it, which only an apply without --shard does.'),
    );
}

/** Finds what is left to do, and refuses with every obstacle before anything is written. */
export async function preflight(
  operations: readonly Placement[],
  context: Outlook,
  { isShard = false, isLocked = true } = {},
): Promise<Agenda> {
  const agenda = await drawUpAgenda(operations, context);
  if (isShard) confineToShard(agenda, operations);
  const whyTaken = placeChecker(agenda, context);
  await checkEach(agenda.fresh.splice(0), context, async (operation, seen) => {
    agenda.add((await whyTaken(operation.target)) ?? (await agenda.builder.creation(operation, seen)));
    context.work.progress?.advance({ files: 1 });
  });
  const records = [MANIFEST, FOUND_LIST].filter((target) => !context.history.entries.has(target));
  await forEach([...records, ...agenda.renames.map(({ target }) => target)], context.work, async (target) => {
    const problem = await whyTaken(target);
    if (problem) agenda.add(problem);
  });
  // A plan that leaves out a migrated file also leaves out its conversions; the first says it all.
  const isOtherPlan = agenda.refusals.some(({ code }) => code === 'other-migration');
  const all = [
    ...agenda.refusals.filter(({ code }) => !isOtherPlan || code !== 'last-copy'),
    ...(await checkRoom(agenda, context)),
  ];
  // A trial takes room of its own.
  const mayTry = isLocked && !all.some(({ code }) => code === 'no-space');
  const refusals = [...all, ...(mayTry ? await tryFileSystem(agenda, context) : [])];
  const distinct = sortedBy(
    groupBy(refusals, ({ code, path }) => `${code}\0${path}`),
    ([key]) => key,
  ).map(([, [first]]) => first);
  if (distinct.length > 0) throw new Refusal(distinct);
  agenda.steps = sortedBy(agenda.steps, ({ intent }) => intent.target);
  return agenda;
}
