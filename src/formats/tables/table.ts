import { FormatError } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { formatCount } from '../../support/words.js';
import type { Row, Separator } from './rows.js';

export interface Table {
  header: string[];
  headerLine?: number;
  rows: Row[];
  separator: Separator;
}

/** Short and empty rows are filled up, so a small file can stand for a vast table. */
export function checkCellCount(rows: number, columns: number): void {
  if (rows * columns > LIMITS.tableCells)
    throw new FormatError(`Its rows and columns span more than ${formatCount(LIMITS.tableCells)} cells.`);
}

/** A header as it is compared: without case, spaces or punctuation. */
export function headerKey(header: string): string {
  return header.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

export function isBlankCell(cell: string): boolean {
  return /^(|n\/a|na|nan|null|#n\/a)$/i.test(cell);
}

/** Any number, however it is spelt. */
export function isNumeric(cell: string): boolean {
  return /^[+-]?[.,]?\d[\d\s.,'’+\-e]*$/i.test(cell);
}

export function columnIndex({ header }: Pick<Table, 'header'>, name: string): number {
  return header.includes(name) ? header.indexOf(name) : header.map(headerKey).indexOf(headerKey(name));
}

export function cellsOf({ rows }: Pick<Table, 'rows'>, at: number): string[] {
  return rows.map(({ cells }) => cells[at] ?? '');
}
