// What read-excel-file leaves out or misreads is put right from the workbook's own XML.
import { strFromU8, unzipSync } from 'fflate';
import { findAll, parseXml, textOf } from '../text/xml.js';

type Cells = unknown[][];

/** Columns count from A, and rows from 1. */
const MERGED = /<mergeCell\s[^>]*ref="([A-Z]+)(\d+):[A-Z]+(\d+)"/g;
const CELL_WITH_NUMBER = /<c\s([^>/]*)>(?:<f\b[^>]*\/>|<f\b[^>]*>[^<]*<\/f>)?<v>([-+.\deE]+)<\/v>/g;
/** The built-in number format [h]:mm:ss. */
const ELAPSED_TIME = '46';

export const columnAt = (letters: string): number =>
  parseInt(
    letters.replace(/./g, (letter) => (letter.charCodeAt(0) - 65).toString(26)),
    26,
  ) +
  (26 ** letters.length - 26) / 25;

/** Gives each row that a merged cell spans its value, which the file holds only for the first. */
function fillMergedCells(xml: string, cells: Cells): void {
  for (const [, letters = '', first, last] of xml.matchAll(MERGED)) {
    const column = columnAt(letters);
    const [top, ...below] = cells.slice(Number(first) - 1, Number(last));
    for (const row of below) if (top && column < row.length) row[column] = top[column];
  }
}

/** The numbers of the cell styles that show a duration, whose format has [h], [m] or [s]. */
function durationStyles(xml: string): Set<string> {
  if (!xml.includes('</styleSheet>')) return new Set();
  const styles = parseXml(xml, 'styleSheet');
  const own = findAll(styles, 'numFmt').filter((format) =>
    /\[(h+|m+|s+)\]/i.test(textOf(format, '@formatCode')),
  );
  const formats = [ELAPSED_TIME, ...own.map((format) => textOf(format, '@numFmtId'))];
  const ofCells = findAll(styles, 'cellXfs').flatMap((list) => findAll(list, 'xf'));
  return new Set(
    ofCells.flatMap((style, at) => (formats.includes(textOf(style, '@numFmtId')) ? String(at) : [])),
  );
}

function formatDuration(days: number): string {
  const seconds = Math.round(Math.abs(days) * 86_400);
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  return (days < 0 ? '-' : '') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}

/** The library takes a duration for a date, which loses its whole days. */
function restoreDurations(xml: string, cells: Cells, styles: ReadonlySet<string>): void {
  for (const [, attributes = '', days] of styles.size > 0 ? xml.matchAll(CELL_WITH_NUMBER) : []) {
    const [, letters = '', line] = /\br="([A-Z]+)(\d+)"/.exec(attributes) ?? [];
    const isDuration = styles.has(/\bs="(\d+)"/.exec(attributes)?.[1] ?? '') && !/\bt="[^n]/.test(attributes);
    const row = cells[Number(line) - 1];
    if (isDuration && row) row[columnAt(letters)] = formatDuration(Number(days));
  }
}

export function correctCells(bytes: Buffer, sheets: readonly { sheet: string; data: Cells }[]): void {
  const parts = unzipSync(bytes, {
    filter: ({ name }) =>
      /^xl\/(workbook\.xml|styles\.xml|_rels\/workbook\.xml\.rels|worksheets\/[^/]+\.xml)$/.test(name),
  });
  // Some programs write a prefix before each element's name.
  const read = (name: string): string =>
    strFromU8(parts[name] ?? new Uint8Array()).replace(/(<\/?)\w+:/g, '$1');
  const styles = durationStyles(read('xl/styles.xml'));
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
    const xml = read(`xl/${target.replace(/^\/xl\//, '')}`);
    restoreDurations(xml, data, styles);
    fillMergedCells(xml, data);
  }
}
