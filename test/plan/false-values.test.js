import { linesIn } from '../helpers/heads.js';
import { image, Lab, planned, series, session, withIowa } from '../helpers/lab.js';

const RULES = `
  - { match: '{sub}/faces[_{acq}].nii.gz', to: task-faces_bold }
  - { match: '{sub}/faces-{rec}.nii.gz', to: task-faces_bold }
  - { match: '{sub}/trials.tsv', to: task-faces_events }
  - { match: '{sub}/t1[_{acq}].nii.gz', to: T1w }`;
const BOLD = 'a/faces.nii.gz';
const SIDECAR = 'sub-a/func/sub-a_task-faces_bold.json';
const EVENTS = 'onset\tduration\n1\t1\n';

function labOf(files, line = '') {
  const [, own] = /^rules: \[(.*)\]$/.exec(line) ?? [];
  const text = own ? `rules:\n  - { rules: [${own}] }${RULES}` : `${line}\nrules:${RULES}`;
  return new Lab(files, { 'lab.yaml': `version: 1\n${text}` });
}

test.each([
  ['EchoTime', 30, 0.03],
  ['TotalReadoutTime', 52, 0.052],
  ['SliceTiming', [0, 0.5, 1], undefined],
])('%s of %j is left out, until it is corrected or confirmed', async (field, value, meant) => {
  const files = { [BOLD]: series(2), 'a/faces.json': { [field]: value, FlipAngle: 70 } };
  const lab = await labOf(files).migrate();
  expect(lab.json(SIDECAR)).toEqual({ FlipAngle: 70, RepetitionTime: 2, TaskName: 'faces' });
  expect(lab.json('sourcedata/a/faces.json')).toEqual(files['a/faces.json']);
  const [correction, confirmation] = linesIn(lab.findings('impossible-value')[0]);
  const corrected = await labOf(files, correction).migrate();
  expect(corrected.json(SIDECAR)[field]).toEqual(meant);
  expect(corrected.summary.withheld).toBe(0);
  expect((await labOf(files, confirmation).migrate()).json(SIDECAR)[field]).toEqual(value);
});

test.each([
  ['3000\t1000', 'kept'],
  ['1\t500', 'kept'],
  ['12\t1', 'mapped'],
])('events at %j, in a run of 4 seconds, are %s', async (row, fate) => {
  const lab = await labOf({ [BOLD]: series(2), 'a/trials.tsv': `onset\tduration\n${row}\n` }).plan();
  expect(lab.fateOf('a/trials.tsv')).toBe(fate);
  expect(lab.fateOf(BOLD)).toBe('mapped');
});

test.each([
  [
    'sidecar',
    'a/t1_fast.nii.gz',
    { 'a/t1.nii.gz': image(), 'a/t1.json': { EchoTime: 0.1 }, 'a/t1_fast.nii.gz': image() },
  ],
  [
    'events',
    'a/faces_fast.nii.gz',
    { [BOLD]: series(2), 'a/trials.tsv': EVENTS, 'a/faces_fast.nii.gz': series(2) },
  ],
])(
  "a scan that would inherit its neighbour's %s is kept, until either line is added",
  async (_, borrower, files) => {
    const lab = await labOf(files).plan();
    expect(Object.keys(files).filter((path) => lab.fateOf(path) === 'kept')).toEqual([borrower]);
    const lines = linesIn(lab.findings('inherits-from-neighbour')[0]);
    expect(lines).toHaveLength(2);
    for (const line of lines) expect((await labOf(files, line).plan()).summary.counts.kept).toBe(0);
  },
);

test('another reconstruction of a run shares its events and its fields', async () => {
  const files = {
    [BOLD]: series(2),
    'a/faces.json': { FlipAngle: 70 },
    'a/trials.tsv': EVENTS,
    'a/faces-moco.nii.gz': series(2),
  };
  expect((await labOf(files).plan()).summary.withheld).toBe(0);
});

test('a processed series whose header has lost the repetition time is kept, until the line states it', async () => {
  const processed = session().ts('task-rest_pre-01-a.nii.gz');
  const files = {
    [session().raw('func', 'task-rest_bold.nii.gz')]: series(2),
    [session().raw('func', 'task-rest_bold.json')]: { RepetitionTime: 2 },
    [processed]: series(2, { timeStep: 1 }),
  };
  const lab = await planned(files);
  expect(lab.fateOf(processed)).toBe('kept');
  const corrected = await planned(files, withIowa(linesIn(lab.findings('impossible-value')[0])[0]));
  expect(corrected.operations.find(({ op }) => op === 'convert').how).toMatchObject({
    repairs: ['retime'],
    seconds: 2,
  });
});

test("one file's correction leaves its neighbours alone, and a dropped field does not return by inheritance", async () => {
  const files = {
    [BOLD]: series(2),
    'a/faces.json': { EchoTime: 30 },
    'a/faces_fast.nii.gz': series(2),
    'a/faces_fast.json': { EchoTime: 15 },
  };
  const [correction] = linesIn((await labOf(files).plan()).findings('impossible-value')[0]);
  const lab = await labOf(files, correction).migrate();
  expect(lab.json(SIDECAR).EchoTime).toBe(0.03);
  expect(lab.findings('inherits-from-neighbour')).toMatchObject([{ path: 'a/faces_fast.nii.gz' }]);
});

test('events in milliseconds are kept though their run is kept too', async () => {
  const files = {
    [BOLD]: series(2),
    'a/faces.json': { RepetitionTime: 2000 },
    'a/trials.tsv': 'onset\tduration\n2000\t1000\n',
  };
  expect((await labOf(files).plan()).summary.counts.mapped).toBe(0);
});
