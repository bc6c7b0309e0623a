type Cell = string | number | undefined;

export interface Tsv {
  header: string[];
  rows: Cell[][];
}

function formatCell(cell: Cell): string {
  const text = String(cell ?? '');
  if (text === '') return 'n/a';
  return /[\t\n\r]|^"/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Whether a spreadsheet would evaluate a cell with this text. */
export function looksLikeFormula(text: string): boolean {
  return /^\s*[=+\-@]/.test(text);
}

/** A user's text as a cell that a spreadsheet shows, and does not evaluate. */
export function textCell(text: string): string {
  return looksLikeFormula(text) ? `'${text}` : text;
}

/** One row, with every character of its cells. */
export function formatRow(cells: readonly Cell[]): string {
  return cells.map(formatCell).join('\t');
}

/** BIDS lets a quoted cell hold a tab, but not a line break, which becomes a space. */
export function formatTsv({ header, rows }: Tsv): string {
  const onOneLine = (cell: Cell): Cell => (typeof cell === 'string' ? cell.replace(/[\r\n]+/g, ' ') : cell);
  return [header, ...rows].map((row) => `${formatRow(row.map(onOneLine))}\n`).join('');
}
