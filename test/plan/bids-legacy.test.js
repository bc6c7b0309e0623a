import fs from 'node:fs';
import path from 'node:path';
import { ignoreLines } from '../../src/bids/ignored.ts';
import { ROOT, snapshot } from '../helpers/folders.js';
import { codesOf, image, Lab, migrated, series } from '../helpers/lab.js';
import {
  anat,
  cifti,
  current,
  description,
  draft,
  earlyFmriprep,
  func,
  gifti,
  of2020,
} from '../helpers/old-bids.js';

const LEGACY = { mappings: ['bids-legacy'] };
const MNI = 'space-MNI152NLin2009cAsym';
const upgraded = (files) => migrated(files, {}, LEGACY);
const withLegacy = (text) => ({ 'lab.yaml': `version: 1\ninclude: [bids-legacy]\n${text}\n` });
const meanings = (lab, table) => lab.rows(table).map((row) => [row.index, row.name, row.mapping].join(' '));

describe('the BEP011 draft', () => {
  let lab;
  beforeAll(async () => (lab = await upgraded(draft)));

  test.each([
    ['space-ACPC_label-GM_dseg.nii.gz', 'space-ACPC_label-GM_mask.nii.gz'],
    ['space-ACPC_label-SCGM_probseg.nii.gz', 'space-ACPC_label-SGM_probseg.nii.gz'],
    ['desc-manual_space-ACPC_dseg.nii.gz', 'space-ACPC_desc-manual_dseg.nii.gz'],
    ['hemi-L_wm.surf.gii', 'hemi-L_white.surf.gii'],
    ['hemi-L_dparc.label.gii', 'hemi-L_dseg.label.gii'],
    ['atlas-Yeo_dparc.dlabel.nii', 'atlas-Yeo_dseg.dlabel.nii'],
    ['curv.dscalar.nii', 'curv.dscalar.nii'],
  ])('%s is %s, byte for byte', (old, name) => {
    expect(lab.bytes(anat(name))).toEqual(Buffer.from(draft[anat(old)]));
  });

  test('a segmentation without a table keeps the meaning that the draft gave it', () => {
    expect(meanings(lab, 'dseg.tsv')).toEqual([
      '0 Background 0',
      '1 Gray Matter 1',
      '4 Gray and White Matter n/a',
      '5 Bone 4',
      '10 Subcortical Gray Matter 9',
      '11 Brainstem 10',
      '12 Cerebellum 11',
    ]);
    expect(lab.findings('assumed-labels')).toHaveLength(1);
  });

  test('a space-aligned table is renumbered, and its original is kept', () => {
    expect(lab.rows(anat('space-ACPC_desc-manual_dseg.tsv')).slice(1)).toEqual([
      { index: '100', name: 'Grey Matter', abbreviation: 'GM', color: '#ff53bb', mapping: '1' },
      { index: '101', name: 'White Matter', abbreviation: 'WM', color: '#2f8bbe', mapping: '2' },
      { index: '102', name: 'Brainstem', abbreviation: 'BS', color: '#36de72', mapping: '10' },
    ]);
    const table = anat('desc-manual_space-ACPC_dseg_labels.tsv');
    expect(lab.text(`sourcedata/${table}`)).toBe(draft[table]);
  });

  test('surface segmentations are named by their own tables', () => {
    expect(lab.names(anat('hemi-L_dseg.tsv'))).toEqual({ 0: 'Background', 1: 'cuneus', 2: 'a < b & c' });
    expect(lab.names(anat('atlas-Yeo_dseg.tsv'))).toEqual({ 0: 'Background', 1: 'Visual', 7: 'Default' });
  });

  test('fields get their current names', () => {
    expect(lab.json(anat('space-ACPC_probseg.json')).LabelMap).toEqual(['BG', 'WM', 'SGM']);
    expect(Object.keys(lab.json(anat('space-ACPC_dseg.json')))).toEqual(['Sources', 'SpatialReference']);
    expect(lab.json(anat('space-ACPC_desc-manual_dseg.json')).Manual).toBe(true);
  });

  test('a top-level labels.tsv reaches every subject, and a mapping to the lost label is reported', async () => {
    const lab = await upgraded({
      'labels.tsv': 'index\tname\tmapping\n1\tTissue\t4\n2\tStem\t11\n',
      [anat('dseg.nii.gz')]: image([0, 1]),
      [anat('dseg.nii.gz', '002')]: image([0, 2]),
    });
    expect(meanings(lab, 'dseg.tsv')).toEqual(['0 Background 0', '1 Tissue n/a', '2 Stem 10']);
    expect(lab.findings('mapping-dropped')).toHaveLength(1);
  });

  test.each([
    ['1.1.1', 'Brainstem'],
    ['1.4.0', 'unnamed-11'],
  ])("one subject's draft files count for all, in a dataset of BIDS %s", async (BIDSVersion, name) => {
    const lab = await upgraded({
      ...description({ BIDSVersion }),
      [anat('label-GM_dseg.nii.gz')]: image([0, 1]),
      [anat('dseg.nii.gz', '002')]: image([0, 11]),
    });
    expect(lab.names('dseg.tsv')[11]).toBe(name);
  });

  test.each([
    ['a label-map of the wrong length', 'probseg', series(2), { 'label-map': ['GM', 'WM', 'CSF'] }],
    ['a binary segmentation that is not', 'label-GM_dseg', image([0, 1, 2]), {}],
  ])('%s is kept', async (_, name, content, fields) => {
    const source = anat(`${name}.nii.gz`);
    const lab = await upgraded({ [source]: content, [anat(`${name}.json`)]: JSON.stringify(fields) });
    expect(lab.fateOf(source)).toBe('kept');
    expect(lab.summary.findings.map(({ path }) => path)).toContain(source);
  });

  test('a label given by its number is a warning', async () => {
    const lab = await upgraded({ [anat('label-11_probseg.nii.gz')]: image([0, 1]) });
    expect(lab.summary.findings.map(({ message }) => message).join()).toContain('renumbered');
  });
});

