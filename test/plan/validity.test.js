import { gzipSync } from 'node:zlib';
import { codesOf, image, migrated, planned, refusalOf, series } from '../helpers/lab.js';
import { mgh } from '../helpers/legacy.js';
import { cifti, gifti } from '../helpers/old-bids.js';
import { FAULTS, LAB, SOUND, volume, withFault } from '../helpers/scans.js';

const [BOLD, BOLD_JSON] = ['01/rest.nii.gz', 'sub-01/func/sub-01_task-rest_bold.json'];
const lab = (...lines) => ({ 'lab.yaml': ['version: 1', 'datasets: { lab: {} }', ...lines].join('\n') });
const said = ({ summary }, source) => summary.findings.filter(({ path }) => path === source);
const written = ({ operations }, target) => operations.find((each) => each.target === target);

test('a valid file of every kind gets its name, and no finding', async () => {
  const { summary } = await planned(SOUND, LAB);
  expect([summary.counts.kept, summary.findings]).toEqual([0, []]);
});

describe('a field with a wrong value', () => {
  test('is mended where that takes no guess', async () => {
    const given = {
      RepetitionTime: '2',
      DeviceSerialNumber: 70315,
      FlipAngle: ['5', '18'],
      MRAcquisitionType: '2d',
      WaterSuppression: 'true',
      DeidentificationMethod: 'defaced',
    };
    const result = await migrated(withFault([BOLD, given]), LAB);
    expect(result.json(BOLD_JSON)).toMatchObject({
      RepetitionTime: 2,
      DeviceSerialNumber: '70315',
      FlipAngle: [5, 18],
      MRAcquisitionType: '2D',
      WaterSuppression: true,
      DeidentificationMethod: ['defaced'],
    });
    expect(codesOf(said(result, BOLD))).toEqual(Array(6).fill('repaired'));
    expect(result.json('sourcedata/01/rest.json')).toMatchObject(given);
  });

  test.each([
    [{ MagneticFieldStrength: '3T' }, ['MagneticFieldStrength']],
    [{ SoftwareVersions: 1.1, InstitutionName: null }, ['SoftwareVersions', 'InstitutionName']],
    [{ SliceTiming: [0, 1000] }, ['SliceTiming']],
    [{ EffectiveEchoSpacing: 0.5, TotalReadoutTime: 0.05 }, ['EffectiveEchoSpacing', 'TotalReadoutTime']],
  ])('is dropped from %j, and the scan keeps its name', async (fields, dropped) => {
    const result = await planned(withFault([BOLD, fields]), LAB);
    expect(written(result, BOLD_JSON).remove).toEqual(dropped);
    expect(new Set(codesOf(said(result, BOLD)))).toEqual(new Set(['field-dropped']));
  });

  test.each([
    'mri.VolumeTimingNotMonotonicallyIncreasing',
    'func.RepetitionTimeFrameAcquisitionDurationMutex',
    'mri.EESGreaterThanTRT',
  ])('keeps the scan where its loss would matter: %s', async (name) => {
    const [source] = FAULTS[name];
    const result = await planned(withFault(FAULTS[name]), LAB);
    expect([result.fateOf(source), codesOf(said(result, source))]).toEqual(['kept', ['invalid-metadata']]);
  });

  test("gives way to the lab's word sooner than being dropped", async () => {
    const mapping = { 'lab.yaml': `${LAB['lab.yaml']}\nmetadata: { bold: { MagneticFieldStrength: 3 } }` };
    const result = await planned(withFault([BOLD, { MagneticFieldStrength: '3T' }]), mapping);
    expect(written(result, BOLD_JSON).set.MagneticFieldStrength).toBe(3);
  });

  test('is left alone where BIDS gives it no type', async () => {
    const result = await planned(withFault(['01/t1.nii.gz', { Resolution: [1, 1, 1], Manual: 'no' }]), LAB);
    expect(result.summary.findings).toEqual([]);
  });
});

