import iconv from 'iconv-lite';
import { parseIdTable } from '../../src/formats/tables/id-table.ts';
import { parseSidecar } from '../../src/formats/text/json.ts';
import { readTable } from '../../src/formats/tables/read-table.ts';
import { toTsv } from '../../src/formats/tables/to-tsv.ts';
import { decodeText } from '../../src/formats/text/text.ts';
import { formatTsv } from '../../src/formats/tables/tsv.ts';

const withColumn = (text, column) =>
  readTable(text, { isHeader: (keys) => keys.includes(column), read: (table) => table });

test.each([
  ['utf8', false],
  ['utf8', true],
  ['utf16le', true],
  ['utf16le', false],
  ['utf16be', true],
  ['windows-1252', false],
])('text in %s (byte-order mark: %s) is decoded, with any line ending', (encoding, addBOM) => {
  for (const ending of ['\n', '\r\n', '\r']) {
    expect(decodeText(iconv.encode(`1 Broca’s aréa${ending}2 b${ending}`, encoding, { addBOM }))).toBe(
      '1 Broca’s aréa\n2 b\n',
    );
  }
});

test.each([
  ['Cyrillic', iconv.encode('1 a\n2 Гиппокамп', 'cp1251')],
  ['Chinese', iconv.encode('1 a\n2 海马体', 'gbk')],
  ['UTF-8 with a stray byte', Buffer.concat([Buffer.from('1 a\n2 précis'), Buffer.of(0xeb)])],
])('%s is not taken for Windows-1252', (_, bytes) => {
  expect(() => decodeText(bytes)).toThrow('Line 2 is neither');
});

test('a workbook is named as such', () => {
  expect(() => decodeText(Buffer.from('PK\x03\x04rest'))).toThrow('Excel workbook');
});

describe('numbers', () => {
  const convert = (text) =>
    formatTsv(
      toTsv(withColumn(text, 'v'), [
        ['a', 'A'],
        ['v', 'V'],
      ]),
    );

  test('decimal commas become points, and blanks become n/a', () => {
    expect(convert('Title\n\na;v\n007;1234,5\nNA;2\nx;\n')).toBe('a\tv\n007\t1234.5\nn/a\t2\nx\tn/a\n');
  });

  test.each(['a,v\nx,"1,234"', 'a;v\nx;1.234\ny;2,5', 'a\tv\nx\t1 234.5'])('%j is ambiguous', (text) => {
    expect(() => convert(text)).toThrow('ambiguous');
  });

  test('an index is a whole number', () => {
    const indices = (text) => toTsv(withColumn(text, 'code'), [['index', 'code']]).rows;
    expect(indices('code,v\n17.0,1')).toEqual([['17']]);
    expect(() => indices('code,v\n-,mm3\n17,1')).toThrow('Line 2: "-" is not a valid index');
  });

  test('a cell with a tab or a line break stays one cell, on one line', () => {
    expect(formatTsv({ header: ['a'], rows: [['x\ty'], ['"q"\nz']] })).toBe('a\n"x\ty"\n"""q"" z"\n');
  });
});

test('IDs in a table stay text', () => {
  expect(parseIdTable('Old ID;New ID\n0050772;1e3\n')).toMatchObject([
    { subject: '0050772', newSubject: '1e3' },
  ]);
  expect(() => parseIdTable('a,b\n1,2')).toThrow('subject and new_subject');
});

test.each([
  ['{\n"a": 1,\n}', 'on line 3'],
  ['[1]', 'one JSON object'],
  ['', 'empty'],
])('the sidecar %j is refused with its cause', (text, cause) => {
  expect(() => parseSidecar(Buffer.from(text))).toThrow(cause);
});
