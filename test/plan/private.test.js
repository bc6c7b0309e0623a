import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { ReplacedIds } from '../../src/bids/replaced-ids.ts';
import { linesIn } from '../helpers/heads.js';
import { image, Lab, series } from '../helpers/lab.js';

const MAPPING = `version: 1
datasets: { d: {} }
rules:
  - { id: raw, match: '{sub}/t1.nii.gz', to: T1w }
  - { id: notes, match: '{sub}/broken.nii.gz', to: T2w }
  - { match: '{sub}/rest.nii.gz', to: task-rest_bold }
  - { match: '{sub}/trials.tsv', to: task-rest_events }
  - { match: '{sub}/pulse.tsv.gz', to: task-rest_physio }
  - { match: '{sub}/mask.nii.gz', to: label-a_mask, dataset: d, sidecar: { Sources: { file: notes }, Note: 'Of {sub}' } }
  - { match: '{sub}/roi_{label}.nii.gz', to: mask, dataset: d }
  - { match: '{sub}/move.txt', to: from-T1w_to-x_mode-image_xfm, dataset: d }
  - { match: '{name:README|extra.json|scores.tsv|participants.tsv|list.txt}', unchanged: Own }`;

/** The inflated content of each file outside sourcedata/ and the tool's records, with its path and its gzip header. */
function published({ out }) {
  const files = fs
    .readdirSync(out, { recursive: true })
    .filter((file) => !/^(sourcedata|code|\.migrate)/.test(file));
  return files
    .filter((file) => fs.statSync(path.join(out, file)).isFile())
    .map((file) => {
      const bytes = fs.readFileSync(path.join(out, file));
      return `${file} ${bytes.toString('latin1')} ${file.endsWith('.gz') ? gunzipSync(bytes).toString('latin1') : ''}`;
    })
    .join('\n');
}

function withGzipName(bytes, name) {
  const start = Buffer.from(bytes.subarray(0, 10));
  start[3] |= 8;
  return Buffer.concat([start, Buffer.from(`${name}\0`), bytes.subarray(10)]);
}

test('personal fields leave every published sidecar, at any depth and in any spelling', async () => {
  const sidecar = {
    PatientSex: 'F',
    PatientID: 'a',
    PatientName: 'Secret^A',
    patient_birth_date: 'Secret',
    ReferringPhysician: 'Secret',
    'dcm.PatientName': 'Secret',
    Patient: { Name: 'Secret' },
    elements: [{ tag: '0010,0010', value: 'Secret' }],
    global: {
      const: { PatientsName: 'Secret', Rows: 2 },
      tags: [{ '(0010,0030)': 'Secret', '00100040': 'F' }],
    },
  };
  const files = {
    'a/t1.nii.gz': image(),
    'a/t1.json': sidecar,
    'extra.json': { PatientName: 'Secret', Site: 'X' },
    'scores.tsv': 'n\tDOB\n1\tSecret\n',
  };
  const lab = await new Lab(files, { 'lab.yaml': MAPPING }).migrate();
  expect(lab.json('sub-a/anat/sub-a_T1w.json')).toEqual({
    PatientSex: 'F',
    PatientID: 'a',
    Patient: {},
    elements: [{ tag: '0010,0010' }],
    global: { const: { Rows: 2 }, tags: [{ '00100040': 'F' }] },
  });
  expect(published(lab)).not.toContain('Secret');
  expect(lab.text('scores.tsv')).toBe('n\n1\n');
  expect(lab.json('sourcedata/a/t1.json')).toEqual(sidecar);
  expect(lab.summary.withheld).toBe(3);
});

test("a log loses the participant's birth date, but not the names that were shown", async () => {
  const log = 'onset\tduration\tDOB\tfirst_name\n1\t1\t1950-01-02\tAnn\n2\t1\t1950-01-02\tBen\n';
  const lab = await new Lab(
    { 'a/rest.nii.gz': series(2), 'a/trials.tsv': log },
    { 'lab.yaml': MAPPING },
  ).migrate();
  expect(lab.text('sub-a/func/sub-a_task-rest_events.tsv')).toBe(
    'onset\tduration\tfirst_name\n1\t1\tAnn\n2\t1\tBen\n',
  );
});

test('a carried table loses names until that is confirmed, and broken JSON with a name is kept', async () => {
  const table = 'participant_id\tname\tage_at_last_birthday\nsub-a\tAnn\t30\nsub-b\tBen\t40\n';
  const files = { 'participants.tsv': table, 'extra.json': '{"PatientName": "Ann",}' };
  const lab = await new Lab(files, { 'lab.yaml': MAPPING }).migrate();
  expect(lab.text('participants.tsv')).toBe('participant_id\tage_at_last_birthday\nsub-a\t30\nsub-b\t40\n');
  expect(lab.fateOf('extra.json')).toBe('kept');
  const [line] = linesIn(lab.findings('personal-field')[1]);
  const confirmed = await new Lab(files, { 'lab.yaml': `${MAPPING}\n${line}` }).migrate();
  expect(confirmed.text('participants.tsv')).toBe(table);
  expect(confirmed.findings('unused-fact')).toEqual([]);
});