describe('BIDS of 2020', () => {
  let lab;
  beforeAll(async () => (lab = await upgraded(of2020)));

  test('its mapping column already counts as today', () => {
    expect(meanings(lab, 'dseg.tsv')).toEqual(['0 Background 0', '1 Stem 10', '2 Little brain 11']);
    expect(lab.rows('dseg.tsv')[1].abbreviation).toBe('BS');
  });

  test("a table that maps the brainstem to today's cerebellum loses that mapping", async () => {
    const table = 'index\tname\tabbreviation\tmapping\n1\tBrainstem\tBS\t11\n';
    const doubted = await upgraded({ ...of2020, 'dseg.tsv': table });
    expect(doubted.findings('mapping-doubtful')[0].message).toContain('to 11, which is CBM');
    expect(doubted.text('dseg.tsv')).not.toMatch(/BS\t11/);
    expect(lab.findings('mapping-doubtful')).toEqual([]);
  });

  test('the description keeps all that it said', () => {
    expect(lab.json('dataset_description.json')).toEqual({
      Name: 'Old',
      BIDSVersion: '1.11.1',
      DatasetType: 'derivative',
      GeneratedBy: [{ Name: 'tissues', Version: '2.1' }, expect.objectContaining({ Name: 'bids-migrate' })],
      License: 'CC0',
      HowToAcknowledge: 'Cite us',
    });
  });

  test('Atlas becomes an entity of a segmentation, and stays a field of a mask', () => {
    // In Sources, a path of the raw dataset would mean this one.
    const { Sources, RawSources } = lab.json(anat('atlas-Desikan_desc-cortex_dseg.json'));
    expect([Sources, RawSources]).toEqual([undefined, [anat('T1w.nii.gz')]]);
    expect(lab.json('atlas-Desikan_description.json').Name).toBe('Desikan');
    expect(lab.json(anat('desc-brain_mask.json')).Atlas).toBe('OASIS');
  });

  test('inherited fields still apply; Resolution and Density are kept or derived', () => {
    expect(lab.json(func(`run-01_${MNI}_res-2_desc-preproc_bold.json`))).toEqual({
      RepetitionTime: 2,
      TaskName: 'rest',
      SkullStripped: false,
      Resolution: '2 x 2 x 2 mm',
    });
    expect(lab.json(func(`run-01_${MNI}_res-hi_desc-preproc_bold.json`)).Resolution).toEqual({
      hi: 'Fine',
      lo: 'Coarse',
    });
    expect(lab.json(func('run-01_hemi-L_space-fsaverage_den-low_bold.json')).Density).toMatch(/^3 vertices/);
  });

  test('the sidecars of CIFTI series and confounds follow their files', () => {
    expect(lab.has(func('run-01_space-fsLR_den-91k_bold.dtseries.nii'))).toBe(true);
    expect(lab.json(func('run-01_space-fsLR_bold.json')).grayordinates).toBe('91k');
    expect(lab.json(func('run-01_desc-confounds_timeseries.json'))).toEqual({ csf: { Method: 'Mean' } });
  });

  test('a surface series without a suffix is a BOLD series', () => {
    expect(lab.targetOf(func('run-01_space-fsaverage5_hemi-R.func.gii'))).toBe(
      func('run-01_hemi-R_space-fsaverage5_bold.func.gii'),
    );
  });

  test('one .dtseries.json serves several densities', async () => {
    const Density = { '10k': 'Low', '41k': 'High' };
    const files = ['10k', '41k'].map((den) => func(`space-fsLR_den-${den}_bold.dtseries.nii`));
    const shared = await upgraded({
      ...Object.fromEntries(files.map((file) => [file, cifti([1, 2])])),
      [func('space-fsLR_bold.dtseries.json')]: JSON.stringify({
        Density,
        RepetitionTime: 2,
        SkullStripped: true,
      }),
    });
    expect(files.map((file) => shared.targetOf(file))).toEqual(files);
    expect(shared.json(func('space-fsLR_bold.json')).Density).toEqual(Density);
  });

  test.each(['sub-001.html', 'sub-001/figures/sub-001_dseg.svg', 'logs/CITATION.md'])(
    '%s is kept',
    (file) => {
      expect(lab.text(`sourcedata/${file}`)).toBe(of2020[file]);
    },
  );
});