test.each([
  ['a header row', gzipSync('cardiac\ttrigger\n1\t2\n'), 'names of its columns'],
  ['a column too many', gzipSync('1\t2\t3\n'), 'Columns names 2'],
  ['spaces for tabs', gzipSync('1 2\n'), '1 column between tabs'],
  ['uneven rows', gzipSync('1\t2\n3\n'), 'Line 2'],
  ['no compression', '1\t2\n', 'not compressed'],
  ['a cut end', gzipSync('1\t2\n'.repeat(99)).subarray(0, 22), 'gzip'],
])('a recording with %s is kept', async (_, content, cause) => {
  const result = await planned(withFault([BOLD, {}, { 'pulse.tsv.gz': content }]), LAB);
  expect(result.fateOf('01/pulse.tsv.gz')).toBe('kept');
  expect(said(result, '01/pulse.tsv.gz')[0].message).toContain(cause);
});

test('a phase difference without its magnitude is named, with a warning', async () => {
  const fault = ['01/diff.nii.gz', {}, { 'mag1.nii.gz': undefined, 'mag1.json': undefined }];
  const result = await planned(withFault(fault), LAB);
  expect(result.fateOf(fault[0])).toBe('mapped');
  expect(result.findings('likely-slip')).toMatchObject([
    { path: fault[0], message: expect.stringContaining('no magnitude1') },
  ]);
});

test('swapped magnitudes are kept, but an echo without a number and labels alike but for case are only slips', async () => {
  const result = await planned(
    {
      ...{
        '1/m1.nii.gz': image(),
        '1/m1.json': { EchoTime: 0.007 },
        '1/m2.nii.gz': image(),
        '1/m2.json': { EchoTime: 0.005 },
      },
      ...{ '1/rest.nii.gz': series(2), '1/rest_e2.nii.gz': series(2), '1/rest_e2.json': { EchoTime: 0.03 } },
      '2/Rest.nii.gz': series(2),
    },
    lab(
      'rules:',
      "- { match: '{sub}/m{n:1|2}.nii.gz', to: 'magnitude{n}' }",
      "- { match: '{sub}/{task}[_e{echo}].nii.gz', to: bold }",
    ),
  );
  expect(result.fateOf('1/m1.nii.gz')).toBe('kept');
  expect(result.fateOf('1/m2.nii.gz')).toBe('kept');
  expect(result.findings('likely-slip').map(({ path }) => path)).toEqual(['1/rest.nii.gz', '2/Rest.nii.gz']);
});

test('two scans share their b-values, and never their vectors', async () => {
  const files = {
    '1/dti.nii.gz': series(2),
    '1/dti.bval': '0 1000\n',
    '1/dti.bvec': '0 1\n0 0\n0 0\n',
    '1/eddy.nii.gz': series(2),
    '1/turned': '0 0\n0 1\n0 0\n',
  };
  const rules = (bvec) =>
    lab(
      'rules:',
      "- { match: '{sub}/dti.nii.gz', to: dwi }",
      `- { match: '{sub}/eddy.nii.gz', to: desc-eddy_dwi, dataset: lab, sidecar: { SkullStripped: false }, gradients: { bval: dti.bval, bvec: ${bvec} } }`,
    );
  const result = await migrated(files, rules('turned'));
  for (const file of [
    'sub-1/dwi/sub-1_dwi.bval',
    'derivatives/lab/sub-1/dwi/sub-1_desc-eddy_dwi.bval',
    'sourcedata/1/dti.bval',
  ])
    expect(result.text(file)).toBe('0 1000\n');
  expect((await planned(files, rules('dti.bvec'))).fateOf('1/eddy.nii.gz')).toBe('kept');
});

test('a date gets its T, and one that does not exist keeps the table', async () => {
  const files = (time) => ({
    '1/t1.nii.gz': image(),
    '1/scans.tsv': `filename\tacq_time\nt1.nii.gz\t${time}\n`,
  });
  const rules = lab(
    'rules:',
    "- { match: '{sub}/t1.nii.gz', to: T1w }",
    "- { match: '{sub}/scans.tsv', to: scans }",
  );
  const result = await migrated(files('2014-01-31 10:00:00'), rules);
  expect([result.rows('sub-1/sub-1_scans.tsv')[0].acq_time, codesOf(result.summary.findings)]).toEqual([
    '2014-01-31T10:00:00',
    ['repaired'],
  ]);
  expect((await planned(files('2014-31-01T10:00:00'), rules)).fateOf('1/scans.tsv')).toBe('kept');
});

