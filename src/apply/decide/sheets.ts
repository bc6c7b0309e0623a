import type { Json } from '../../bids/metadata.js';
import { FormatError } from '../../findings/finding.js';
import { formatJson, parseExactly } from '../../formats/text/json.js';
import { splitRows } from '../../formats/tables/rows.js';
import { formatVerbatim } from '../../formats/tables/tsv.js';
import { RECORD_FOLDER, type Write } from '../../plan-file/operations.js';
import { unique } from '../../support/collections.js';

/** A file as rows of cells. The first column holds each row's key; a cell without a value is absent. */
export interface Sheet {
  columns: string[];
  rows: Map<string, Map<string, string>>;
}

export interface SheetForm {
  /** Throws a `FormatError` for a text that could not be written again without loss. */
  parse: (text: string) => Sheet;
  format: (sheet: Sheet) => string;
}

function sheetOf(columns: string[], rows: readonly (readonly string[])[]): Sheet {
  const sheet: Sheet = { columns, rows: new Map() };
  for (const cells of rows) {
    const [key = ''] = cells;
    if (sheet.rows.has(key)) throw new FormatError(`It has two rows for ${key}.`);
    const named = cells.map((cell, at): [string, string] => [columns[at] ?? '', cell]);
    sheet.rows.set(key, new Map(named.filter(([, cell]) => cell !== '' && cell !== 'n/a')));
  }
  return sheet;
}

/** Whether a cell between tabs opens a quotation that its line does not close, so that it may run on into the next row. */
function hasOpenQuote(line: string): boolean {
  return /(^|\t)"[^"\t]*(\t|$)/.test(line.replace(/(?<=^|\t)"[^"]*(""[^"]*)*"(?=\t|$)/g, ''));
}

function table(keyColumn: string, prefix: string): SheetForm {
  return {
    parse(text) {
      const lines = text.split('\n');
      const delimiter = /[\t;,]/.exec(lines[0] ?? '')?.[0] ?? '\t';
      const [{ cells: header } = { cells: [keyColumn] }, ...rows] = splitRows(text, delimiter);
      const columns = header.slice(0, header.findLastIndex(Boolean) + 1);
      if (columns[0] !== keyColumn) throw new FormatError(`Its first column is not ${keyColumn}.`);
      if (unique(columns).length < columns.length) throw new FormatError('Two columns have one name.');
      for (const { line, cells } of rows) {
        if (!cells[0]?.startsWith(prefix))
          throw new FormatError(`Line ${line} does not start with ${prefix}.`);
        const isOpen = delimiter === '\t' && hasOpenQuote(lines[line - 1] ?? '');
        if (cells.slice(columns.length).some(Boolean) || cells.some((cell) => cell.includes('\n')) || isOpen)
          throw new FormatError(`Line ${line} does not fit the header.`);
      }
      return sheetOf(
        columns,
        rows.map(({ cells }) => cells),
      );
    },
    // The plan's cells have been through formatTsv, and the lab's cells must not change.
    format: ({ columns, rows }) =>
      formatVerbatim({
        header: columns,
        rows: [...rows.values()].map((row) => columns.map((name) => row.get(name))),
      }),
  };
}

const dictionary: SheetForm = {
  parse(text) {
    const entries = Object.entries(text ? parseExactly(Buffer.from(text)) : {});
    const rows = entries.map(([key, value]) => [key, JSON.stringify(value)]);
    return sheetOf(rows.length > 0 ? ['column', 'description'] : ['column'], rows);
  },
  format: ({ rows }) =>
    formatJson(
      Object.fromEntries(
        [...rows].map(([key, row]) => [key, JSON.parse(row.get('description') ?? '{}') as Json]),
      ),
    ),
};

const list: SheetForm = {
  parse: (text) =>
    sheetOf(
      ['line'],
      unique(text.split('\n').filter(Boolean)).map((line) => [line]),
    ),
  format: ({ rows }) => [...rows.keys()].map((line) => `${line}\n`).join(''),
};

const FORMS: [RegExp, SheetForm][] = [
  [/(^|\/)participants\.tsv$/, table('participant_id', 'sub-')],
  [/_sessions\.tsv$/, table('session_id', 'ses-')],
  [/(^|\/)descriptions\.tsv$/, table('desc_id', 'desc-')],
  [/(^|\/)(participants|sessions)\.json$/, dictionary],
  [/(^|\/)\.bidsignore$/, list],
];

/** The form of a generated file to which the lab may add rows and columns; nothing for any other. */
export function sheetFormOf({ target, source }: Pick<Write, 'target' | 'source'>): SheetForm | undefined {
  if (source !== undefined || target.startsWith(RECORD_FOLDER)) return undefined;
  return FORMS.find(([name]) => name.test(target))?.[1];
}