describe('early fMRIPrep', () => {
  let lab;
  beforeAll(async () => (lab = await upgraded(earlyFmriprep)));

  test.each([
    [anat('T1w_preproc.nii.gz'), anat('desc-preproc_T1w.nii.gz')],
    [anat('T1w_brainmask.nii.gz'), anat('desc-brain_mask.nii.gz')],
    [anat(`T1w_${MNI}_class-CSF_probtissue.nii.gz`), anat(`${MNI}_label-CSF_probseg.nii.gz`)],
    [anat('T1w_pial.L.surf.gii'), anat('hemi-L_pial.surf.gii')],
    [func(`run-01_bold_${MNI}_preproc.nii.gz`), func(`run-01_${MNI}_desc-preproc_bold.nii.gz`)],
    [func('run-01_bold_confounds.tsv'), func('run-01_desc-confounds_timeseries.tsv')],
  ])('%s', (source, target) => {
    expect(lab.targetOf(source)).toBe(target);
  });

  test("aseg has FreeSurfer's names", () => {
    expect(lab.names(anat('desc-aseg_dseg.tsv'))).toEqual({
      0: 'Background',
      16: 'Brain-Stem',
      17: 'Left-Hippocampus',
    });
  });

  test('the tissue order is for the lab to state', async () => {
    expect(lab.names('dseg.tsv')[1]).toBe('unnamed-1');
    const told = await migrated(
      earlyFmriprep,
      withLegacy('labels: { dseg: { names: { 1: CSF, 2: GM, 3: WM } } }'),
    );
    expect(told.names('dseg.tsv')).toEqual({ 0: 'Background', 1: 'CSF', 2: 'GM', 3: 'WM' });
  });
});

