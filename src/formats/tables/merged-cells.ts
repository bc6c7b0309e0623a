import { strFromU8, unzipSync } from 'fflate';
import { findAll, parseXml, textOf } from '../text/xml.js';

/** Columns count from A, and rows from 1. */
const MERGED = /<(?:\w+:)?mergeCell\s[^>]*ref="([A-Z]+)(\d+):[A-Z]+(\d+)"/g;

const columnAt = (letters: string): number =>
  parseInt(
    letters.replace(/./g, (letter) => (letter.charCodeAt(0) - 65).toString(26)),
    26,
  ) +
  (26 ** letters.length - 26) / 25;

/** Gives each row that a merged cell spans its value, which the file holds only for the first. */
export function fillMergedCells(
  bytes: Buffer,
  sheets: readonly { sheet: string; data: unknown[][] }[],
): void {
  const parts = unzipSync(bytes, {
    filter: ({ name }) =>
      /^xl\/(workbook\.xml|_rels\/workbook\.xml\.rels|worksheets\/[^/]+\.xml)$/.test(name),
  });
  // Some programs write a prefix before each element's name.
  const read = (name: string): string =>
    strFromU8(parts[name] ?? new Uint8Array()).replace(/(<\/?)\w+:/g, '$1');
  const links = findAll(parseXml(read('xl/_rels/workbook.xml.rels'), 'Relationships'), 'Relationship');
  for (const entry of findAll(parseXml(read('xl/workbook.xml'), 'workbook'), 'sheet')) {
    const id = textOf(
      entry,
      Object.keys(entry).find((key) => key.endsWith(':id')),
    );
    const target = textOf(
      links.find((link) => textOf(link, '@Id') === id),
      '@Target',
    );
    const { data = [] } = sheets.find(({ sheet }) => sheet === textOf(entry, '@name')) ?? {};
    for (const [, letters = '', first, last] of read(`xl/${target.replace(/^\/xl\//, '')}`).matchAll(
      MERGED,
    )) {
      const [column, [top, ...below]] = [columnAt(letters), data.slice(Number(first) - 1, Number(last))];
      for (const row of below) if (top && column < row.length) row[column] = top[column];
    }
  }
}
