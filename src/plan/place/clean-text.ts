// The text of a file that is carried over, without old IDs and personal fields.
import { isDeepStrictEqual } from 'node:util';
import { cleanLabel } from '../../bids/entities.js';
import { isPersonalColumn, isPersonalKey, withoutPersonalFields } from '../../bids/personal.js';
import { FormatError } from '../../findings/finding.js';
import { formatJson, parseExactly } from '../../formats/text/json.js';
import { cached, unique } from '../../support/collections.js';
import { sidecarWithNewIds } from '../describe/hide-ids.js';
import type { IdLabels } from '../name/id-labels.js';

const ID_COLUMN = 'participant_id';
const needsIdColumn = (path: string): boolean => /^(participants|samples|phenotype\/[^/]+)\.tsv$/.test(path);

export interface Cleaning {
  path: string;
  labels: IdLabels;
  /** The lab has confirmed that its personal fields may be published. */
  isConfirmed: boolean;
}

/** `personal` are the fields or columns that the file has lost. Without a `text`, they cannot be taken out. */
export interface Cleaned {
  text: string | undefined;
  personal: string[];
}

const unquoted = (cell: string): string => cell.replace(/^"(.*)"$/, '$1').trim();

/** The cells of participant_id with their new labels. */
function renamedIds(cells: readonly string[], labels: IdLabels, isKeyed: boolean): string[] {
  const oldIds = new Map<string, string>();
  return cells.map((cell) => {
    const old = unquoted(cell);
    if (!old) return cell;
    const { sub } = labels.renamed({ sub: old });
    const id = sub === undefined ? old : `sub-${cleanLabel(sub)}`;
    if (isKeyed && cached(oldIds, id, () => old) !== old)
      throw new FormatError(`The rows of ${oldIds.get(id) ?? ''} and ${old} would both be those of ${id}.`);
    return sub === undefined ? cell : id;
  });
}

/** A cell as it is spelt: in quotation marks, where it may hold tabs, or plain. */
const CELL = /"[^"]*(?:""[^"]*)*"(?=\t|$)|[^\t]*/y;

function splitCells(line: string): string[] {
  if (!line.includes('"')) return line.split('\t');
  const cells: string[] = [];
  for (let start = 0; start <= line.length; start += (cells.at(-1)?.length ?? 0) + 1) {
    CELL.lastIndex = start;
    cells.push(CELL.exec(line)?.[0] ?? '');
  }
  return cells;
}

/** Cells are neither parsed nor quoted anew, so that nothing else in the lab's table can change. */
function cleanTable(text: string, { path, labels, isConfirmed }: Cleaning): Cleaned {
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const [firstLine = [], ...rows] = text.split(newline).map(splitCells);
  const header = firstLine.map(unquoted);
  const cellsAt = (at: number): string[] => rows.map((row) => row[at] ?? '');
  const idAt = header.indexOf(ID_COLUMN);
  const hasRenames = labels.rows.length > 0;
  if (hasRenames && needsIdColumn(path) && idAt < 0) throw new FormatError(`It has no column ${ID_COLUMN}.`);
  const ids = renamedIds(cellsAt(idAt), labels, hasRenames && path === 'participants.tsv');
  const replaced = labels.replacedIn({});
  const renamed = rows.map((row, line) =>
    row.map((cell, at) =>
      at === idAt ? (ids[line] ?? cell) : (replaced?.hideInCell(cell, header[at] ?? '') ?? cell),
    ),
  );
  const personal = header.filter(
    (column, at) => !isConfirmed && isPersonalColumn(column, header, () => cellsAt(at)),
  );
  const isRagged = rows.some((row) => row.length !== header.length && row.join('').trim() !== '');
  // In such a table, a cell need not stand under its header.
  if (personal.length > 0 && isRagged) return { text: undefined, personal };
  const lines = [firstLine, ...renamed].map((row) =>
    row.filter((_, at) => !personal.includes(header[at] ?? '')).join('\t'),
  );
  return { text: lines.join(newline), personal };
}

function cleanProse(text: string, { labels }: Cleaning): Cleaned {
  return { text: labels.replacedIn({})?.hideIn(text) ?? text, personal: [] };
}

function cleanBrokenJson(text: string, cleaning: Cleaning): Cleaned {
  const keys = [...text.matchAll(/"([^"\n]{1,80})"\s*:/g)].map(([, key = '']) => key);
  const personal = cleaning.isConfirmed ? [] : unique(keys.filter(isPersonalKey));
  return personal.length > 0 ? { text: undefined, personal } : cleanProse(text, cleaning);
}

function cleanJson(text: string, cleaning: Cleaning): Cleaned {
  const { path, labels, isConfirmed } = cleaning;
  let fields;
  try {
    fields = parseExactly(Buffer.from(text));
  } catch (error) {
    if (error instanceof FormatError) return cleanBrokenJson(text, cleaning);
    throw error;
  }
  // The people that a description names are its authors.
  const isExempt = isConfirmed || path.endsWith('_description.json');
  const { rest, found } = isExempt ? { rest: fields, found: [] } : withoutPersonalFields(fields);
  const replaced = labels.replacedIn({});
  const clean = replaced ? sidecarWithNewIds(rest, replaced) : rest;
  return { text: isDeepStrictEqual(clean, fields) ? text : formatJson(clean), personal: found };
}

/** Gives nothing for a file whose text is not this tool's to change. A cleaner throws where the IDs cannot be followed. */
export function cleanerFor(path: string): typeof cleanProse | undefined {
  if (path.endsWith('.tsv')) return cleanTable;
  if (path.endsWith('.json')) return cleanJson;
  return /(^|\/)(README|CHANGES|\.bidsignore)(\.\w+)?$/.test(path) ? cleanProse : undefined;
}