test.each([
  ['no sign of a generation', {}, 'dseg', 11, 'unnamed-11'],
  ['no sign of a generation, but a label that never changed', {}, 'dseg', 2, 'White Matter'],
  ['a released version', description({ BIDSVersion: '1.4.0' }), 'dseg', 11, 'Cerebellum'],
  ['an atlas', description({ BIDSVersion: '1.4.0' }), 'atlas-Yeo_dseg', 2, 'unnamed-2'],
  [
    "fMRIPrep's own order",
    description({ BIDSVersion: '1.4.0', PipelineDescription: { Name: 'fMRIPrep' } }),
    'dseg',
    1,
    'unnamed-1',
  ],
])('a segmentation without a table, with %s', async (_, files, name, index, expected) => {
  const lab = await upgraded({ ...files, [anat(`${name}.nii.gz`)]: image([0, index]) });
  expect(lab.names(`${name}.tsv`)[index]).toBe(expected);
  expect(codesOf(lab.summary.findings)).toContain(
    expected.startsWith('unnamed') ? 'unnamed-labels' : 'assumed-labels',
  );
});

describe('a current dataset', () => {
  async function expectNoChange(folder) {
    const before = snapshot(folder);
    const lab = await new Lab({}).migrate({ ...LEGACY, archive: folder });
    const isContent = ([file]) => !/^(\.migrate|code\/migrate|dataset_description\.json$)/.test(file);
    expect(snapshot(lab.out)).toMatchObject(Object.fromEntries(Object.entries(before).filter(isContent)));
  }

  test('keeps every name and byte', () => expectNoChange(new Lab(current).archive));

  test.each(Object.entries({ draft, of2020, earlyFmriprep }))('that was made of %s', async (_, files) => {
    await expectNoChange((await upgraded(files)).out);
  });

  test('that was made of the Iowa fixture, and each of its derivatives', async () => {
    const { out } = await new Lab({}).migrate({ archive: path.join(ROOT, 'fixtures/iowa') });
    await expectNoChange(out);
    const derivatives = fs.readdirSync(path.join(out, 'derivatives'));
    expect(derivatives.length).toBeGreaterThan(1);
    for (const name of derivatives) await expectNoChange(path.join(out, 'derivatives', name));
  });
});

describe("a neighbour's companions", () => {
  const files = {
    [anat('dseg.nii.gz')]: image([0, 1]),
    [anat('dseg.tsv')]: 'index\tname\n1\tLesion\n',
    [anat('dseg.json')]: { Rater: 'A' },
    [anat(`${MNI}_dseg.nii.gz`)]: image([0, 1]),
    [anat('desc-aseg_dseg.nii.gz')]: image([0, 1]),
    'desc-aseg_dseg.tsv': 'index\tname\n1\tExterior\n',
    [anat('hemi-L_dseg.label.gii')]: gifti([0, 1], { 0: '???', 1: 'cuneus' }),
  };
  let lab;
  beforeAll(async () => (lab = await upgraded(files)));
  const nameOfOne = (...tables) => lab.names(tables.find((table) => lab.has(table)))[1];

  test('apply to an image with more entities and none of its own', () => {
    expect(nameOfOne(anat(`${MNI}_dseg.tsv`), anat('dseg.tsv'), 'dseg.tsv')).toBe('Lesion');
    expect(lab.json(anat(`${MNI}_dseg.json`)).Rater).toBe('A');
    expect(lab.findings('assumed-labels').map((each) => each.path)).toEqual([anat(`${MNI}_dseg.nii.gz`)]);
  });

  test('give way to the table of another segmentation, and to an embedded one', () => {
    expect(nameOfOne(anat('desc-aseg_dseg.tsv'))).toBe('Exterior');
    expect(nameOfOne(anat('hemi-L_dseg.tsv'))).toBe('cuneus');
  });
});

