import { DECIMAL } from '../../bids/fields/value-types.js';
import { FormatError } from '../../findings/finding.js';
import { plural } from '../../support/words.js';
import type { Ask, Format } from '../format.js';
import { twoReadings, type Account } from './account.js';
import { tableContent } from './format.js';
import { between, splitRows, withoutTrailingBlanks, type Separator } from './rows.js';
import { withEmptyRows } from './series.js';
import { toTsv } from './to-tsv.js';
import type { Tsv } from './tsv.js';

/** Tools mix tabs and spaces between numbers. Where either parts the columns, a comma is a decimal point. */
function separatorOf(text: string): Separator {
  if (text.includes(';')) return ';';
  if (/\S\t/.test(text)) return /^[^\t\n]*\d +[-+.\d]|\t *[-+.\de]+ +[-+.\d]/m.test(text) ? ' ' : '\t';
  return /^ *[^\s,]+(,\d\S*)? +[^\s,]/m.test(text) || !text.includes(',') ? ' ' : ',';
}

function parse(text: string, { columns = {}, name }: Ask, account: Account): Tsv {
  const places = Object.values(columns).map(Number);
  if (places.length === 0 || !places.every((place) => Number.isInteger(place) && place > 0))
    throw new FormatError("The rule's columns: must give each name the number of a column.");
  const content = text.replace(/^[^\S\n]*#.*/gm, '');
  const separator = separatorOf(content);
  const filled = splitRows(content.replace(/^""$/gm, ''), separator);
  const width = filled.reduce(
    (most, { cells }) => Math.max(most, withoutTrailingBlanks(cells).length),
    Math.max(...places),
  );
  const isEvents = name?.suffix === 'events';
  const rows = isEvents ? filled : withEmptyRows(filled, { text, first: 1, width }, account);
  const ragged = rows.find(({ cells }) => cells.length < width);
  if (ragged)
    throw new FormatError(`Line ${ragged.line} has ${plural(ragged.cells.length, 'column')}, not ${width}.`);
  if (rows.length === 0) throw new FormatError('It has no rows.');
  if (separator === ',' && width === 2 && Math.max(...places) === 1 && !content.includes('.'))
    throw twoReadings(between(','), 'decimal commas', 'Save it with decimal points, or name both columns.');
  account.say(width > 1 ? between(separator) : 'one column', 'no header');
  account.leaveOut(
    splitRows(text, ' ').filter(({ cells }) => cells[0]?.startsWith('#')),
    'a comment',
  );
  const header = Array.from({ length: width }, (_, at) => String(at + 1));
  const tsv = toTsv({ header, rows, separator }, Object.entries(columns), {
    contents: isEvents ? 'any' : 'measurements',
    account,
  });
  for (const [at, place] of places.entries()) {
    if (rows.every(({ cells }) => !cells[place - 1])) throw new FormatError(`Column ${place} is empty.`);
    const odd = isEvents ? -1 : tsv.rows.findIndex((row) => !DECIMAL.test(String(row[at] ?? 0)));
    if (odd >= 0)
      throw new FormatError(
        `Line ${rows[odd]?.line ?? 0} holds "${tsv.rows[odd]?.[at] ?? ''}", which is no number.`,
      );
  }
  return tsv;
}

/** Rows with no header: numbers, or events. The rule's `columns` counts them from 1. */
export const headerless: Format = {
  named: { word: 'headerless', extension: '.tsv' },
  read: ({ path }, ask) => tableContent(path, (text, account) => parse(text, ask, account)),
};
