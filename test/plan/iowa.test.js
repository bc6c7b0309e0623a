import path from 'node:path';
import { image, migrated, planned, series, session, withIowa } from '../helpers/lab.js';

const s = session();
const T1 = s.baw('TissueClassify/t1_average_BRAINSABC.nii.gz');
const probability = image([0, 0.5, 1], { type: 'float32' });
const mask = image([0, 1]);
const uri = (rest, datatype) => `bids::${s.bids(rest, datatype)}.nii.gz`;

describe('names', () => {
  const cases = [
    [s.raw('anat', 'acq-cor_run-02_PD.nii.gz'), image(), 'acq-cor_run-02_PDw.nii.gz'],
    [s.raw('anat', 'T2star.nii.gz'), image(), 'T2starw.nii.gz'],
    [s.raw('anat', 'T1rho.nii.gz'), image(), 'T1rho.nii.gz'],
    [s.raw('dwi', 'acq-x_b-1000_dir-32_pe-AP_dwi.nii.gz'), series(2), 'acq-xb1000v32_dir-AP_dwi.nii.gz'],
    [s.raw('dwi', 'dwi.nii.gz'), series(2), 'dwi.nii.gz'],
    [
      s.raw('func', 'task-nback_pe-PA_rec-mag_bold.nii.gz'),
      series(2),
      'task-nback_rec-mag_dir-PA_bold.nii.gz',
    ],
    [s.raw('fmap', 'task-nback_magnitude.nii.gz'), image(), 'acq-nback_magnitude1.nii.gz'],
    [s.native('T1w.nii.gz'), image(), 'desc-preproc_T1w.nii.gz'],
    [s.native('T1w_pre-03-bc.nii.gz'), image(), 'desc-bc_T1w.nii.gz'],
    [s.native('T1w_pre-06-bc.nii.gz'), image(), 'desc-bc06_T1w.nii.gz'],
    [s.native('PD_pre-01-anything.nii.gz'), image(), 'desc-anything_PDw.nii.gz'],
    [s.native('T1map_pre-01-dn.nii.gz'), image(), 'desc-dn_T1map.nii.gz'],
    [s.native('T1w_pre-05-seg_class-gm.nii.gz'), probability, 'label-GM_probseg.nii.gz'],
    [s.native('T1w_pre-08-seg_class-gm.nii.gz'), probability, 'label-GM_desc-seg08_probseg.nii.gz'],
    [s.native('T2w_pre-05-seg_class-gm.nii.gz'), probability, 'label-GM_desc-T2w_probseg.nii.gz'],
    [s.native('T1w_pre-05-seg.nii.gz'), image(), 'dseg.nii.gz'],
    [s.native('T1w_mask-left_hippo.nii.gz'), mask, 'label-lefthippo_mask.nii.gz'],
    [s.mni('T1w_pre-07-reg.nii.gz'), image(), 'space-mni_desc-reg_T1w.nii.gz'],
    [s.mni('T1w_mask-brain.nii.gz'), mask, 'space-mni_label-brain_mask.nii.gz'],
    [s.ts('task-rest__pre-01-moco.nii.gz'), series(2), 'task-rest_desc-moco_bold.nii.gz'],
    [s.ts('task-rest_.nii.gz'), series(2), 'task-rest_desc-preproc_bold.nii.gz'],
    [T1, image(), 'space-ACPC_desc-preproc_T1w.nii.gz'],
    [s.baw('TissueClassify/fl_average_BRAINSABC.nii.gz'), image(), 'space-ACPC_desc-preproc_FLAIR.nii.gz'],
    [
      s.baw('TissueClassify/POSTERIOR_SURFGM.nii.gz'),
      probability,
      'space-ACPC_seg-BRAINSABC_label-CGM_probseg.nii.gz',
    ],
    [s.baw('TissueClassify/atlas_to_subject.h5'), 'transform', 'from-BAWAtlas_to-ACPC_mode-image_xfm.h5'],
    [
      s.baw('WarpedAtlas2Subject/r_accumben_ProbabilityMap.nii.gz'),
      probability,
      'space-ACPC_seg-prior_label-RightAccumbens_probseg.nii.gz',
    ],
    ['deriv/b2/01/1/1_T1.nii.gz', image(), 'space-ACPC_desc-preproc_T1w.nii.gz'],
    ['deriv/b2/01/1/10_AUTO.v020GE/1_T2.nii.gz', image(), 'space-ACPC_desc-preproc_T2w.nii.gz'],
    [
      s.b2('ANNCutOutl_ant_crblAutoSeg.nii.gz'),
      probability,
      'space-ACPC_seg-ANN_label-LeftAnteriorCerebellum_probseg.nii.gz',
    ],
  ];
  const gradients = ['dwi', 'acq-x_b-1000_dir-32_pe-AP_dwi'].flatMap((stem) => [
    [s.raw('dwi', `${stem}.bval`), '0 1000\n'],
    [s.raw('dwi', `${stem}.bvec`), '0 1\n0 0\n0 0\n'],
  ]);
  let lab;
  beforeAll(async () => (lab = await planned(Object.fromEntries([...cases, ...gradients]))));

  test.each(cases.map(([source, , name]) => [source, name]))('%s becomes %s', (source, name) => {
    expect(path.basename(lab.targetOf(source))).toBe(`sub-01_ses-1_${name}`);
  });
});

