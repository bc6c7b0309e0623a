import { openArchive } from '../../src/archive/archive.ts';
import { findFit } from '../../src/infer/fit.ts';
import { snapshot } from '../helpers/folders.js';
import { codesOf, image, Lab, migrated, refusalOf, series } from '../helpers/lab.js';
import { mgh } from '../helpers/legacy.js';
import { anat, description, func, gifti } from '../helpers/old-bids.js';

const LEGACY = { mappings: ['bids-legacy'] };
const upgraded = (files) => migrated(files, {}, LEGACY);
const recent = description({
  BIDSVersion: '1.4.0',
  DatasetType: 'derivative',
  GeneratedBy: [{ Name: 'Tool' }],
  License: 'CC0',
  Authors: 'A. Person',
  SourceDatasets: ['https://example.org/raw'],
});
const early = description({ BIDSVersion: '1.1.1', PipelineDescription: { Name: 'fMRIPrep' } });
const scan = (sub) => ({
  [anat('desc-preproc_T1w.nii.gz', sub)]: image(),
  [anat('desc-preproc_T1w.json', sub)]: { SkullStripped: false },
});
const raw = {
  ...description({ BIDSVersion: '1.0.2' }),
  [func('bold.nii.gz')]: series(2),
  'task-rest_bold.json': { RepetitionTime: 2, TaskName: 'rest' },
};

describe('a dataset that states no type', () => {
  test('is raw, and stays as it is, whatever its .bidsignore hides', async () => {
    const lab = await upgraded({
      ...raw,
      '.bidsignore': '*_mask.*\n',
      [anat('desc-brain_mask.nii.gz')]: image(),
      'derivatives/rois/a.nii': 'a',
    });
    expect(snapshot(lab.out)).toMatchObject(snapshot(lab.archive));
    expect(lab.summary.findings).toMatchObject([{ code: 'nested-dataset', path: 'derivatives/rois' }]);
    expect(lab.summary.datasets.find(({ path }) => path === '.').draft).toBe(1);
  });

  test("is a derivative if its names are a derivative's", async () => {
    const lab = await upgraded({ ...raw, ...scan() });
    expect(lab.json('dataset_description.json').DatasetType).toBe('derivative');
  });
});

test('the description survives when no file gets a name', async () => {
  const lab = await upgraded({ ...recent, [anat('T1w.nii.gz')]: 'no image' });
  expect(lab.json('dataset_description.json')).toMatchObject({
    Name: 'Old',
    DatasetType: 'derivative',
    License: 'CC0',
    Authors: ['A. Person'],
    SourceDatasets: [{ URL: 'https://example.org/raw' }],
  });
});

test("what the archive's .bidsignore declares stays in place and hidden, unless it has a newer name", async () => {
  const declared = {
    [func('desc-MELODIC_mixing.tsv')]: '1\t2\n',
    'sub-001/figures/a.svg': 'a',
    'sub-001/dwi/sub-001_timeseries.tsv': 'a\n1\n',
  };
  const lines = '*_mixing.tsv\nfigures/\n*_timeseries.tsv\n*_regressors.tsv\n';
  const lab = await upgraded({
    ...recent,
    ...scan(),
    ...declared,
    [func('desc-confounds_regressors.tsv')]: 'a\n1\n',
    '.bidsignore': lines,
  });
  for (const [file, text] of Object.entries(declared)) expect(lab.text(file)).toBe(text);
  expect(lab.has(func('desc-confounds_timeseries.tsv'))).toBe(true);
  expect([lab.text('.bidsignore'), lab.summary.findings]).toEqual([
    lines.replace('figures/\n', 'figures/\nfigures\n'),
    [],
  ]);
  expect(lab.summary.datasets).toMatchObject([{ draft: 4 }]);
});

test("early fMRIPrep's files get the names and columns of later versions", async () => {
  const lab = await upgraded({
    ...early,
    [func('bold_space-MNI305_variant-smoothAROMAnonaggr_preproc.nii.gz')]: series(2, { timeStep: 1.5 }),
    [func('bold_space-fsaverage5.L.func.gii')]: gifti([1, 2]),
    [func('bold_confounds.tsv')]: 'X\taCompCor00\tOther1\n1\t2\t3\n',
    'sub-001/beh/sub-001_task-a_events.tsv': 'onset\tduration\n0\t1\n',
  });
  expect(lab.has(func('space-MNI305_desc-smoothAROMAnonaggr_bold.nii.gz'))).toBe(true);
  expect(lab.json(func('hemi-L_space-fsaverage5_bold.json')).RepetitionTime).toBe(1.5);
  expect(lab.rows(func('desc-confounds_timeseries.tsv'))).toEqual([
    { trans_x: '1', a_comp_cor_00: '2', Other1: '3' },
  ]);
  expect(lab.has('sub-001/beh/sub-001_task-a_events.tsv')).toBe(true);
});

describe('--ids', () => {
  const people = { 'participants.tsv': 'participant_id\tage\r\nsub-001\t24\r\nsub-002\t71\r\n' };
  const withIds = (files, rows) => {
    const lab = new Lab({ ...files, ...people }, { 'ids.csv': `old,new\n${rows}` });
    return lab.migrate({ ...LEGACY, ids: lab.path('ids.csv') });
  };
  const two = { ...recent, ...scan('001'), ...scan('002') };

  test('moves each row of participants.tsv with its subject', async () => {
    const lab = await withIds(two, '001,002\n002,001\n');
    expect(lab.text('participants.tsv')).toBe('participant_id\tage\nsub-002\t24\nsub-001\t71\n');
    expect(lab.text('sourcedata/participants.tsv')).toBe(people['participants.tsv']);
    expect((await lab.verify()).findings).toEqual([]);
  });

  test.each([
    ['two rows would get one ID', { ...recent, ...scan('001') }],
    ['a file would stay under its old ID', raw],
  ])('is refused where %s', async (_, files) => {
    expect(codesOf(await refusalOf(withIds(files, '001,002\n')))).toContain('ids-not-followed');
  });
});

describe('init', () => {
  const fitOf = async (files) => findFit(await openArchive(new Lab(files).archive, {}));

  test('takes the name of a dataset that has one', async () => {
    expect(await fitOf(raw)).toMatchObject({ name: 'Old', best: { mapping: 'bids-legacy' }, nested: [] });
  });

  test('finds the datasets one folder down', async () => {
    const files = {
      ...early,
      [anat('T1w_preproc.nii.gz')]: image(),
      [anat('T1w_target-MNI305_warp.h5')]: 'h5',
    };
    const inner = Object.entries(files).map(([file, content]) => [`fmriprep/${file}`, content]);
    expect(
      await fitOf({
        ...Object.fromEntries(inner),
        'freesurfer/sub-001/mri/T1.mgz': mgh([1]),
        'freesurfer/sub-001/mri/orig.mgz': mgh([1]),
      }),
    ).toMatchObject({
      best: undefined,
      nested: [
        { folder: 'fmriprep', mapping: 'bids-legacy' },
        { folder: 'freesurfer', mapping: 'freesurfer' },
      ],
    });
  });
});
