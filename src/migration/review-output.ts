// What `plan` says of the output as it is now. It is true only until the plan is applied, so it is no part of it.
import path from 'node:path';
import { upgradeVersion1 } from '../apply/decide/version-1.js';
import { realDisk } from '../apply/disk/disk.js';
import type { History } from '../apply/journal/history.js';
import { doubtAboutArchive, type Site } from '../apply/journal/known-archive.js';
import { foreseeApply } from '../apply/transfer/preflight.js';
import { isExcluded } from '../archive/exclude.js';
import { finding, Refusal, refusal, type Finding } from '../findings/finding.js';
import { readChunks } from '../formats/bytes/file-bytes.js';
import { transferRecipe } from '../plan-file/identity.js';
import type { Operations, Plan } from '../plan-file/operation-list.js';
import type { Operation, PlanHeader } from '../plan-file/operations.js';
import { headerIn } from '../plan-file/plan-file.js';
import { methodFor } from '../plan-file/recipes.js';
import { sortedBy } from '../support/collections.js';
import { PackedSet } from '../support/packed/table.js';
import { baseName, shownPath } from '../support/paths.js';
import { futureRealPath } from '../support/real-path.js';
import { unlessMissing } from '../support/system-errors.js';
import { plural } from '../support/words.js';
import type { WorkOptions } from '../support/work.js';
import { loadPlan, planFolder } from './plan-store.js';

/** The header of the plan that is about to be replaced, if it is for the same output. */
async function savedHeader(planFile: string, out: string): Promise<PlanHeader | undefined> {
  const pieces = readChunks(planFile);
  const start = await unlessMissing(pieces.next());
  await pieces.return(undefined);
  const header = start?.done === false ? headerIn(start.value.toString()) : undefined;
  const own = header && (await futureRealPath(path.resolve(await planFolder(planFile), header.out)));
  return own === out ? header : undefined;
}

/** A flag holds for one run, and the next apply would quietly take its columns or names out of the output. */
export async function forgottenTables(
  planFile: string,
  out: string,
  { settings: now }: PlanHeader,
): Promise<Finding[]> {
  const { participants, ids, labels = {} } = (await savedHeader(planFile, out))?.settings ?? {};
  const flags = [
    participants && !now.participants && `--participants ${participants}`,
    ids && !now.ids && `--ids ${ids}`,
    ...Object.entries(labels).map(
      ([seg, file]) => !Object.hasOwn(now.labels, seg) && `--labels ${seg}=${file}`,
    ),
  ];
  return flags.flatMap((flag) =>
    flag
      ? finding('table-forgotten', shownPath(planFile), `The last plan had ${flag}, and this one has not.`)
      : [],
  );
}

/** Without its journals, an output that is not mounted looks like a new one. Only the saved plan knows better. */
export async function forgottenMoves(
  planFile: string,
  { out, history }: { out: string; history: History },
  now: Operations,
): Promise<Finding[]> {
  if (history.runs.length > 0 || (await savedHeader(planFile, out))?.mode !== 'move') return [];
  const saved = await loadPlan(planFile).catch((error: unknown) => {
    if (!(error instanceof Refusal)) throw error;
  });
  if (!saved) return [];
  // A file that has merely been renamed in the archive is still there.
  const marksOf = (each: Operation): string[] =>
    'size' in each
      ? [each.source, each.op === 'transfer' ? transferRecipe(each) : `${each.size}/${baseName(each.source)}`]
      : [];
  const [present, excluded] = [new PackedSet(now.flatMap(marksOf)), now.exclusions()];
  const moves = saved.plan.operations
    .filter((each) => each.op === 'transfer')
    .filter((each) => methodFor(each, 'move') === 'move' && !isExcluded(each.source, excluded));
  const gone = moves.filter(
    (each) => ![...marksOf(each), `${each.size}/${baseName(each.source)}`].some((mark) => present.has(mark)),
  );
  const [lacking, [example]] = [gone.count(), gone];
  const message = `It has no journal, yet the archive lacks ${plural(lacking, 'file')} that the saved plan moves there, such as ${example?.source ?? ''}. Is its disk mounted?`;
  // The saved plan is the only trace of them, so it is not replaced.
  if (lacking > 0 && 2 * lacking > moves.count()) throw refusal('output-missing', shownPath(out), message);
  return lacking > 0 ? [finding('file-dropped', shownPath(out), message)] : [];
}

/** What `apply` would rename, refuse or warn of. A forgotten --ids would otherwise bring the old IDs back unnoticed. */
export async function reviewOutput(
  plan: Plan,
  site: Site & { history: History },
  work: WorkOptions,
): Promise<Finding[]> {
  const { history } = site;
  if (history.entries.size === 0) return [];
  const asWarning = ({ path: file, message }: Finding): Finding => finding('output-differs', file, message);
  const doubt = await doubtAboutArchive(site, history);
  if (doubt) return [asWarning(doubt)];
  const context = { ...site, plan, disk: realDisk, work };
  await upgradeVersion1(context);
  const { refusals, warnings } = await foreseeApply(context);
  const setAside = new Set(
    warnings.flatMap(({ code, path: source }) => (code === 'earlier-version' ? source : [])),
  );
  const renames = history.transfers.flatMap(({ source, target: from }) => {
    const { target = from, rule } = plan.operations.transferOf(source) ?? {};
    return target === from || setAside.has(source)
      ? []
      : finding('renames-migrated', from, `It is in the output, and will become ${target}.`, rule);
  });
  return sortedBy([...renames, ...refusals.map(asWarning), ...warnings], (each) => each.path);
}
