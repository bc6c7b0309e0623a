import iconv from 'iconv-lite';
import { parseIdTable } from '../../src/formats/text/id-table.ts';
import { parseSidecar } from '../../src/formats/text/json.ts';
import { parseLabelTable } from '../../src/formats/text/label-table.ts';
import { readTable } from '../../src/formats/text/table.ts';
import { decodeText } from '../../src/formats/text/text.ts';
import { formatTsv, toTsv } from '../../src/formats/text/tsv.ts';

const names = (text) =>
  Object.fromEntries([...parseLabelTable(text)].map(([index, { name }]) => [index, name]));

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

describe('label tables', () => {
  test.each([
    ['BIDS', 'index\tname\n1\tLeft_A\n17\tB\n'],
    ['CSV in another case and order', 'NAME,Index\nLeft_A,1\nB,17\n'],
    [
      'semicolons, a title and empty rows',
      'Our atlas;;\n;;\nID;Label;Volume\n1;Left_A;1,5\n;;\n17,0; B ;2\n',
    ],
    ['a table of volumes', 'LabelCode,LabelName,Volume_mm3\n1,Left_A,2.0\n17,"B",3\n99,NA,1\n'],
    [
      'FreeSurfer',
      '#$Id: a, b $\n\n#No. Label Name:   R   G   B   A\n1   Left_A   70 130 180 0\n17  B\t220 216 20 0\n',
    ],
    ['Slicer', '# Color table file\n# 2 values\n1 Left_A 128 174 128 255\n17 B 1 2 3 255\n'],
    ['MRIcron with a third column', '1 Left_A 2001\n17 B 2002\n\n'],
    ['MRIcron with tabs', '1\tLeft_A\n17\tB\n'],
    ['CSV with no header', '1,Left_A\n17,B\n'],
    ['aligned columns', 'index  name      abbr\n1      "Left_A"  LA\n17     B         B\n'],
  ])('%s', (_, text) => {
    expect(names(text)).toEqual({ 1: 'Left_A', 17: 'B' });
  });

  test('a name may hold spaces, commas and a final number', () => {
    expect(names('1 Area 4\n2 Area 6\n')).toEqual({ 1: 'Area 4', 2: 'Area 6' });
    expect(names('1 Brodmann 17\n2 Cerebellar Crus 1')).toEqual({ 1: 'Brodmann 17', 2: 'Cerebellar Crus 1' });
    expect(names('1 Area 4 9 9 9 0 # motor\n2 GM 4 5 6 0')).toEqual({ 1: 'Area 4', 2: 'GM' });
    expect(names('1 Gyrus, anterior part\n2 Area 6\n')).toEqual({ 1: 'Gyrus, anterior part', 2: 'Area 6' });
  });

  test('colours, abbreviations and mappings are read', () => {
    expect(parseLabelTable('17 Hippocampus 220 216 20 0').get(17)).toEqual({
      name: 'Hippocampus',
      color: '#dcd814',
    });
    expect(parseLabelTable('index\tname\tabbr\tcolor\tmapping\n1\tGray\tGM\t#FF53BB\t1').get(1)).toEqual({
      name: 'Gray',
      abbreviation: 'GM',
      color: '#ff53bb',
      mapping: 1,
    });
  });

  test.each([
    ['index,name\n1,A\n1,B', 'Line 3: the index 1 is both "A" and "B"'],
    ['index,name\n1.5,A', 'Line 2: the index "1.5"'],
    ['index,name\n"1,000",A', 'the index "1,000"'],
    ['index,name\n1,A, anterior', 'Line 2 has more cells'],
    ['index,name\n1,"A\n2,B', 'never closed'],
    ['index,name,mapping\n1,A,12', 'not a standard BIDS label'],
    ['1 255 0 0 1 1 1 "ITK-SNAP"', 'which part of line 1'],
    ['1\tL\tHippocampus\n2\tR\tHippocampus', 'which part of line 1'],
    ['1,Frontal lobe, left\n2,Frontal lobe, right', 'which part of line 1'],
    ['1 GM 4 5 6 0\n2 WM', 'which part of line 2'],
    ['1 CSF 1 2 3 0 3\n2 GM 1 2 3 0 1', 'which part of line 1'],
    ['Hippocampus\nAmygdala', 'neither columns'],
    ['index,name\n', 'names no label'],
    ['index,label,name\n0,17,A\n1,53,B', 'Either index or label'],
    ['LabelCode,Volume_mm3,FileName\n17,4100.5,/a', 'neither columns'],
    ['17,4100.5\n53,3900', 'names no label'],
  ])('%j is refused', (text, cause) => {
    expect(() => parseLabelTable(text)).toThrow(cause);
  });
});

describe('numbers', () => {
  const convert = (text) =>
    formatTsv(
      toTsv(readTable(text, ['a', 'v']), [
        ['a', 'A'],
        ['v', 'V'],
      ]),
    );

  test('decimal commas become points, and blanks become n/a', () => {
    expect(convert('Title\n\na;v\n007;1234,5\nNA;2\nx;\n')).toBe('a\tv\n007\t1234.5\nn/a\t2\nx\tn/a\n');
  });

  test.each(['a,v\nx,"1,234"', 'a;v\nx;1.234,5', 'a\tv\nx\t1 234.5'])('%j is ambiguous', (text) => {
    expect(() => convert(text)).toThrow('ambiguous');
  });

  test('an index is a whole number', () => {
    const indices = (text) => toTsv(readTable(text, ['code']), [['index', 'code']]).rows;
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
