import { bidsUri } from '../../src/bids/name.ts';
import { image, migrated, series, session } from '../helpers/lab.js';

const s = session();
const OLD = 'sub-01_ses-1_task-a_pe-AP_bold.nii.gz';
const NEW = s.bids('task-a_dir-AP_bold.nii.gz', 'func');
const files = {
  [`nifti/01/1/func/${OLD}`]: series(2),
  [s.raw('fmap', 'spinecho_pe-AP.nii.gz')]: image(),
  [s.raw('anat', 'PD.nii.gz')]: image(),
};

async function intendedFor(value) {
  const sidecar = { PhaseEncodingDirection: 'j', TotalReadoutTime: 0.05, IntendedFor: value };
  const lab = await migrated({ ...files, [s.raw('fmap', 'spinecho_pe-AP.json')]: sidecar });
  return { lab, value: lab.json(s.bids('dir-AP_epi.json', 'fmap')).IntendedFor };
}

test.each([
  `ses-1/func/${OLD}`,
  `func/${OLD}`,
  `../func/${OLD}`,
  `nifti/01/1/func/${OLD}`,
  `/Shared/lab/DM1/nifti/01/1/func/${OLD}`,
  `Z:\\DM1\\nifti\\01\\1\\func\\${OLD}`,
  `file:///data/my%20study/nifti/01/1/func/${OLD}`,
  `bids::sub-01/ses-1/func/${OLD}`,
  `bids::${NEW}`,
])('%s is cited by its new name', async (cited) => {
  expect((await intendedFor(cited)).value).toBe(`bids::${NEW}`);
});

test('a list stays a list; what is not migrated is left out, with a warning and the original', async () => {
  const { lab, value } = await intendedFor([`func/${OLD}`, 'func/gone.nii.gz']);
  expect(value).toEqual([`bids::${NEW}`]);
  expect(lab.findings('dangling-reference')[0].message).toContain('gone.nii.gz');
  expect(lab.json(`sourcedata/${s.raw('fmap', 'spinecho_pe-AP.json')}`).IntendedFor).toHaveLength(2);
});

test("a derivative's citations cross datasets, and outside URIs stay", async () => {
  const lab = await migrated({
    ...files,
    [s.b2('1_T1.nii.gz')]: image(),
    [s.native('PD_pre-01-dn.nii.gz')]: image(),
    [s.native('PD_pre-01-dn.json')]: {
      RawSources: s.raw('anat', 'PD.nii.gz'),
      Sources: ['doi:10.1/x'],
      SpatialReference: s.b2('1_T1.nii.gz'),
    },
  });
  expect(lab.json(s.derived('iowa', 'desc-dn_PDw.json'))).toMatchObject({
    Sources: ['doi:10.1/x', `bids:raw:${s.bids('PDw.nii.gz')}`],
    SpatialReference: `bids:brains2:${s.bids('space-ACPC_desc-preproc_T1w.nii.gz')}`,
  });
  expect(lab.json('derivatives/iowa/dataset_description.json').DatasetLinks).toEqual({
    brains2: '../../derivatives/brains2',
    raw: '../..',
  });
});

test("a name without the subject's ID is not taken for another subject's file", async () => {
  const t1 = (sub) => session(sub).baw('TissueClassify/t1_average_BRAINSABC.nii.gz');
  const lab = await migrated({
    [t1('02')]: image(),
    [s.native('T1w_pre-01-dn.nii.gz')]: image(),
    [s.native('T1w_pre-01-dn.json')]: { Sources: ['/elsewhere/t1_average_BRAINSABC.nii.gz'] },
  });
  expect(lab.json(s.derived('iowa', 'desc-dn_T1w.json')).Sources).toBeUndefined();
});

test('scans.tsv lists the new names', async () => {
  const table = `filename\tacq_time\nfunc/${OLD}\t2018-03-01T10:00:00\nanat/sub-01_ses-1_PD.nii.gz\t\nqa/gone.nii.gz\tn/a\n`;
  const lab = await migrated({ ...files, 'nifti/01/1/sub-01_ses-1_scans.tsv': table });
  expect(lab.text('sub-01/ses-1/sub-01_ses-1_scans.tsv')).toBe(
    'filename\tacq_time\nfunc/sub-01_ses-1_task-a_dir-AP_bold.nii.gz\t2018-03-01T10:00:00\nanat/sub-01_ses-1_PDw.nii.gz\tn/a\n',
  );
});

test('a URI spells out what RFC 3986 does not allow', () => {
  expect(bidsUri('raw', 'sourcedata/a b#1%/é+\udce9.nii')).toBe(
    'bids:raw:sourcedata/a%20b%231%25/%C3%A9+%E9.nii',
  );
});

test('RawSources becomes Sources, which may hold a URI', async () => {
  const lab = await migrated({
    [s.raw('anat', 'T1w.nii.gz')]: image(),
    [s.native('T1w_pre-01-acpc.nii.gz')]: image(),
    [s.native('T1w_pre-01-acpc.json')]: { RawSources: [s.raw('anat', 'T1w.nii.gz')] },
  });
  const sidecar = lab.json(lab.targetOf(s.native('T1w_pre-01-acpc.json')));
  expect(sidecar.Sources).toEqual([`bids:raw:${s.bids('T1w.nii.gz')}`]);
  expect(sidecar).not.toHaveProperty('RawSources');
});

test('a derivative at the root links to the datasets that it cites', async () => {
  const mapping = `version: 1
datasets: { top: { path: . }, other: {} }
rules:
  - { id: brain, match: '{sub}/brain.nii.gz', to: desc-brain_mask, dataset: other }
  - { match: '{sub}/wm.nii.gz', to: label-WM_mask, dataset: top, sidecar: { Sources: { file: brain } } }
`;
  const lab = await migrated(
    { '1/brain.nii.gz': image([0, 1]), '1/wm.nii.gz': image([0, 1]) },
    { 'lab.yaml': mapping },
  );
  expect(lab.json('sub-1/anat/sub-1_label-WM_mask.json').Sources).toEqual([
    'bids:other:sub-1/anat/sub-1_desc-brain_mask.nii.gz',
  ]);
  expect(lab.json('dataset_description.json').DatasetLinks).toEqual({ other: 'derivatives/other' });
});
