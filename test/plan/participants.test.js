import fs from 'node:fs';
import { identifiesPerson } from '../../src/bids/personal.ts';
import { explain } from '../../src/migration/explain.ts';
import { writePlan } from '../../src/migration/write-plan.ts';
import { migrate } from '../helpers/cli.js';
import { writeFiles } from '../helpers/folders.js';
import { codesOf, image, Lab, refusalOf } from '../helpers/lab.js';
import { workbook } from '../helpers/workbook.js';

const SESSIONS = 'sub-0050772/sub-0050772_sessions.tsv';
const VISITS = ['0050772/2019-03-04', '0050772/2020-01-02', 'K_01/2019-03-04'];

function labWith(table, { wishes = '', files = {}, beside = {} } = {}) {
  const scans = Object.fromEntries(VISITS.map((visit) => [`${visit}/t1.nii.gz`, image()]));
  const mapping = `version: 1\nrules: [{ match: '{sub}/{ses}/t1.nii.gz', to: T1w }]\n${wishes}`;
  const lab = new Lab({ ...scans, ...files }, { 'lab.yaml': mapping, people: table, ...beside });
  return Object.assign(lab, { request: { participants: lab.path('people') } });
}

async function joined(...args) {
  const lab = labWith(...args);
  return lab.migrate(lab.request);
}

const refusal = async (...args) => {
  const lab = labWith(...args);
  return (await refusalOf(lab.plan(lab.request))).map(({ code, message }) => `${code}: ${message}`).join();
};
const messages = (lab, code) => lab.findings(code).map(({ message }) => message);

const ROWS = [
  ['Tapping study'],
  [],
  ['Subject', 'Visit', 'Age (years)', 'SEX', 'Last name', 'Diagnosis'],
  ['K_01', { days: 43528 }, 24.5, 'Male', 'Lee', '=DM1'],
  ['0050772', { days: 43528 }, 70, 'f', 'Okafor', '=DM1'],
  ['0050772', { days: 43832 }, 71, 'f', 'Okafor', '=DM1'],
];
const asText = (separator, point = '.') =>
  ROWS.map((cells) =>
    cells
      .map((cell) =>
        cell?.days
          ? { 43528: '2019-03-04', 43832: '2020-01-02' }[cell.days]
          : String(cell ?? '').replace('.', point),
      )
      .join(separator),
  ).join('\r\n');

test.each([
  ['CSV', asText(',')],
  ['CSV with semicolons and decimal commas', asText(';', ',')],
  ['Unicode text', Buffer.from(`\ufeff${asText('\t', ',')}`, 'utf16le')],
  ['a workbook', workbook({ Notes: [['Ask us']], People: ROWS })],
])('%s is joined: what varies goes to the sessions, and no name goes anywhere', async (_, table) => {
  const lab = await joined(table);
  expect(lab.text('participants.tsv')).toBe(
    "participant_id\tsource_id\tsex\tDiagnosis\nsub-0050772\t0050772\tf\t'=DM1\nsub-K01\tK_01\tMale\t'=DM1\n",
  );
  expect(
    ['0050772', 'K01'].flatMap((sub) => lab.rows(`sub-${sub}/sub-${sub}_sessions.tsv`).map(({ age }) => age)),
  ).toEqual(['70', '71', '24.5']);
  expect(Object.keys(lab.json('participants.json'))).toEqual(['source_id', 'sex', 'Diagnosis']);
  expect(messages(lab, 'column-left-out')).toEqual([expect.stringContaining('"Last name"')]);
  expect(fs.readFileSync(lab.planFile, 'utf8')).not.toContain('Okafor');
  expect((await explain(lab.path('people'), { planFile: lab.planFile })).reading).toEqual(
    expect.arrayContaining(['the header on line 3', 'subjects in "Subject"', 'sessions in "Visit"']),
  );
});

test('a near miss is reported and not joined, and those without a partner are counted', async () => {
  const lab = await joined('subject,age\n50772,70\nK_01,24\n');
  expect(lab.rows('participants.tsv').map(({ age }) => age)).toEqual(['n/a', '24']);
  expect([...messages(lab, 'row-near-miss'), ...messages(lab, 'rows-not-joined')]).toEqual([
    'Line 2 has "50772", but the archive has "0050772", so they are not joined.',
    'Without a row: 1 subject (0050772).',
    'Without a subject: 1 row (50772).',
  ]);
});

