import { DECIMAL } from '../../bids/fields/value-types.js';
import { FormatError } from '../../findings/finding.js';
import { LIMITS } from '../../support/limits.js';
import { plural } from '../../support/words.js';
import { readSmall, type Format } from '../format.js';
import { decodeText } from './text.js';

/** Rows of numbers between spaces or commas, with no header. The rule's `columns` counts them from 1. */
export const numbers: Format = {
  named: { word: 'numbers', extension: '.tsv' },
  async read({ path }, { columns }) {
    const places = Object.values(columns ?? {}).map(Number);
    if (places.length === 0 || !places.every((place) => Number.isInteger(place) && place > 0))
      throw new FormatError("The rule's columns: must give each name the number of a column.");
    const lines = decodeText(await readSmall(path, LIMITS.tableBytes)).split('\n');
    let width: number | undefined;
    const rows = lines.flatMap((line, at) => {
      if (/^\s*(#|$)/.test(line)) return [];
      // Where spaces part the columns, a comma may be a decimal point.
      const cells = line.trim().split(/[^\s,]\s+[^\s,]/.test(line) ? /\s+/ : /\s*,\s*/);
      const odd = cells.find((cell) => !DECIMAL.test(cell) && !/^(nan?|n\/a)$/i.test(cell));
      if (odd !== undefined) throw new FormatError(`Line ${at + 1} holds "${odd}", which is no number.`);
      width ??= Math.max(cells.length, ...places);
      if (cells.length !== width)
        throw new FormatError(`Line ${at + 1} has ${plural(cells.length, 'column')}, not ${width}.`);
      return [places.map((place) => [cells[place - 1]].find((cell) => DECIMAL.test(cell ?? '')))];
    });
    if (rows.length === 0) throw new FormatError('It has no rows.');
    return { table: { tsv: { header: Object.keys(columns ?? {}), rows }, text: undefined } };
  },
};
