import { classes, filesOf, labOf, only, stripped } from '../helpers/heads.js';
import { codesOf, migrated, planned } from '../helpers/lab.js';
import { isBrain, phantom, scanOf, T1W, T2W } from '../helpers/phantom.js';

test('a nameless segmentation is named by the maps beside it, and one without maps borrows nothing', async () => {
  const segmentation = classes('WM', 'CSF', 'GM', 'scalp');
  const files = {
    ...filesOf({ classes: segmentation, GM: only('GM'), WM: only('WM'), CSF: only('CSF') }),
    ...filesOf({ classes: segmentation }, {}, 'b'),
  };
  const lab = await labOf(files, '').migrate();
  expect(lab.names('derivatives/d/dseg.tsv')).toMatchObject({
    1: 'White Matter',
    2: 'Cerebrospinal Fluid',
    3: 'Gray Matter',
    4: 'unnamed-4',
  });
  expect(lab.json('derivatives/d/sub-a/anat/sub-a_dseg.json').LabelNaming).toContain(
    '1 is WM, 2 is CSF, 3 is GM',
  );
  expect(lab.names('derivatives/d/sub-b/anat/sub-b_dseg.tsv')[1]).toBe('unnamed-1');
});

const DSEG = 'derivatives/d/dseg.tsv';

test.each([
  ['T1w', T1W],
  ['T2w', T2W],
])('three nameless classes are named by their brightness in a %s', async (suffix, contrast) => {
  const lab = await labOf(
    filesOf({ [suffix]: scanOf(0, contrast), classes: classes('WM', 'CSF', 'GM') }),
    '',
  ).migrate();
  expect(lab.names(DSEG)).toMatchObject({ 1: 'White Matter', 2: 'Cerebrospinal Fluid', 3: 'Gray Matter' });
});

test('three labels that are not a brain stay nameless, however they differ in brightness', async () => {
  const lab = await labOf(
    filesOf({ T1w: scanOf(0), classes: classes('skull', 'GM', 'scalp') }),
    '',
  ).migrate();
  expect(lab.names(DSEG)[2]).toBe('unnamed-2');
});

test('where a rule says nothing of SkullStripped, a plain brain is named all the same', async () => {
  const rule = "rules: [{ match: '{sub}/x.nii.gz', to: desc-x_T1w, dataset: d }]";
  const lab = await labOf(filesOf({ x: stripped }), rule).migrate();
  expect(lab.json('derivatives/d/sub-a/anat/sub-a_desc-x_T1w.json').SkullStripped).toBe(true);
});

describe('in an older derivative', () => {
  const older = (files) =>
    migrated(
      {
        'dataset_description.json': { Name: 'x', BIDSVersion: '1.4.0', PipelineDescription: { Name: 'x' } },
        ...files,
      },
      { 'lab.yaml': 'version: 1\ninclude: [bids-legacy]' },
    );
  const STEM = 'sub-a/anat/sub-a';

  test.each([
    [['GM', 'WM', 'CSF'], /^gray/i],
    [['CSF', 'GM', 'WM'], /fluid/i],
  ])('the classes %j are named as the scan shows, and nothing is assumed', async (order, first) => {
    const lab = await older({
      [`${STEM}_desc-preproc_T1w.nii.gz`]: phantom(scanOf(0)),
      [`${STEM}_dseg.nii.gz`]: phantom(classes(...order)),
    });
    expect(lab.names('dseg.tsv')[1]).toMatch(first);
    expect(lab.summary.findings.filter(({ severity }) => severity === 'warning')).toEqual([]);
  });

  test.each([
    ['a head', scanOf(0), false],
    ['a brain', stripped, true],
  ])('SkullStripped of %s is measured', async (_, image, value) => {
    const lab = await older({ [`${STEM}_desc-preproc_T1w.nii.gz`]: phantom(image) });
    expect(lab.json(`${STEM}_desc-preproc_T1w.json`).SkullStripped).toBe(value);
    expect(lab.findings('assumed-metadata')).toEqual([]);
  });
});

describe('a brain whose input has gone', () => {
  const FLAIR = { CSF: 15, GM: 100, WM: 80 };
  const PDW = { CSF: 110, GM: 100, WM: 85 };
  const ANTS = { 'lab.yaml': "version: 1\ninclude: [{ file: ants, under: '{sub}/**' }]" };
  const BRAIN = 'a/x_BrainExtractionBrain.nii.gz';
  const TRANSFORM = 'a/x_SubjectToTemplate0GenericAffine.mat';

  const withThinCortex = (contrast) => (part, x, y, z) => {
    const isCortex = Math.hypot(x / 70, (y + 15) / 85, (z - 15) / 65) > 0.88;
    return isBrain(part) && contrast[part === 'GM' && !isCortex ? 'WM' : part];
  };

  const extracted = (contrast, options) =>
    planned(
      {
        [BRAIN]: phantom(withThinCortex(contrast), options),
        [TRANSFORM]: 'matrix',
      },
      ANTS,
    );

  test.each([
    ['T1w', T1W],
    ['T2w', T2W],
    ['FLAIR', FLAIR],
  ])('is named %s by its voxels, with the other results of that input', async (suffix, contrast) => {
    const lab = await extracted(contrast, { thinness: 6 });
    expect(lab.targetOf(BRAIN)).toContain(`desc-brain_${suffix}.`);
    expect(lab.targetOf(TRANSFORM)).toContain(`from-${suffix}_`);
    expect(lab.findings('assumed-name').filter(({ path }) => path === BRAIN)).toEqual([]);
  });

  test.each([
    ['a contrast that cannot be named', PDW, { thinness: 6 }],
    ['the coarse voxels of an echo-planar image', T2W, {}],
  ])('is kept if it is no T1w, and has %s', async (_, contrast, options) => {
    const lab = await extracted(contrast, options);
    expect(lab.fateOf(BRAIN)).toBe('kept');
    expect(codesOf(lab.summary.findings)).toContain('contrast-differs');
  });
});