test('a row of units and a failed formula do not make age a text', async () => {
  const lab = await joined('subject,age\n,years\n0050772,#VALUE!\nK_01,24\n');
  expect([lab.rows('participants.tsv').map(({ age }) => age), messages(lab, 'rows-not-joined')]).toEqual([
    ['n/a', '24'],
    ['Without a subject: 1 row (line 2).'],
  ]);
});

test.each(
  'Last|D.O.B.|pt_name|Name of participant|dateofbirth|PTDOB|birth_dt|Medical Record #|Accession|PatientID|Tel|homephone|IPAddress|Next of kin'.split(
    '|',
  ),
)('%s may tell who a person is', (header) => {
  expect(identifiesPerson(header)).toBe(true);
});

test.each(['Site name', 'drug_name', 'birth_weight', 'phonemic fluency', 'Boston naming', 'last_dose'])(
  '%s does not',
  (header) => {
    expect(identifiesPerson(header)).toBe(false);
  },
);

test('a second row of headers is searched for names, too', async () => {
  const lab = await joined('subject,Details,age\n,Name,\nK_01,Lee,24\n');
  expect(lab.rows('participants.tsv')[1]).toEqual({
    participant_id: 'sub-K01',
    source_id: 'K_01',
    age: '24',
  });
});

test('merged cells give their value to each row', async () => {
  const rows = [
    ['subject', 'visit', 'group', 'age'],
    ['0050772', '2019-03-04', 'DM1', 70],
    [null, '2020-01-02', null, 71],
    ['K_01', '2019-03-04', null, 24],
  ];
  const lab = await joined(workbook({ People: Object.assign(rows, { merged: ['A2:A3', 'C2:C4'] }) }));
  expect([
    lab.rows('participants.tsv').map(({ group }) => group),
    lab.rows(SESSIONS).map(({ age }) => age),
  ]).toEqual([
    ['DM1', 'DM1'],
    ['70', '71'],
  ]);
});

test("a later visit's score is that visit's, a spelling of sex is no change, and another visit's row is reported", async () => {
  const lab = await joined(
    'record_id,redcap_event_name,sex,site,moca\n0050772,2019-03-04,F,A,\n0050772,2020-01-02,female,,28\nK_01,2024-01-01,M,A,30\n',
  );
  expect([lab.rows('participants.tsv')[0], lab.rows(SESSIONS).map(({ moca }) => moca)]).toEqual([
    { participant_id: 'sub-0050772', source_id: '0050772', sex: 'F', site: 'A' },
    ['n/a', '28'],
  ]);
  expect(messages(lab, 'rows-not-joined')).toEqual([
    expect.stringMatching(/session that the archive lacks.*line 4/),
  ]);
});

test('rows that disagree empty the cell of their own subject alone', async () => {
  const lab = await joined('subject,age\n0050772,70\nK_01,24\nK_01,25\n');
  expect([lab.rows('participants.tsv').map(({ age }) => age), messages(lab, 'rows-not-joined')]).toEqual([
    ['70', 'n/a'],
    [expect.stringMatching(/^Lines 3, 4 are of one subject, and differ in age.*session: Wave/)],
  ]);
});

test('rows follow an ID table in a workbook, whose dates are dates', async () => {
  const ids = workbook({
    IDs: [
      ['subject', 'session', 'new_subject', 'new_session'],
      ['K_01', { days: 43528 }, 1, 'base'],
      ['0050772', null, 'K01', null],
    ],
  });
  const lab = labWith('subject,age\n0050772,70\nK_01,24\n', { beside: { 'ids.xlsx': ids } });
  await lab.migrate({ ...lab.request, ids: lab.path('ids.xlsx') });
  expect(lab.rows('participants.tsv').map((row) => `${row.participant_id} ${row.age}`)).toEqual([
    'sub-1 24',
    'sub-K01 70',
  ]);
  expect(lab.has('sub-1/ses-base/anat/sub-1_ses-base_T1w.nii.gz')).toBe(true);
});

