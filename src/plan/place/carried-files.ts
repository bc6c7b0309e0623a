import { isDeepStrictEqual } from 'node:util';
import type { Archive } from '../../archive/archive.js';
import { cleanLabel } from '../../bids/entities.js';
import { isIdentifying, withoutPersonalFields } from '../../bids/personal.js';
import { finding, FormatError } from '../../findings/finding.js';
import { formatJson, parseExactly } from '../../formats/text/json.js';
import { decodeText } from '../../formats/text/text.js';
import { cached } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';
import { listSome } from '../../support/words.js';
import { sidecarWithNewIds } from '../describe/hide-ids.js';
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

/** The cells of participant_id with their new labels. */
function renamedIds(cells: readonly string[], labels: IdLabels, isKeyed: boolean): string[] {
  const oldIds = new Map<string, string>();
  return cells.map((cell) => {
    const old = cell.replace(/^"(.*)"$/, '$1').trim();
    if (!old) return cell;
    const { sub } = labels.renamed({ sub: old });
    const id = sub === undefined ? old : `sub-${cleanLabel(sub)}`;
    if (isKeyed && cached(oldIds, id, () => old) !== old)
      throw new FormatError(`The rows of ${oldIds.get(id) ?? ''} and ${old} would both be those of ${id}.`);
    return sub === undefined ? cell : id;
  });
}

/** A file's text as it may be published, and the personal fields or columns that it has lost. */
interface Cleaned {
  text: string;
  personal: string[];
}

/** Cells are neither parsed nor quoted anew, so that nothing else in the lab's table can change. */
function cleanTable(path: string, text: string, labels: IdLabels): Cleaned {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const [header = [], ...rows] = text.split(newline).map((line) => line.split('\t'));
  const idAt = header.indexOf(ID_COLUMN);
  const replaced = labels.replacedIn({});
  if (labels.rows.length > 0 && hasIdColumn(path) && idAt < 0)
    throw new FormatError(`It has no column ${ID_COLUMN}.`);
  const ids = renamedIds(
    rows.map((row) => row[idAt] ?? ''),
    labels,
    labels.rows.length > 0 && path === 'participants.tsv',
  );
  const renamed = rows.map((row, line) =>
    row.map((cell, at) =>
      at === idAt ? (ids[line] ?? cell) : (replaced?.hideInCell(cell, header[at] ?? '') ?? cell),
    ),
  );
  const lines = [header, ...renamed].map((row) =>
    row.filter((_, at) => !isIdentifying(header[at] ?? '')).join('\t'),
  );
  return { text: lines.join(newline), personal: header.filter(isIdentifying) };
}

function cleanJson(path: string, text: string, labels: IdLabels): Cleaned {
  const fields = parseExactly(Buffer.from(text));
  // The people that a description names are its authors.
  const { rest, found } = path.endsWith('_description.json')
    ? { rest: fields, found: [] }
    : withoutPersonalFields(fields);
  const replaced = labels.replacedIn({});
  const clean = replaced ? sidecarWithNewIds(rest, replaced) : rest;
  return { text: isDeepStrictEqual(clean, fields) ? text : formatJson(clean), personal: found };
}

const cleanProse = (_: string, text: string, labels: IdLabels): Cleaned => ({
  text: labels.replacedIn({})?.hideIn(text) ?? text,
  personal: [],
});

function cleanerFor(path: string): typeof cleanProse | undefined {
  if (path.endsWith('.tsv')) return cleanTable;
  if (path.endsWith('.json')) return cleanJson;
  return /(^|\/)(README|CHANGES)(\.\w+)?$/.test(path) ? cleanProse : undefined;
}

/**
 * A file that is carried over under its own path could name a person, or go on using the old IDs and so give one
 * person's data to another. Texts are rewritten; a file in a renamed subject's folder stops the plan.
 */
export async function checkCarried(
  carried: Iterable<Carried>,
  labels: IdLabels,
  archive: Archive,
  ledger: Ledger,
): Promise<void> {
  for (const { path, rule } of carried) {
    if (/^(code|sourcedata)\//.test(path) || !ledger.isInPlace(path)) continue;
    try {
      if (liesInRenamed(path, labels))
        throw new FormatError('It is carried over unchanged, and its path has an ID that the table renames.');
      const clean = cleanerFor(path);
      if (!clean) continue;
      const old = decodeText(await archive.bytesOf(path, LIMITS.tableBytes));
      const { text, personal } = clean(path, old, labels);
      if (text !== old) ledger.rewrite(path, text);
      if (personal.length > 0)
        ledger.findings.push(
          finding('personal-field', path, `It holds ${listSome(personal)}. That is left out.`, rule),
        );
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      if (liesInRenamed(path, labels) || (labels.rows.length > 0 && hasIdColumn(path)))
        ledger.findings.push(finding('ids-not-followed', path, error.message, rule));
    }
  }
}
