import { strFromU8, unzipSync } from 'fflate';
import { FormatError } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { formatBytes, formatCount } from '../../support/words.js';
import { columnAt } from './sheet-xml.js';

const IS_XML = /\.(xml|rels)$/;
/** A row, or a cell that is not empty, with its place. Some programs write a prefix before an element's name. */
const PLACE = /<(?:\w+:)?(row|c)\s(?:[^<>]*?\s)?r\s*=\s*["']([A-Z]*)([^"'<>]*)["'][^<>]*>/g;

/** The cells between A1 and a sheet's last row and column. The library makes each of them, however few hold a value. */
function extentOf(xml: string): number {
  let rows = 0;
  let filledRows = 0;
  let columns = 0;
  let row = 0;
  for (const [tag, element, letters = '', digits] of xml.matchAll(PLACE)) {
    const number = Number(digits) || 0;
    rows = Math.max(rows, number);
    if (element === 'row') row = number;
    else if (!tag.endsWith('/>')) {
      filledRows = Math.max(filledRows, row, number);
      columns = Math.max(columns, columnAt(letters.slice(0, 8) || 'A') + 1);
    }
  }
  return Math.max(rows, filledRows * columns);
}

/** Refuses a workbook that is past a limit, before the library reads it. */
export function checkWorkbookSize(bytes: Buffer): void {
  // A part is never unpacked beyond the size that it declares.
  let unpacked = 0;
  const parts = unzipSync(bytes, {
    filter: ({ name, originalSize }) =>
      IS_XML.test(name) && (unpacked += originalSize) <= LIMITS.workbookBytes,
  });
  if (unpacked > LIMITS.workbookBytes)
    throw new FormatError(
      `Its sheets unpack to ${formatBytes(unpacked)}, and may have ${formatBytes(LIMITS.workbookBytes)} at most. Save the one that is meant as CSV.`,
    );
  const cells = Object.values(parts).reduce((total, part) => total + extentOf(strFromU8(part)), 0);
  if (cells > LIMITS.workbookCells)
    throw new FormatError(
      `Its sheets span more than ${formatCount(LIMITS.workbookCells)} cells. Delete any stray cell far below or to the right of the table, or save the sheet that is meant as CSV.`,
    );
}
