// A dataset that another tool began keeps its own description and README.
import { isJsonObject, type Json, type Metadata } from '../../bids/metadata.js';
import { FormatError } from '../../findings/finding.js';
import { readWhole } from '../../formats/bytes/file-bytes.js';
import { parseSidecar } from '../../formats/text/json.js';
import { DESCRIPTION, type Write } from '../../plan-file/operations.js';
import { LIMITS } from '../../support/limits.js';
import { baseName, below, folderOf, joinPath } from '../../support/paths.js';
import type { RunContext } from '../journal/workspace.js';
import type { Shared } from './facts.js';
import { fileAt } from './presence.js';

export const describesDataset = (target: string): boolean =>
  [DESCRIPTION, 'README'].includes(baseName(target));

/** Why the description of a dataset that another tool began does not suit what the plan adds to it. */
function descriptionMisfit(theirs: Metadata, { DatasetType, DatasetLinks }: Metadata): string | undefined {
  const { DatasetType: type = 'raw', DatasetLinks: links } = theirs;
  if (type !== DatasetType && !(DatasetType === 'study' && type === 'raw'))
    return `Its DatasetType is ${JSON.stringify(type)}, and the plan's files need ${JSON.stringify(DatasetType)}.`;
  const leadsTo = (link: Json | undefined): unknown =>
    typeof link === 'string' ? link.replace(/\/$/, '') : link;
  const lacking = Object.entries(isJsonObject(DatasetLinks) ? DatasetLinks : {}).filter(
    ([name, link]) => !isJsonObject(links) || leadsTo(links[name]) !== link,
  );
  return lacking.length > 0
    ? `The plan's sidecars need these DatasetLinks in it: ${JSON.stringify(Object.fromEntries(lacking))}. Add them.`
    : undefined;
}

/** Nothing, unless the dataset had this file before the first apply. */
export async function foundDescription(
  { target, json = {} }: Write,
  { history: { found }, out }: RunContext,
): Promise<Shared | undefined> {
  if (!found.has(joinPath(folderOf(target), DESCRIPTION))) return undefined;
  const file = ['', '.md', '.rst', '.txt'].map((ending) => target + ending).find((each) => found.has(each));
  if (file === undefined || !(await fileAt(below(out, file)))) return undefined;
  if (baseName(target) !== DESCRIPTION) return { kind: 'description', misfit: undefined };
  try {
    const theirs = parseSidecar(await readWhole(below(out, file), LIMITS.sidecarBytes));
    return { kind: 'description', misfit: descriptionMisfit(theirs, json) };
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    return { kind: 'description', misfit: error.message };
  }
}