describe('a declared suffix', () => {
  const rule = "rules: [{ match: '{sub}/jac.nii.gz', to: space-own_jacobian, dataset: lab }]";

  test('gets a sidecar, is hidden with it, is explained, and is counted apart', async () => {
    const result = await migrated(
      { '1/jac.nii.gz': volume([2, 2, 2]) },
      lab('suffixes: { jacobian: The determinant of the warp }', rule),
    );
    expect(result.json('derivatives/lab/sub-1/anat/sub-1_space-own_jacobian.json').Description).toMatch(
      /^The determinant of the warp\./,
    );
    expect(result.text('derivatives/lab/.bidsignore')).toBe('*_jacobian.*\n');
    expect(result.text('derivatives/lab/README')).toContain('*_jacobian.*: The determinant of the warp');
    expect(result.summary.datasets).toMatchObject([{ files: 1, draft: 1 }]);
  });

  test.each([
    [[rule], 'declare it under suffixes:'],
    [['suffixes: { t1W: Mine }'], 'T1w has a meaning already'],
    [['suffixes: { a_b: Mine }'], 'only letters and digits'],
    [['suffixes: { jacobian: Mine }', rule.replace(', dataset: lab', '')], 'belongs in a derivative'],
  ])('is refused in %j', async (lines, cause) => {
    const [{ message }] = await refusalOf(planned({ a: '' }, lab(...lines)));
    expect(message).toContain(cause);
  });
});

describe('formats', () => {
  test('a GIFTI whose values are in another file is kept', async () => {
    const files = { '1/l.shape.gii': gifti([1]).replace('GZipBase64Binary', 'ExternalFileBinary') };
    const result = await planned(
      files,
      lab("rules: [{ match: '{sub}/l.shape.gii', to: hemi-L_thickness, dataset: lab }]"),
    );
    expect(said(result, '1/l.shape.gii')[0].message).toContain('another file');
  });

  test('the step of a CIFTI series is its repetition time', async () => {
    const rules = lab("rules: [{ match: '{sub}/a.dtseries.nii', to: task-a_space-fsLR_bold, dataset: lab }]");
    const files = { '1/a.dtseries.nii': cifti([1], undefined, 800) };
    const json = 'derivatives/lab/sub-1/func/sub-1_task-a_space-fsLR_bold.json';
    expect(written(await planned(files, rules), json).json.RepetitionTime).toBe(0.8);
    const other = await planned({ ...files, '1/a.json': { RepetitionTime: 2 } }, rules);
    expect(codesOf(other.summary.findings)).toEqual(['impossible-value']);
    expect(other.fateOf('1/a.dtseries.nii')).toBe('kept');
  });

  test('an MGZ may have an intent above its version', async () => {
    const files = {
      '1/mri/aseg.mgz': mgh([0, 2], { version: 257 }),
      '2/mri/aseg.mgz': mgh([0, 2], { version: 2 }),
    };
    const result = await planned(
      files,
      lab("rules: [{ match: '{sub}/mri/aseg.mgz', to: dseg, dataset: lab, convert: mgh }]"),
    );
    expect(Object.keys(files).map((file) => result.fateOf(file))).toEqual(['mapped', 'kept']);
  });

  test("YAML's merge key merges, and a map's own keys win", async () => {
    const facts =
      'metadata:\n  T1w: &all { Manufacturer: Acme, EchoTime: 0.01 }\n  T2w: { <<: *all, EchoTime: 0.1 }';
    const result = await planned(
      { '1/T2w.nii.gz': image() },
      lab(facts, "rules: [{ match: '{sub}/T2w.nii.gz', to: T2w }]"),
    );
    expect(written(result, 'sub-1/anat/sub-1_T2w.json').json).toEqual({
      Manufacturer: 'Acme',
      EchoTime: 0.1,
    });
    expect((await refusalOf(planned({ a: '' }, lab('about: { <<: text }'))))[0].message).toContain(
      'merges keys',
    );
  });
});
