import fs from 'node:fs';
import { readTableFile } from '../../src/formats/tables/table-file.ts';
import { sheetParser } from '../../src/plan/people/sheet.ts';
import { writeFiles } from '../helpers/folders.js';
import { image, Lab } from '../helpers/lab.js';

const times = (count, cell) => Array(count).fill(cell);

/** Reads a table with one column beside the subjects'. Each cell is another person's, unless `people` says whose. */
function read(cells, { header = 'Spalte', people = cells.map((_, at) => at) } = {}) {
  const text = `subject;${header}\n${cells.map((cell, at) => `P${people[at]};${cell}\n`).join('')}`;
  const { content, account } = readTableFile(Buffer.from(text), sheetParser('people.csv', {}));
  const warnings = account.remarks.filter(({ code }) => code.startsWith('column-'));
  return { column: content.columns[0], warnings: warnings.map(({ message }) => message).join('\n') };
}

test.each([
  ['names', ['Okafor', 'Lind', 'Weiß', '田中']],
  ["names that repeat by each person's visits", ['Lind', 'Lind', 'Okafor', 'Okafor'], [1, 1, 2, 2]],
  ['the names of twins', ['Lind', 'Okafor', 'Weiß'].flatMap((name) => times(2, name))],
  ['the names of triplets', [...'ABCDEFG'].flatMap((letter) => times(3, `${letter}sen`))],
  ['one remark', ['Tochter fährt', '', '', '']],
  ['a remark on two siblings', ['Mutter Eva', 'Mutter Eva', ...times(4, '')]],
  ['dates that people share', [...times(2, '23. Juli 1951'), ...times(2, '3/7/51')]],
  ['dates as eight digits', ['19510723', '19621114']],
  ['dates as six digits', ['510723', '621114']],
  ['dates that pandas has saved', ['19510723.0', '19621114.0']],
  ["a spreadsheet's day numbers", ['18832', '22964']],
  ['years', ['1951', '1962']],
  ['telephone numbers', ['+4917012345', '+4930987654']],
  ['telephone numbers among zeros', ['0', '0', '1', '2', '5550123']],
  ['record numbers with leading zeros', ['0042', '1317', '2210']],
  ['an address that people share', times(4, 'eva@example.org')],
  ['a point that may part thousands', ['987,5', '1.080']],
])('a column of %s is left out, and the warning quotes no cell', (_, cells, people = undefined) => {
  const { column, warnings } = read(cells, { people });
  expect(column).toBeUndefined();
  expect(warnings).toMatch(/^The column "Spalte" is left out/);
  expect(cells.filter((cell) => cell.length > 1 && warnings.includes(cell))).toEqual([]);
});

test.each([
  ['scores', ['24', '-9999', '0', '4310']],
  ['volumes', ['1412345.25', '1398000', '987654.5']],
  ['two groups of two', ['patient', 'Kontrolle', 'Patient', 'Kontrolle']],
  ['age bands', [...times(2, '18-25'), ...times(2, '26-40')]],
  ['site codes', [...times(2, '001'), ...times(2, '002')]],
])('a column of %s is published whole', (_, cells) => {
  expect(read(cells)).toMatchObject({ column: { cells }, warnings: '' });
});

test('whole numbers that look like record numbers are published under the header of a volume', () => {
  const cells = ['1412345', '1398000'];
  expect(read(cells, { header: 'eTIV' }).column.cells).toEqual(cells);
  expect(read(cells, { header: 'Volunteer' }).column).toBeUndefined();
});

test('a category that only the patients have is published', () => {
  const cells = [...times(6, 'AD'), ...times(6, 'MCI')];
  expect(read([...cells, ...times(40, '')]).column.cells.filter(Boolean)).toEqual(cells);
});

test('a category is published without its one rare level', () => {
  const common = [...times(4, 'patient'), ...times(4, 'control')];
  const { column, warnings } = read([...common, 'Evas Bruder']);
  expect(column.cells).toEqual([...common, 'n/a']);
  expect(warnings).toMatch(/n\/a in place of 1 cell \(line 10\)/);
});

test.each([
  ['Age', ['68,5', '57', 'fragt Eva'], { name: 'age', cells: ['68.5', '57', 'n/a'] }],
  ['Sex', ['F', 'M', 'fragt Eva'], { name: 'sex', cells: ['F', 'M', 'n/a'] }],
  ['Sex', ['M', 'M', 'Hombre'], { name: 'source_sex', cells: ['M', 'M', 'n/a'] }],
  ['Sex', ['m', 'w', 'm'], { name: 'source_sex', cells: ['m', 'w', 'm'] }],
  ['Age', ['19510723', '19621114'], undefined],
  ['Age', ['fragt Eva', 'Eva weiß es'], undefined],
  [
    'ICV',
    ['987,5', '1.080,5', '1.412', 'fragt Eva'],
    { name: 'ICV', cells: ['987.5', '1080.5', '1412', 'n/a'] },
  ],
])('%s with the cells %j gives %j', (header, cells, expected) => {
  const { column, warnings } = read(cells, { header });
  expect(column && { name: column.name, cells: column.cells }).toEqual(expected);
  expect(warnings).not.toContain('Eva');
});

const MAPPING = "version: 1\nrules: [{ match: '{sub}/{ses}/t1.nii.gz', to: T1w }]\n";

function labWith(table) {
  const scans = ['A/1', 'A/2', 'B/1'].map((visit, at) => [`${visit}/t1.nii.gz`, image([at, 9, 27])]);
  const lab = new Lab(Object.fromEntries(scans), { 'lab.yaml': MAPPING, 'people.csv': table });
  return Object.assign(lab, { request: { participants: lab.path('people.csv') } });
}

test("the warning's line publishes the column, and without the line the column goes again", async () => {
  const lab = labWith('subject,"Ort: Straße, Nr."\nA,Lindweg\nB,Am Hang\n');
  await lab.migrate(lab.request);
  expect(fs.readFileSync(lab.planFile, 'utf8')).not.toContain('Lindweg');
  const [, line] = /`(.*)`/.exec(lab.findings('column-left-out')[0].message);
  writeFiles(lab.folder, { 'lab.yaml': MAPPING + line });
  await lab.migrate(lab.request);
  expect(lab.rows('participants.tsv')[0]['Ort:_Straße,_Nr.']).toBe('Lindweg');
  writeFiles(lab.folder, { 'lab.yaml': MAPPING });
  await lab.migrate(lab.request);
  expect(lab.text('participants.tsv') + lab.text('participants.json')).not.toMatch(/Lindweg|Ort/);
});

test("one visit's score does not stand in for another's that is withheld", async () => {
  const lab = labWith('subject,visit,moca\nA,1,28\nA,2,refused\nB,1,25\n');
  await lab.migrate(lab.request);
  expect(lab.rows('sub-A/sub-A_sessions.tsv').map(({ moca }) => moca)).toEqual(['28', 'n/a']);
});
