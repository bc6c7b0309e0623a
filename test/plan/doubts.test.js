import { gunzipSync } from 'node:zlib';
import { nifti } from '../../fixtures/nifti.js';
import { image, migrated, planned, series, session, withIowa } from '../helpers/lab.js';

const s = session();
const pathsWith = (lab, code) => lab.findings(code).map(({ path }) => path);

test.each([
  'wm copy',
  'wm copy 2',
  'wm (1)',
  'wm - Copy',
  'wm (conflicted copy 2020-01-01)',
  'wm.bak',
  'wm-OLD',
  'wm-DONOTUSE',
  'wm-old2',
])('the tissue "%s" is a copy, and is kept', async (tissue) => {
  const file = s.native(`T1w_pre-05-seg_class-${tissue}.nii.gz`);
  const lab = await planned({ [file]: image([0, 1]) });
  expect([lab.fateOf(file), pathsWith(lab, 'looks-like-copy')]).toEqual(['kept', [file]]);
});

test('a backup of a subject or session is no new one, unless the ID table says so', async () => {
  const files = [s, session('01_backup'), session('01', '1_old')].map(({ raw }) => raw('anat', 'T1w.nii.gz'));
  const beside = { 'ids.csv': 'subject,new_subject\n01,01\n01_backup,02\n' };
  const lab = await planned(Object.fromEntries(files.map((file) => [file, image()])), beside);
  expect(files.map((file) => lab.fateOf(file))).toEqual(['mapped', 'kept', 'kept']);
  await lab.plan({ ids: lab.path('ids.csv') });
  expect(lab.targetOf(files[1])).toBe('sub-02/ses-1/anat/sub-02_ses-1_T1w.nii.gz');
});

test('a subject in two groups is an error', async () => {
  const rules = "[{ match: '{group}/{sub}/{kind:T1w|FLAIR}.nii.gz', to: '{kind}' }]";
  const lab = await planned(
    { 'controls/01/T1w.nii.gz': image(), 'patients/01/FLAIR.nii.gz': image() },
    { 'lab.yaml': `version: 1\nrules: ${rules}\n` },
  );
  expect(lab.findings('group-collision')).toMatchObject([
    { severity: 'error', path: 'patients/01/FLAIR.nii.gz' },
  ]);
});

test('subjects that differ only by leading zeros are pointed out', async () => {
  const files = ['0050772', '50772', '5772'].map((sub) => session(sub).raw('anat', 'T1w.nii.gz'));
  const lab = await planned(Object.fromEntries(files.map((file) => [file, image()])));
  expect(pathsWith(lab, 'id-look-alike')).toEqual([files[1]]);
});

test("a scan that would inherit another's sidecar or events is pointed out", async () => {
  const lab = await planned({
    [s.raw('anat', 'T1w.nii.gz')]: image(),
    [s.raw('anat', 'T1w.json')]: { EchoTime: 0.003 },
    [s.raw('anat', 'run-2_T1w.nii.gz')]: image(),
    [s.raw('func', 'task-a_bold.nii.gz')]: series(2),
    [s.raw('func', 'task-a_events.tsv')]: 'onset\tduration\n1\t2\n',
    [s.raw('func', 'task-a_run-2_bold.nii.gz')]: series(2),
  });
  expect(pathsWith(lab, 'inherits-from-neighbour')).toEqual([
    s.raw('anat', 'run-2_T1w.nii.gz'),
    s.raw('func', 'task-a_run-2_bold.nii.gz'),
  ]);
});

test('a header that changes from milliseconds to seconds keeps the meaning of its other times', async () => {
  const bytes = nifti(Array(16).fill(1), { shape: [2, 2, 2, 2], timeUnit: 'ms', timeStep: 0 });
  bytes.writeFloatLE(500, 136);
  const lab = await migrated({
    [s.raw('func', 'task-a_bold.nii')]: bytes,
    [s.raw('func', 'task-a_bold.json')]: { RepetitionTime: 2 },
  });
  expect(gunzipSync(lab.bytes(s.bids('task-a_bold.nii.gz', 'func'))).readFloatLE(136)).toBe(0.5);
});

test("slips in the lab's mapping are pointed out", async () => {
  const lab = await planned(
    { [s.mni('T1w.nii.gz')]: image() },
    withIowa(`spaces: { mnj: MNI152NLin6Asym }
metadata:
  T1w: { RepetitonTime: 2, EchoTime3: 0.1, Rater: A }
rules:
  - { match: 'lesoins/{sub}.nii.gz', to: T1w }`),
  );
  expect(
    ['unused-fact', 'doubtful-field', 'unused-rule'].flatMap((code) =>
      lab.findings(code).map(({ path, message }) => `${path} ${message}`),
    ),
  ).toEqual([
    'spaces No file is in the space "mnj". Did you mean "mni"?',
    'lab.yaml:5:3 Did you mean "RepetitionTime" by "RepetitonTime"?',
    'lab.yaml:7:14 It takes no file.',
  ]);
});

test('an archive given one folder too high gets a warning that names the right one', async () => {
  const lab = await planned({ [`study/${s.raw('anat', 'T1w.nii.gz')}`]: image() });
  expect(lab.findings('nothing-to-migrate')).toMatchObject([
    { message: expect.stringContaining('the folder study') },
  ]);
});

describe('gradient files with names of their own', () => {
  const files = { 'S1/data.nii.gz': series(2), 'S1/bvals': '0 1000\n', 'S1/S1.txt': '0 1\n0 0\n0 0\n' };
  const mapping = (extra) => ({
    'lab.yaml': `version: 1\nrules:\n  - { match: '*/bvals', keep: Unknown }\n  - { match: '{sub}/data.nii.gz', to: dwi${extra} }\n`,
  });

  test('go with the scan whose rule names them', async () => {
    const lab = await migrated(files, mapping(", gradients: { bval: bvals, bvec: '{sub}.txt' }"));
    expect(['bval', 'bvec'].map((extension) => lab.text(`sub-S1/dwi/sub-S1_dwi.${extension}`))).toEqual([
      files['S1/bvals'],
      files['S1/S1.txt'],
    ]);
  });

  test.each([
    ['', "lacks data.bval and data.bvec. Give other names in the rule's gradients:."],
    [', gradients: { bval: bvals, bvec: bvecs }', 'lacks bvecs.'],
  ])('are asked for by name (%s)', async (extra, message) => {
    const lab = await planned(files, mapping(extra));
    expect(lab.findings('missing-companion')).toMatchObject([
      { path: 'S1/data.nii.gz', message: expect.stringContaining(message) },
    ]);
  });
});
