import type { Archive } from '../../archive/archive.js';
import { cleanLabel } from '../../bids/entities.js';
import { finding, FormatError } from '../../findings/finding.js';
import { decodeText } from '../../formats/text/text.js';
import { cached } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import type { Carried } from '../match/units.js';
import type { IdLabels } from '../name/id-labels.js';
import type { Ledger } from './ledger.js';

const ID_COLUMN = 'participant_id';
const hasIdColumn = (path: string): boolean => /^(participants|samples|phenotype\/[^/]+)\.tsv$/.test(path);

/** Whether the ID table renames the subject or session whose BIDS folder a file lies in. */
export function liesInRenamed(path: string, labels: IdLabels): boolean {
  if (labels.rows.length === 0) return false;
  const [, sub, ses] = /(?:^|\/)sub-([^/_.]+)(?:\/ses-([^/]+))?/.exec(path) ?? [];
  const renamed = labels.labels({ sub, ses });
  return sub !== undefined && (renamed.sub !== sub || renamed.ses !== ses);
}

/** Only the cells of the IDs change, so that nothing else in the lab's table can. */
function withNewIds(text: string, labels: IdLabels, isKeyed: boolean): string {
  const [header = [], ...rows] = text.split('\n').map((line) => line.split('\t'));
  const at = header.indexOf(ID_COLUMN);
  if (at < 0) throw new FormatError(`It has no column ${ID_COLUMN}.`);
  const oldIds = new Map<string, string>();
  for (const row of rows) {
    const old = row[at]?.replace(/^"(.*)"$/, '$1').trim();
    if (!old) continue;
    const { sub } = labels.renamed({ sub: old });
    const id = sub === undefined ? old : `sub-${cleanLabel(sub)}`;
    if (isKeyed && cached(oldIds, id, () => old) !== old)
      throw new FormatError(`The rows of ${oldIds.get(id) ?? ''} and ${old} would both be those of ${id}.`);
    if (sub !== undefined) row[at] = id;
  }
  return [header, ...rows].map((cells) => cells.join('\t')).join('\n');
}

/**
 * A file that is carried over under its own path would go on using the old IDs, and so give one person's data
 * to another. A table of subjects is rewritten; anything else in a renamed subject's folder stops the plan.
 */
export async function followIds(
  carried: Iterable<Carried>,
  labels: IdLabels,
  archive: Archive,
  ledger: Ledger,
): Promise<void> {
  for (const { path, rule } of labels.rows.length > 0 ? carried : []) {
    if (!ledger.isInPlace(path)) continue;
    try {
      if (!/^(code|sourcedata)\//.test(path) && liesInRenamed(path, labels))
        throw new FormatError('It is carried over unchanged, and its path has an ID that the table renames.');
      if (!hasIdColumn(path)) continue;
      const old = decodeText(await archive.bytesOf(path, LIMITS.tableBytes));
      const text = withNewIds(old, labels, path === 'participants.tsv');
      if (text !== old) ledger.rewrite(path, text);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      ledger.findings.push(finding('ids-not-followed', path, error.message, rule));
    }
  }
}