test('codes wait for the mapping to say what they mean, and a personal column for it to ask', async () => {
  const table = 'subject,sex,DOB,age\n0050772,2.0,1930-01-02,91\nK_01,1,2000-01-02,None\n';
  const unasked = await joined(table);
  expect([unasked.rows('participants.tsv')[1], codesOf(unasked.summary.findings)]).toEqual([
    { participant_id: 'sub-K01', source_id: 'K_01', source_sex: '1', age: 'n/a' },
    expect.arrayContaining(['column-left-out', 'column-not-standard', 'identifying-value']),
  ]);
  const wishes =
    'participants: { only: True, columns: { sex: { values: { 1: M, 2: F } }, born: { from: DOB }, code: { from: sex } } }';
  expect((await joined(table, { wishes })).rows('participants.tsv')[0]).toMatchObject({
    sex: 'F',
    born: '1930-01-02',
    code: '2.0',
  });
});

const TWO_SHEETS = workbook({
  Old: [
    ['subject', 'age'],
    ['K_01', 1],
  ],
  New: [
    ['subject', 'age'],
    ['K_01', 2],
  ],
});

test('the mapping chooses among sheets', async () => {
  expect(
    (await joined(TWO_SHEETS, { wishes: 'participants: { sheet: New }' })).rows('participants.tsv')[1].age,
  ).toBe('2');
});

test.each([
  ['two sheets that could be meant', TWO_SHEETS, '', /sheets "Old", "New" could be meant/],
  ['a sheet that is not there', TWO_SHEETS, 'sheet: Nwe', /no sheet "Nwe", only "Old", "New"/],
  ['a workbook that is cut short', TWO_SHEETS.subarray(0, 200), '', /damaged workbook/],
  [
    'a workbook that unpacks too far',
    workbook({}, { 'xl/a.xml': new Uint8Array(65 * 2 ** 20) }),
    '',
    /may have 67.1 MB at most/,
  ],
  [
    'a second block with other columns',
    'subject,age,moca\nK_01,30,28\nsubject,moca,age\n0050772,29,65\n',
    '',
    /Line 3 is a second header/,
  ],
  ['no column of subjects', 'Code,age\nK_01,3\n', '', /participants: { subject: Code }/],
  [
    'a value outside the stated Levels',
    'subject,arm\nK_01,3\n',
    'columns: { arm: { Levels: { 1: Placebo } } }',
    /"arm" holds "3"/,
  ],
])('%s is refused', async (_, table, wishes, message) => {
  expect(await refusal(table, { wishes: `participants: { ${wishes} }` })).toMatch(
    new RegExp(`^bad-table: .*${message.source}`),
  );
});

test('a table that is carried over is not silently preferred', async () => {
  const lab = labWith('subject,age\nK_01,3\n', {
    files: { 'participants.tsv': 'participant_id\nsub-K01\n' },
    beside: { 'carry.yaml': 'version: 1\nrules: [{ match: participants.tsv, unchanged: true }]' },
  });
  const { archive, out, planFile } = lab;
  const { findings } = await writePlan({
    ...lab.request,
    archive,
    out,
    planFile,
    mappings: [...lab.mappings, lab.path('carry.yaml')],
  });
  expect(codesOf(findings)).toContain('participants-taken');
});

test('init takes the one table that it finds, which is then kept like any file, and stays for the next plan', () => {
  const lab = labWith('', {
    files: {
      'docs/people.xlsx': workbook({ People: ROWS }),
      'prices.csv': 'id,price\nscanner,9\n',
      'K_01/log.csv': 'subject,rt\nK_01,2\n',
    },
  });
  const run = (...args) => migrate(lab.folder, args);
  expect(run('init', 'archive', '--yes').stdout).toContain(
    'docs/people.xlsx (age, sex, Diagnosis of 2 subjects) is joined',
  );
  writeFiles(lab.folder, { 'mapping.yaml': fs.readFileSync(lab.path('lab.yaml')) });
  const plan = ['plan', '--mode', 'move', '--unmatched', 'keep'];
  expect([run(...plan), run('apply', '--yes'), run(...plan, '--check')].map(({ status }) => status)).toEqual([
    0, 0, 0,
  ]);
  expect([lab.rows('participants.tsv')[1].sex, lab.has('sourcedata/docs/people.xlsx')]).toEqual([
    'Male',
    true,
  ]);
});