test('what has no BIDS name is kept, and scratch files are skipped', async () => {
  const kept = [
    s.raw('func', 'task-a_T1rho.nii.gz'),
    s.raw('func', 'task-a_T1rho.json'),
    s.b2('white_plugs.mask'),
    'deriv/fsurf/01/mri/filled.mgz',
    'deriv/qc/a.png',
  ];
  const skipped = [s.b2('delete/1_T1.nii.gz'), 'deriv/baw/x_CACHE/a/b'];
  const lab = await planned(
    Object.fromEntries([...kept, ...skipped, 'notes.txt'].map((name) => [name, 'x'])),
  );
  expect(lab.summary.counts).toEqual({ mapped: 0, kept: 5, skipped: 2, unmatched: 1 });
  expect(lab.summary.findings).toMatchObject([{ code: 'nothing-to-migrate' }]);
});

test.each([
  ["a scan in another subject's folder", 'nifti/01/1/anat/sub-02_ses-1_T1w.nii.gz', 'rule-warning'],
  ['a mask named as a step', s.native('T1w_pre-04-bex_mask.nii.gz'), 'rule-warning'],
  ['an undocumented field after the session', s.native('ce-gad_T1w.nii.gz'), 'ambiguous-id'],
  ['a registration result', s.native('T1w_to_T2w.nii.gz'), 'ambiguous-id'],
])('%s is kept with a warning, not misnamed', async (_, source, code) => {
  const lab = await planned({ [source]: image(), [s.raw('anat', 'T1w.nii.gz')]: image() });
  expect(lab.fateOf(source)).toBe('kept');
  expect(lab.findings(code)).toMatchObject([{ path: source }]);
});

test('each step cites the one before it, and is skull-stripped from bex on', async () => {
  const steps = ['01-acpc', '04-bex', '10-bc'].map((step) => s.native(`T1w_pre-${step}.nii.gz`));
  const others = [
    s.raw('anat', 'T1w.nii.gz'),
    s.native('T2w_pre-11-dn.nii.gz'),
    s.mni('T1w_pre-12-reg.nii.gz'),
  ];
  const lab = await migrated(Object.fromEntries([...steps, ...others].map((name) => [name, image()])));
  const sidecar = (rest) => lab.json(s.derived('iowa', `${rest}.json`));
  expect(sidecar('desc-acpc_T1w')).toMatchObject({
    SkullStripped: false,
    Sources: [`bids:raw:${s.bids('T1w.nii.gz')}`],
  });
  expect(sidecar('desc-bex_T1w')).toMatchObject({ SkullStripped: true, Sources: [uri('desc-acpc_T1w')] });
  expect(sidecar('desc-bc_T1w')).toMatchObject({ SkullStripped: true, Sources: [uri('desc-bex_T1w')] });
  expect(sidecar('space-mni_desc-reg_T1w')).toMatchObject({
    SkullStripped: true,
    Sources: [uri('desc-bc_T1w')],
  });
  expect(sidecar('desc-dn_T2w')).toEqual({ Description: expect.any(String), SkullStripped: false });
});

test('of several possible sources, none is guessed', async () => {
  const names = [
    s.raw('anat', 'run-1_T1w'),
    s.raw('anat', 'run-2_T1w'),
    ...['01-dn', '02-bex', '02-other', '03-bc'].map((step) => s.native(`T1w_pre-${step}`)),
  ];
  const lab = await migrated(Object.fromEntries(names.map((name) => [`${name}.nii.gz`, image()])));
  expect(lab.json(s.derived('iowa', 'desc-dn_T1w.json')).Sources).toBeUndefined();
  expect(lab.json(s.derived('iowa', 'desc-bc_T1w.json'))).toEqual({
    Description: expect.any(String),
    SkullStripped: true,
  });
  const [first, second] = names.map((name) => `${name}.nii.gz`.split('/').at(-1));
  const noteOn = (name) => lab.findings('ambiguous-reference').find(({ path }) => path === `${name}.nii.gz`);
  expect(noteOn(names[2]).message).toBe(`Sources cites none of ${first}, ${second}; each would fit.`);
  expect(noteOn(names[5]).message).toMatch(/02-bex.*02-other/);

  lab.add({ [`${names[2]}.json`]: { Sources: [second] } });
  await lab.migrate();
  expect(noteOn(names[2])).toBeUndefined();
  expect(lab.json(s.derived('iowa', 'desc-dn_T1w.json')).Sources).toEqual([
    `bids:raw:${s.bids('run-2_T1w.nii.gz')}`,
  ]);
});

