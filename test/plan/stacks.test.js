import { niftiParts } from '../../fixtures/nifti.js';
import { verify } from '../../src/index.ts';
import { brik } from '../helpers/afni.js';
import { snapshot } from '../helpers/folders.js';
import { image, Lab, migrated, planned } from '../helpers/lab.js';
import { readImage } from '../helpers/names.js';

const rule = (text) => ({ 'lab.yaml': `version: 1\ndatasets: { d: {} }\nrules:\n  - { ${text} }\n` });
const BOLD = 'sub-a/func/sub-a_task-go_bold.nii.gz';
const eight = (...values) => values.flatMap((value) => Array(8).fill(value));

describe("AFNI's HEAD and BRIK", () => {
  const RULE = rule("match: '{sub}/epi+orig.nii.gz', to: task-go_bold");
  const AFFINE = [0, 0, -4, 30, -2, 0, 0, 10, 0, 3, 0, -20];

  test.each([
    ['plain', [{ values: [300] }, { values: [-2] }], {}, 'int16', [300, -2]],
    [
      'big-endian and compressed',
      [{ values: [300] }, { values: [-2] }],
      { bigEndian: true, compress: true },
      'int16',
      [300, -2],
    ],
    ['scaled by volume', [{ values: [300], factor: 0.5 }, { values: [3] }], {}, 'float32', [150, 3]],
    [
      'of mixed types',
      [
        { values: [200], type: 0 },
        { values: [0.25], type: 3 },
      ],
      {},
      'float32',
      [200, 0.25],
    ],
    [
      'too old for a matrix',
      [{ values: [1] }, { values: [2] }],
      { IJK_TO_DICOM_REAL: undefined },
      'int16',
      [1, 2],
    ],
  ])('%s keep their values, their place and their time', async (_, volumes, options, type, values) => {
    const lab = await migrated(brik('a/epi+orig', volumes, options), RULE);
    expect(readImage(lab, BOLD)).toMatchObject({
      type: { name: type },
      affine: AFFINE,
      secondsPerVolume: 1.5,
      values: eight(...values),
    });
  });

  const TWO = [{ values: [1] }, { values: [2] }];
  test.each([
    ['cut short', { ...brik('a/epi+orig', TWO), 'a/epi+orig.BRIK': 'abc' }, /cut short/],
    [
      'without voxels',
      { 'a/epi+orig.HEAD': brik('a/epi+orig', TWO)['a/epi+orig.HEAD'] },
      /BRIK.gz is missing/,
    ],
    ['without a byte order', brik('a/epi+orig', TWO, { BYTEORDER_STRING: undefined }), /byte order/],
    ['complex', brik('a/epi+orig', TWO, { BRICK_TYPES: [5, 5] }), /complex/],
    ['no header', { ...brik('a/epi+orig', TWO), 'a/epi+orig.HEAD': 'hello' }, /not an AFNI header/],
  ])('%s are kept', async (_, files, message) => {
    const lab = await planned(files, RULE);
    expect([lab.fateOf('a/epi+orig.HEAD'), lab.findings('damaged-file')[0].message]).toEqual([
      'kept',
      expect.stringMatching(message),
    ]);
  });
});

describe('a run with a file for each volume', () => {
  const RULE = rule("match: '{sub}/v{n}.nii.gz', to: task-go_bold, join: n");
  const volumes = (numbers, options = () => ({})) =>
    Object.fromEntries(numbers.map((n) => [`a/v${n}.nii.gz`, image([n], options(n))]));

  test('is joined in numeric order, linked in the manifest, and taken back whole', async () => {
    const lab = new Lab(volumes([8, 9, 10]), RULE);
    const before = snapshot(lab.archive);
    await lab.migrate({ mode: 'move' });
    expect(readImage(lab, BOLD)).toMatchObject({
      shape: [2, 2, 2, 3],
      secondsPerVolume: 2,
      values: eight(8, 9, 10),
    });
    expect(
      lab.rows('code/migrate/manifest.tsv').flatMap(({ source, target }) => (target === BOLD ? source : [])),
    ).toEqual(['a/v8.nii.gz', 'a/v9.nii.gz', 'a/v10.nii.gz']);
    expect(await verify(lab.out)).toMatchObject({ findings: [], intact: (await lab.verify()).intact - 1 });
    await lab.undo();
    expect(snapshot(lab.archive)).toEqual(before);
  });

  test('keeps the scale of each pair', async () => {
    const files = [1, 2].flatMap((n) => {
      const { header, voxels } = niftiParts(Array(8).fill(10), {
        shape: [2, 2, 2],
        paired: true,
        slope: n / 4,
        intercept: 1,
      });
      return [
        [`a/v${n}.hdr`, header],
        [`a/v${n}.img`, voxels],
      ];
    });
    expect(readImage(await migrated(Object.fromEntries(files), RULE), BOLD).values).toEqual(eight(3.5, 6));
  });

  test.each([
    ['a volume is missing', volumes([1, 2, 4]), /lacks a volume between v2.nii.gz and v4.nii.gz/],
    ['a volume is there twice', { ...volumes([1, 2]), 'a/v02.nii.gz': image() }, /one volume twice/],
    [
      'a volume lies elsewhere',
      volumes([1, 2, 3], (n) => ({ shift: n === 3 ? 2 : 0 })),
      /v3.nii.gz lies on another grid/,
    ],
    ['a volume is damaged', { ...volumes([1, 3]), 'a/v2.nii.gz': 'x' }, /^v2.nii.gz: /],
  ])('is kept if %s', async (_, files, message) => {
    const lab = await planned(files, RULE);
    expect([lab.summary.counts.kept, lab.summary.findings.map((each) => each.message)]).toEqual([
      3,
      expect.arrayContaining([expect.stringMatching(message)]),
    ]);
  });
});

describe('rows of numbers without a header', () => {
  const RULE = rule(
    "match: '{sub}/m.1D', to: task-go_timeseries, dataset: d, convert: headerless, columns: { y: 2, x: 1 }",
  );

  test.each(['# note\n  1  2e-3\n1\t2e-3\n\n', '1,2e-3\r\n1, 2e-3\r\n'])(
    'get named columns, and keep rows that are alike: %j',
    async (text) => {
      const lab = await migrated({ 'a/m.1D': text }, RULE);
      expect(lab.text('derivatives/d/sub-a/func/sub-a_task-go_timeseries.tsv')).toBe(
        'y\tx\n2e-3\t1\n2e-3\t1\n',
      );
    },
  );

  test.each([
    ['1 2\n3\n', /Line 2 has 1 column, not 2/],
    ['x y\n1 2\n', /Line 1 holds "y"/],
    ['1,500 2,500\n', /"2,500" in the column 2 is ambiguous/],
    ['1\t\t2\n', /Column 2 is empty/],
  ])('are kept where they do not fit: %j', async (text, message) => {
    expect((await planned({ 'a/m.1D': text }, RULE)).findings('damaged-file')[0].message).toMatch(message);
  });
});
