type Cell = string | number | undefined;

export interface Tsv {
  header: string[];
  rows: Cell[][];
}

/** A sign alone, as for a fixation cross, or a signed number in any usual spelling. */
const NOTHING_TO_EVALUATE = /^([=+\-@]|[+-]([\d.][\d.,]*(e[+-]?\d+)?%?|inf|infinity|nan))$/i;

function formatCell(cell: Cell): string {
  const text = String(cell ?? '');
  if (text === '') return 'n/a';
  return /[\t\n\r]|^"/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Whether a spreadsheet would take a cell with this text for the start of a formula. */
export function looksLikeFormula(text: string): boolean {
  return /^\s*[=+\-@]/.test(text);
}

/** A text as `formatTsv` writes it: with an apostrophe before it, if a spreadsheet would evaluate it. */
export function textCell(text: string): string {
  return looksLikeFormula(text) && !NOTHING_TO_EVALUATE.test(text.trim()) ? `'${text}` : text;
}

/** One row, with every character of its cells. */
export function formatRow(cells: readonly Cell[]): string {
  return cells.map(formatCell).join('\t');
}

/** A table with every cell as it is. Only for cells that the lab has put in that very file. */
export function formatVerbatim({ header, rows }: Tsv): string {
  return [header, ...rows].map((row) => `${formatRow(row)}\n`).join('');
}

/** Writes a table in which no cell is a formula. BIDS lets a quoted cell hold a tab, but not a line break, which becomes a space. */
export function formatTsv({ header, rows }: Tsv): string {
  const safe = (cell: Cell): Cell =>
    typeof cell === 'string' ? textCell(cell.replace(/[\r\n\0]+/g, ' ')) : cell;
  return [header, ...rows].map((row) => `${formatRow(row.map(safe))}\n`).join('');
}