test.each([
  ['"participant_id"\t"name"\t"age"\n"sub-a"\t"Ann\tLee"\t30\n', '"participant_id"\t"age"\n"sub-a"\t30\n'],
  ['participant_id\tname\tage\nsub-a\t"Ann\nLee"\t30\n', undefined],
])('the carried table %j loses exactly its names, or is kept', async (table, text) => {
  const lab = await new Lab({ 'participants.tsv': table }, { 'lab.yaml': MAPPING }).migrate();
  expect(lab.has('participants.tsv') ? lab.text('participants.tsv') : undefined).toBe(text);
});

test.each(['index\tname\n1\tLesion\n', 'name\tvolume\nLesion\t3\n'])(
  'the names of regions in %j stay',
  async (table) => {
    const lab = await new Lab({ 'scores.tsv': table }, { 'lab.yaml': MAPPING }).migrate();
    expect(lab.text('scores.tsv')).toBe(table);
  },
);

test('an ID that is also a word changes no data, and takes the fields that have it with it', async () => {
  const trials = 'onset\tduration\ttrial_type\n1\t1\tGreen\n2\t1\tRed\n';
  const files = {
    'Green/rest.nii.gz': series(2),
    'Green/rest.json': {
      ImageComments: 'Mr Green',
      Coil: 'green',
      Dump: { PatientName: 'G', Note: 'Green' },
    },
    'Green/trials.tsv': trials,
  };
  const lab = new Lab(files, { 'lab.yaml': MAPPING, 'ids.csv': 'old,new\nGreen,01\n' });
  await lab.migrate({ ids: lab.path('ids.csv') });
  expect(lab.text('sub-01/func/sub-01_task-rest_events.tsv')).toBe(trials);
  expect(lab.json('sub-01/func/sub-01_task-rest_bold.json')).toEqual({
    Coil: 'green',
    RepetitionTime: 2,
    TaskName: 'rest',
  });
});

test('of many IDs, each is replaced once, though its new label is another old one', () => {
  const replacements = Array.from({ length: 50_000 }, (_, at) => ({
    key: 'sub',
    old: `S${at}`,
    label: `S${at + 1}`,
  }));
  expect(new ReplacedIds(replacements).hideIn('S100, S101 and S4000')).toBe('S101, S102 and S4001');
});

test('a replaced ID is in no published file, and only what cannot lose it is kept', async () => {
  const OLD = 'H4471902';
  const pulse = gzipSync('1\t2\n');
  const files = {
    't1.nii.gz': image([1, 2], { descrip: `bet ${OLD}` }),
    't1.json': { SeriesDescription: `T1_${OLD}`, EchoTime: 0.003 },
    'rest.nii.gz': withGzipName(series(2, { descrip: 'sound' }), `w${OLD}.nii`),
    'trials.tsv': `onset\tduration\tsubject\n1\t1\t${OLD}\n`,
    'pulse.tsv.gz': withGzipName(pulse, `${OLD}.tsv`),
    'pulse.json': { SamplingFrequency: 1, StartTime: 0, Columns: ['a', 'b'] },
    'mask.nii.gz': image([0, 1]),
    'broken.nii.gz': 'no image',
    [`roi_${OLD}.nii.gz`]: image([0, 1]),
    'move.txt': `# from /data/${OLD}/t1.nii\n1 0 0\n`,
  };
  const archive = Object.fromEntries(
    Object.entries(files).map(([name, content]) => [`${OLD}/${name}`, content]),
  );
  const lab = new Lab(
    { ...archive, README: `${OLD} moved.`, 'list.txt': `${OLD} slept.` },
    { 'lab.yaml': MAPPING, 'ids.csv': `old,new\n${OLD},001\n` },
  );
  await lab.migrate({ ids: lab.path('ids.csv') });
  expect(published(lab)).not.toContain('4471902');
  expect(Object.keys(files).filter((name) => lab.fateOf(`${OLD}/${name}`) === 'kept')).toEqual([
    'broken.nii.gz',
    `roi_${OLD}.nii.gz`,
    'move.txt',
  ]);
  expect(lab.json('sub-001/anat/sub-001_T1w.json').SeriesDescription).toBe('T1_001');
  expect(gunzipSync(lab.bytes('sub-001/func/sub-001_task-rest_bold.nii.gz'))).toEqual(
    gunzipSync(series(2, { descrip: 'sound' })),
  );
  expect(gunzipSync(lab.bytes('sub-001/func/sub-001_task-rest_physio.tsv.gz')).toString()).toBe('1\t2\n');
  expect(lab.text('code/migrate/manifest.tsv')).toContain(OLD);
});

test.each([
  ['MEM_012', 'wmem012_t1', 'note', 'wX_t1'],
  ['MEM_012', 'MEM_0123', 'note', 'MEM_0123'],
  ['1001', 'scans/1001/t1', 'note', 'scans/X/t1'],
  ['1001', 'iaps/1001.jpg', 'stim_file', 'iaps/1001.jpg'],
  ['1001', '1001', 'subject', 'X'],
  ['1001', '1001', 'volume', '1001'],
  ['4471902', '1.3.4471902.5', 'uid', '1.3.4471902.5'],
  ['7', 'run-7 of sub-7', 'note', 'run-7 of sub-X'],
  ['7', '7', 'Subject ID', 'X'],
  ['White', 'White matter of White/t1.nii', 'note', 'White matter of X/t1.nii'],
])('the ID %s in "%s" under %s gives "%s"', (old, cell, header, hidden) => {
  expect(new ReplacedIds([{ key: 'sub', old, label: 'X' }]).hideInCell(cell, header)).toBe(hidden);
});
