import { FormatError } from '../../findings/finding.js';

/** The rows of numbers in a .bval or .bvec file. */
export function parseGradients(text: string): string[][] {
  const rows = text
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => line.trim().split(/\s+/));
  const odd = rows.flat().find((word) => !Number.isFinite(Number(word)));
  if (odd !== undefined) throw new FormatError(`"${odd.slice(0, 40)}" is not a number.`);
  return rows;
}

export function formatGradients(rows: string[][]): string {
  return rows.map((row) => `${row.join(' ')}\n`).join('');
}

/** The numbers with one column for each volume, as BIDS wants them; nothing if they fit neither way. */
export function arrangeGradients(
  rows: string[][],
  shape: { rows: number; volumes: number },
): string[][] | undefined {
  const has = (height: number, width: number): boolean =>
    rows.length === height && rows.every((row) => row.length === width);
  if (has(shape.rows, shape.volumes)) return rows;
  if (!has(shape.volumes, shape.rows)) return undefined;
  return Array.from({ length: shape.rows }, (_, column) => rows.map((row) => row[column] ?? ''));
}