test("a field map is intended for its task's runs", async () => {
  const lab = await migrated({
    [s.raw('fmap', 'task-a_phase.nii.gz')]: image(),
    [s.raw('fmap', 'task-a_phase.json')]: { EchoTime1: 0.004, EchoTime2: 0.006 },
    ...Object.fromEntries(
      ['a_run-1', 'a_run-2', 'b'].map((task) => [s.raw('func', `task-${task}_bold.nii.gz`), series(2)]),
    ),
    [session('01', '2').raw('func', 'task-a_bold.nii.gz')]: series(2),
  });
  expect(lab.json(s.bids('acq-a_phasediff.json', 'fmap')).IntendedFor).toEqual(
    [1, 2].map((run) => uri(`task-a_run-${run}_bold`, 'func')),
  );
});

test("BRAINS2's network output is kept unless it is a probability", async () => {
  const source = s.b2('ANNCutOutl_caudateAutoSeg.nii.gz');
  const lab = await planned({ [s.b2('1_T1.nii.gz')]: image(), [source]: image([0, 255]) });
  expect(lab.fateOf(source)).toBe('kept');
  expect(lab.findings('wrong-content')[0].message).toContain('0 to 255');
});

test('volumes become stats.tsv without the paths, and the original is kept', async () => {
  const source = s.baw('JointFusion/allVol/labelVolume.csv');
  const csv =
    'LabelCode,LabelName,Volume_mm3,FileName\n17,Left-Hippocampus,4100.5,/cluster/a\n15001,NA,2,/cluster/a\n';
  const lab = await migrated({ [source]: csv });
  expect(lab.text(s.derived('baw-x', 'space-ACPC_atlas-HDAtlas20_seg-dustCleaned_stats.tsv'))).toBe(
    'index\tname\tvolume-mm3\n17\tLeft-Hippocampus\t4100.5\n15001\tn/a\t2\n',
  );
  expect(lab.text(`sourcedata/${source}`)).toBe(csv);
  expect(lab.text('derivatives/baw-x/.bidsignore')).toBe('*_stats.json\n*_stats.tsv\n');
  expect(lab.json('dataset_description.json').DatasetType).toBe('study');
});

test('a few lines add a rule, override one, and say what mni means', async () => {
  const files = {
    'extra/01/1/lesion.nii.gz': mask,
    [s.native('T1w_mask-brain.nii.gz')]: mask,
    [s.mni('T1w.nii.gz')]: image(),
  };
  const before = await planned(files);
  expect([before.summary.counts.unmatched, before.findings('unknown-template').length]).toEqual([1, 1]);

  const lab = await migrated(
    files,
    withIowa(`
about: { Name: Our study, Authors: [A. Author], License: CC0-1.0 }
spaces: { mni: MNI152NLin6Asym }
metadata:
  desc-preproc_T1w: { SkullStripped: true }
rules:
  - { match: 'extra/{sub}/{ses}/lesion.nii.gz', to: label-lesion_desc-manual_mask, dataset: iowa }
  - { match: 'deriv/anat/native/sub-{sub}_ses-{ses}_T1w_mask-brain.nii.gz', to: desc-brain_mask, dataset: iowa }`),
  );
  expect(lab.summary.findings).toEqual([]);
  expect(lab.json(s.derived('iowa', 'label-lesion_desc-manual_mask.json'))).toMatchObject({
    Type: 'Lesion',
    Manual: true,
  });
  expect(lab.has(s.derived('iowa', 'desc-brain_mask.nii.gz'))).toBe(true);
  expect(lab.json(s.derived('iowa', 'space-MNI152NLin6Asym_desc-preproc_T1w.json'))).toEqual({
    Description: expect.any(String),
    SkullStripped: true,
  });
  expect(lab.json('derivatives/iowa/dataset_description.json')).toMatchObject({
    Name: 'Our study: Iowa preprocessing',
    License: 'CC0-1.0',
  });
  expect(lab.text('code/migrate/mappings/lab/lab.yaml')).toContain('MNI152NLin6Asym');
});
