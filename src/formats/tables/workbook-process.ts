import { buffer } from 'node:stream/consumers';
import readSheets from 'read-excel-file/universal';
import { FormatError } from '../../findings/finding.js';
import { checkWorkbookSize } from './sheet-extent.js';
import { correctCells } from './sheet-xml.js';
import type { WorkbookAnswer } from './workbook.js';

/** A spreadsheet counts days from this one, so a cell that holds only a time falls on it. */
const DAY_ZERO = /^(1899-12-3[01]|1904-01-01)T/;

function textOf(cell: unknown): string {
  if (cell instanceof Date) {
    const moment = new Date(Math.round(cell.getTime() / 1000) * 1000).toISOString().slice(0, 19);
    return DAY_ZERO.test(moment) ? moment.slice(11) : moment.replace('T00:00:00', '');
  }
  // A spreadsheet shows 15 digits; further ones are the noise of its arithmetic.
  if (typeof cell === 'number') return String(Number.isInteger(cell) ? cell : Number(cell.toPrecision(15)));
  if (typeof cell === 'boolean') return cell ? 'TRUE' : 'FALSE';
  const text = typeof cell === 'string' ? cell.replace(/[\t\r\n]+/g, ' ') : '';
  return text.includes('"') ? `"${text.replaceAll('"', '""')}"` : text;
}

async function answer(bytes: Buffer): Promise<WorkbookAnswer> {
  checkWorkbookSize(bytes);
  const sheets = await readSheets(new Blob([new Uint8Array(bytes)]));
  correctCells(bytes, sheets);
  return {
    sheets: sheets.map(({ sheet, data }) => ({
      name: sheet,
      text: data.map((row) => `${row.map(textOf).join('\t')}\n`).join(''),
    })),
  };
}

const reply = await answer(await buffer(process.stdin)).catch((error: unknown) => ({
  fault:
    error instanceof FormatError
      ? error.message
      : 'It is a damaged workbook, or a zip archive of another kind. Save it as .xlsx or CSV.',
}));
process.stdout.write(JSON.stringify(reply));
