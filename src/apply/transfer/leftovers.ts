import type { Stats } from 'node:fs';
import path from 'node:path';
import { finding, type Finding } from '../../findings/finding.js';
import { MANIFEST, placementsOf, type Transfer } from '../../plan-file/operations.js';
import { extensionOf, withoutExtension } from '../../support/paths.js';
import { forEach } from '../../support/work.js';
import type { Entry } from '../journal/history.js';
import { recipeAt, transferRecipe } from '../../plan-file/identity.js';
import type { Rename } from '../journal/journal-format.js';
import { transfersOf } from '../../plan-file/recipes.js';
import { differenceFrom, isOwnLink } from '../standing/recognise.js';
import { sourceReplaced, type StepFinder } from './steps.js';
import type { Outlook } from '../journal/workspace.js';

/** What must happen to files that earlier runs put where this plan does not. */
export interface Leftovers {
  /** Transferred files that the plan wants elsewhere in the output. */
  renames: Rename[];
  /** Made files and links that the plan no longer has, and entries whose files are gone. */
  obsolete: Entry[];
  warnings: Finding[];
  refusals: Finding[];
}

async function renameFor(
  { intent: { source = '', target: from } }: Entry,
  stats: Stats,
  wanted: Transfer | undefined,
  { out, history }: Outlook,
  finder: StepFinder,
): Promise<Rename | Finding> {
  if (!wanted)
    return finding(
      'other-migration',
      from,
      `An earlier plan put ${source} here, and this one leaves it out.`,
    );
  const { target, rule } = wanted;
  if (!stats.isFile() || (await recipeAt(path.join(out, from))) !== transferRecipe(wanted))
    return sourceReplaced(source, from);
  const isTaken = (await finder.outFolders.above(target)).obstacle ?? (await finder.outFolders.lstat(target));
  if (!isTaken) return { from, target, rule };
  return finding(
    history.entries.has(target) ? 'other-migration' : 'target-exists',
    target,
    `It is in the way of ${from}, which this plan renames.`,
  );
}

export async function reviewLeftovers(context: Outlook, finder: StepFinder): Promise<Leftovers> {
  const leftovers: Leftovers = { renames: [], obsolete: [], warnings: [], refusals: [] };
  if (context.history.entries.size === 0) return leftovers;
  const { renames, obsolete, warnings, refusals } = leftovers;
  const edited: string[] = [];
  const transfers = transfersOf(context.plan);
  const targets = new Set([MANIFEST, ...placementsOf(context.plan).map(({ target }) => target)]);
  const isLeftover = ({ intent: { method, source = '', target } }: Entry): boolean =>
    method === 'make' || method === 'symlink'
      ? !targets.has(target)
      : transfers.get(source)?.target !== target;

  await forEach([...context.history.entries.values()].filter(isLeftover), context.work, async (entry) => {
    const { target, source = '', method } = entry.intent;
    const stats = await finder.outFolders.lstat(target);
    if (!stats || (await isOwnLink(context, entry.intent, stats))) {
      obsolete.push(entry);
      if (stats && !transfers.has(source))
        refusals.push(
          finding(
            'other-migration',
            target,
            `An earlier plan linked ${source} here, and this one leaves it out.`,
          ),
        );
      else if (entry.done && method !== 'make' && !transfers.has(source)) {
        warnings.push(
          finding('file-dropped', target, 'It is gone from the output, and the plan no longer has it.'),
        );
      }
    } else if (method !== 'make') {
      const rename = await renameFor(entry, stats, transfers.get(source), context, finder);
      if ('code' in rename) refusals.push(rename);
      else renames.push(rename);
    } else if (await differenceFrom(entry, stats, context)) {
      edited.push(target);
    } else {
      const lastCopy = finder.lastCopyFinding(entry);
      if (lastCopy) refusals.push(lastCopy);
      else obsolete.push(entry);
    }
  });
  const newStems = new Map(
    renames.map(({ from, target }) => [withoutExtension(from), withoutExtension(target)]),
  );
  for (const target of edited.sort()) {
    const successor = `${newStems.get(withoutExtension(target)) ?? ''}${extensionOf(target)}`;
    const hint = targets.has(successor) ? ` The new one is ${successor}.` : '';
    warnings.push(
      finding('edited-file', target, `The plan no longer has this file, but it has been edited.${hint}`),
    );
  }
  return leftovers;
}
