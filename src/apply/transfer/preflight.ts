import { finding, Refusal, type Finding } from '../../findings/finding.js';
import { FOUND_LIST, MANIFEST } from '../../plan-file/operations.js';
import { decodeName } from '../../support/byte-names.js';
import { groupBy, sortedBy } from '../../support/collections.js';
import { fileCalls } from '../../support/file-calls.js';
import { baseName, below, folderOf, foldersAbove } from '../../support/paths.js';
import { systemCause } from '../../support/system-errors.js';
import { placeProblem } from '../decide/decide.js';
import { isEarlierVersion } from '../journal/history.js';
import { ownOperations } from '../journal/share.js';
import type { RunContext, Share } from '../journal/workspace.js';
import { Agenda } from './agenda.js';
import { settleFresh, settleKnown, splitOperations, type Take } from './draw-up.js';
import { Privacy } from './privacy.js';
import { Room } from './room.js';
import { folded, Trial } from './trial.js';

/** The refusals for targets that will still be taken once the output has been rearranged. */
async function stillTaken(agenda: Agenda, { out }: RunContext): Promise<Finding[]> {
  const { renames, obsolete, takenTargets } = agenda;
  const vacated = new Set([
    // The file that is in the way has a refusal of its own, which says more.
    ...agenda.refusals.map(({ path }) => path),
    ...renames.map(({ from }) => from),
    ...obsolete.map(({ entry }) => entry.intent.target),
  ]);
  const foldedVacated = new Set([...vacated].map(folded));
  async function isVacated(target: string): Promise<boolean> {
    if (vacated.has(target)) return true;
    if (!foldedVacated.has(folded(target))) return false;
    // A file system that ignores case finds the file under its new spelling too, but lists only the old.
    for (const each of [target, ...foldersAbove(target)]) {
      const names = await fileCalls.list(below(out, folderOf(each)));
      if (!names.some(({ name }) => decodeName(name) === baseName(each))) return true;
    }
    return false;
  }
  const refusals: Finding[] = [];
  for (const refusal of takenTargets) if (!(await isVacated(refusal.path))) refusals.push(refusal);
  return refusals;
}

/** The run also writes files that no operation names: its records, and earlier versions of changed sources. */
async function checkOtherTargets(agenda: Agenda, { history }: RunContext): Promise<void> {
  const records = [MANIFEST, FOUND_LIST].filter((target) => !history.entries.has(target));
  const earlier = agenda.renames.filter(isEarlierVersion).map(({ target }) => target);
  for (const target of [...records, ...earlier]) {
    const problem = await agenda.observer.placeAt(target).then(
      (place) => placeProblem(target, place),
      (error: unknown) => finding('no-permission', target, `Cannot look at it: ${systemCause(error)}.`),
    );
    if (problem) agenda.refusals.push(problem);
  }
}

/** Shards run side by side, so each touches only its own targets. */
function confineToShard(agenda: Agenda, { subjects }: Share, { plan }: RunContext): void {
  agenda.obsolete = agenda.obsolete.filter(({ entry }) => {
    const subject = plan.operations.placementAt(entry.intent.target)?.subject;
    return subject !== undefined && subjects.has(subject);
  });
  const [rename] = agenda.renames.splice(0);
  if (rename)
    agenda.refusals.push(
      finding(
        'other-migration',
        rename.from,
        'This plan renames it, which only an apply without --shard does.',
      ),
    );
}

/** Finds what is left to do, and refuses with every obstacle before anything is written. */
export async function preflight(
  context: RunContext,
  { isLocked = true } = {},
): Promise<{ agenda: Agenda; privacy: Privacy }> {
  const agenda = new Agenda(context);
  const room = new Room(agenda.observer, context);
  const trial = new Trial();
  const privacy = await Privacy.of(context);
  const take: Take = async (operation, judged) => {
    const step = agenda.add(operation, judged);
    await privacy.add(operation, judged);
    if (!step) return;
    trial.add(step);
    await room.add(step);
  };
  const { known, fresh } = await splitOperations(ownOperations(context), agenda, context);
  await settleKnown(known, agenda, context, take);
  await settleFresh(fresh, agenda, context, take);
  agenda.conclude();
  if (context.share) confineToShard(agenda, context.share, context);
  for (const { target } of agenda.renames) trial.addName(target);
  await checkOtherTargets(agenda, context);
  // A plan that leaves out a migrated file also leaves out its conversions; the first says it all.
  const isOtherPlan = agenda.refusals.some(({ code }) => code === 'other-migration');
  const obstacles = [
    ...agenda.refusals.filter(({ code }) => !isOtherPlan || code !== 'last-copy'),
    ...(await stillTaken(agenda, context)),
    ...(await room.refusals()),
  ];
  // A trial takes room of its own.
  const mayTry = isLocked && !obstacles.some(({ code }) => code === 'no-space');
  const refusals = [...obstacles, ...(mayTry ? await trial.refusals(context, privacy) : [])];
  const byPlace = groupBy(refusals, ({ code, path }) => `${code}\0${path}`);
  if (byPlace.size > 0) throw new Refusal(sortedBy(byPlace, ([key]) => key).map(([, [first]]) => first));
  return { agenda, privacy };
}

/** What `apply` would refuse or warn of because of the files that earlier runs have written. */
export async function foreseeApply(context: RunContext): Promise<Pick<Agenda, 'refusals' | 'warnings'>> {
  const agenda = new Agenda(context, 'times');
  const { known } = await splitOperations(context.plan.operations.placements, agenda, context);
  await settleKnown(known, agenda, context, (operation, judged) => void agenda.add(operation, judged));
  agenda.conclude();
  return agenda;
}