test('the vertex numbers of a sparse GIFTI file are no labels', async () => {
  const [numbers] = /<DataArray.*<\/DataArray>/s.exec(gifti([40, 41]).replace('SHAPE', 'NODE_INDEX'));
  const sparse = gifti([1, 1], { 1: 'cuneus' }).replace('<DataArray', `${numbers}<DataArray`);
  const lab = await upgraded({ [anat('hemi-L_dseg.label.gii')]: sparse });
  expect(lab.names('hemi-L_dseg.tsv')).toEqual({ 0: 'Background', 1: 'cuneus' });
});

test('densities that each have a sidecar keep them apart', async () => {
  const stems = ['91k', '170k'].map((den) => [den, func(`space-fsLR_den-${den}_bold`)]);
  const lab = await upgraded(
    Object.fromEntries(
      stems.flatMap(([den, stem]) => [
        [`${stem}.dtseries.nii`, cifti([1, 2])],
        [`${stem}.json`, JSON.stringify({ Density: den, RepetitionTime: 2, SkullStripped: true })],
      ]),
    ),
  );
  expect(stems.map(([, stem]) => lab.json(`${stem}.json`).Density)).toEqual(['91k', '170k']);
  expect(lab.text('.bidsignore')).toBe('*_bold.dtseries.nii\n*_den-*_bold.json\n');
});

test('a processed diffusion scan keeps its gradients beside it', async () => {
  const stem = 'sub-01/dwi/sub-01_desc-preproc_dwi';
  const files = {
    [`${stem}.nii.gz`]: series(2),
    [`${stem}.bval`]: '0 1000\n',
    [`${stem}.bvec`]: '0 1\n0 0\n0 0\n',
  };
  const lab = await upgraded(files);
  expect(Object.keys(files).map((file) => lab.targetOf(file))).toEqual(Object.keys(files));
  expect(lab.text('.bidsignore')).toBe('*_desc-*_dwi.bval\n*_desc-*_dwi.bvec\n');
});

test('the folder above a dataset is not migrated in silence', async () => {
  const lab = await upgraded({ 'fmriprep/sub-01/anat/sub-01_desc-preproc_T1w.nii.gz': image() });
  expect(lab.findings('nothing-to-migrate')).toMatchObject([
    { message: expect.stringContaining('fits the folder fmriprep') },
  ]);
});

test("a template of the lab's own is not accepted without a SpatialReference", async () => {
  const [scan, sidecar] = ['nii.gz', 'json'].map((extension) => `tpl-A/anat/tpl-A_T1w.${extension}`);
  const lab = await upgraded({ ...current, [sidecar]: { SkullStripped: false } });
  expect([lab.fateOf(scan), lab.fateOf(sidecar), lab.has('tpl-A')]).toEqual(['kept', 'kept', false]);
  expect(lab.findings('missing-metadata')).toContainEqual(
    expect.objectContaining({ path: scan, message: expect.stringContaining('SpatialReference') }),
  );
});

test('a sidecar is hidden with its CIFTI file, unless a visible image needs it', async () => {
  const stem = (sub) => `sub-${sub}/func/sub-${sub}_task-rest_space-fsLR_bold`;
  const dense = (sub) => ({
    [`${stem(sub)}.dtseries.nii`]: cifti([1, 2]),
    [`${stem(sub)}.json`]: { RepetitionTime: 2, SkullStripped: true },
  });
  expect((await upgraded(dense('01'))).text('.bidsignore')).toBe(
    '*_bold.dtseries.nii\n*_task-rest_space-fsLR_bold.json\n',
  );
  const [hidden, visible] = [`${stem('01')}.dtseries.nii`, `${stem('02')}.nii.gz`];
  expect([...ignoreLines([hidden, `${stem('01')}.json`, visible, `${stem('02')}.json`]).keys()]).toEqual([
    '*_bold.dtseries.nii',
    `/${stem('01')}.json`,
  ]);
});
