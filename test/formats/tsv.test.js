import fc from 'fast-check';
import { sheetFormOf } from '../../src/apply/decide/sheets.ts';
import { readTable } from '../../src/formats/tables/read-table.ts';
import { withEmptyRows } from '../../src/formats/tables/series.ts';
import { formatTsv, textCell } from '../../src/formats/tables/tsv.ts';
import { decodeText } from '../../src/formats/text/text.ts';

test.each(['=1+1', '@SUM(A1)', '+A1', '-2-3', ' =A1'])(
  '%j is written as text, once, in a header too',
  (cell) => {
    const written = `'${cell}\n'${cell}\n`;
    expect(formatTsv({ header: [cell], rows: [[cell]] })).toBe(written);
    expect(formatTsv({ header: [`'${cell}`], rows: [[`'${cell}`]] })).toBe(written);
  },
);

test.each(['-1.5', '+2', '-1e-3', '-0,5', '-5%', '-Inf', '-', '+', 'a=b'])(
  '%j is written as it is',
  (cell) => {
    expect(formatTsv({ header: ['a'], rows: [[cell]] })).toBe(`a\n${cell}\n`);
  },
);

test('apply reads back whatever is written to participants.tsv', () => {
  const form = sheetFormOf({ target: 'participants.tsv' });
  const cell = fc.string({ unit: fc.constantFrom(...'a1é"""\t\n\r\0 ,;=-\'\\#'), maxLength: 6 });
  const asRead = (text) => textCell(text.replace(/[\r\n\0]+/g, ' ')).trim() || undefined;
  const property = fc.property(cell, fc.array(fc.tuple(cell, cell), { maxLength: 4 }), (name, rows) => {
    const header = ['participant_id', `${name}x`, 'y'];
    const text = formatTsv({ header, rows: rows.map((cells, at) => [`sub-${at}`, ...cells]) });
    const sheet = form.parse(decodeText(Buffer.from(text)));
    expect(sheet.columns).toEqual(header.map(asRead));
    const cells = [...sheet.rows.values()].map((row) =>
      sheet.columns.slice(1).map((column) => row.get(column)),
    );
    expect(cells).toEqual(rows.map((row) => row.map(asRead)));
    expect(form.parse(form.format(sheet))).toEqual(sheet);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('a wide header over many short rows is refused', () => {
  const header = Array.from({ length: 6000 }, (_, at) => `c${at}`).join('\t');
  const dialect = { isHeader: (keys) => keys.includes('c1'), read: (table) => table };
  expect(() => readTable(`${header}\n${'1\t2\n'.repeat(6000)}`, dialect)).toThrow('32,000,000 cells');
});

test('a wide series with many empty rows is refused', () => {
  const extent = { text: `${'\t\n'.repeat(6000)}1`, first: 1, width: 6000 };
  expect(() => withEmptyRows([{ line: 6001, cells: ['1'] }], extent)).toThrow('32,000,000 cells');
});
