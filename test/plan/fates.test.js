import fc from 'fast-check';
import { nifti, niftiParts } from '../../fixtures/nifti.js';
import { codesOf, image, Lab, planned, refusalOf, series, session, withIowa } from '../helpers/lab.js';

const s = session();

test('every file has exactly one fate, and the bytes of each mapped or kept one reach the output', async () => {
  const places = fc.tuple(fc.constantFrom('01', 'A_2'), fc.constantFrom('1', '2')).chain(([sub, ses]) => {
    const { raw, native, mni, baw, b2, ts } = session(sub, ses);
    return fc.constantFrom(
      ...[
        raw('anat', 'T1w'),
        raw('dwi', 'dwi'),
        raw('func', 'task-a_bold'),
        raw('qa', 'x'),
        ts('task-a_pre-01-m'),
      ],
      ...[
        native('T1w_pre-05-seg'),
        native('T1w_mask-a'),
        mni('T1w'),
        b2('delete/x'),
        `odd/${sub}`,
        `scripts/${sub}`,
        `.git/${sub}`,
      ],
      ...[baw('TissueClassify/t1_average_BRAINSABC'), baw('JointFusion/allVol/labelVolume')],
    );
  });
  const names = fc
    .tuple(
      places,
      fc.constantFrom(
        '.nii.gz',
        '.nii.gz',
        '.nii',
        '.json',
        '.bval',
        '.bvec',
        '.tsv',
        '.hdr',
        '.img',
        '.csv',
      ),
    )
    .map((parts) => parts.join(''));
  const pair = niftiParts([1], { paired: true });
  const contents = fc.constantFrom(
    image(),
    image([0, 255]),
    series(2),
    nifti([1]),
    pair.header,
    pair.voxels,
    '{}',
    '',
    '0 1\n',
  );
  const check = async (files, unmatched) => {
    const lab = await planned({ ...files, anchor: 'x' }, {}, { unmatched });
    const listed = [...Object.keys(files).filter((name) => !name.startsWith('.git')), 'anchor'].sort();
    expect(
      lab.operations
        .filter(({ fate }) => fate)
        .map(({ source }) => source)
        .sort(),
    ).toEqual(listed);
    expect(Object.values(lab.summary.counts).reduce((a, b) => a + b)).toBe(Object.keys(files).length + 1);
    if (lab.summary.findings.some(({ severity }) => severity === 'error')) return;
    await lab.apply();
    for (const { source, target, op } of lab.operations) {
      if (op === 'transfer') expect(lab.bytes(target)).toEqual(Buffer.from(files[source] ?? 'x'));
    }
  };
  const archives = fc.dictionary(names, contents, { maxKeys: 40, size: 'max' });
  await fc.assert(fc.asyncProperty(archives, fc.constantFrom('leave', 'keep'), check), {
    seed: 7,
    numRuns: 40,
  });
});

describe('two sources for one target', () => {
  test.each([
    ['one name', s.raw('anat', 'acq-a.b_T1w.nii.gz'), s.raw('anat', 'acq-ab_T1w.nii.gz')],
    ['letter case', s.raw('anat', 'acq-AB_T1w.nii.gz'), s.raw('anat', 'acq-ab_T1w.nii.gz')],
    ['.nii beside .nii.gz', s.raw('anat', 'T1w.nii'), s.raw('anat', 'T1w.nii.gz')],
    ['two rules', s.native('T1w.nii.gz'), s.native('T1w_pre-01-preproc.nii.gz')],
  ])('%s', async (_, a, b) => {
    const lab = await planned({ [a]: a.endsWith('.nii') ? nifti([1]) : image(), [b]: image() });
    const [collision, ...others] = lab.findings('target-collision');
    const rule = (source) => lab.operations.find((operation) => operation.source === source).rule;
    for (const source of [a, b]) expect(collision.message).toContain(`${source} (rule ${rule(source)})`);
    expect(others).toEqual([]);
    expect(codesOf(await refusalOf(lab.apply()))).toContain('plan-has-errors');
    expect(lab.has('')).toBe(false);
  });

  test('a rule for the .nii settles it, and the sidecar stays with the mapped image', async () => {
    const files = {
      [s.raw('anat', 'T1w.nii')]: nifti([1]),
      [s.raw('anat', 'T1w.nii.gz')]: image(),
      [s.raw('anat', 'T1w.json')]: {},
    };
    const lab = await planned(files, withIowa("rules: [{ match: '**/*_T1w.nii', keep: Unpacked copy }]"));
    expect(Object.keys(files).map((source) => lab.fateOf(source))).toEqual(['kept', 'mapped', 'mapped']);
  });

  test('a file where a folder must be', async () => {
    const lab = await planned(
      { a: 'x', b: 'y' },
      withIowa('rules: [{ match: a, path: code/x }, { match: b, path: code/x/y }]'),
    );
    expect(lab.findings('target-collision')[0].message).toContain('needs a folder');
  });

  test('two experiments that clean to one dataset', async () => {
    const t1 = (experiment, sub) => [
      `deriv/baw/${experiment}_Results/p/${sub}/1/TissueClassify/t1_average_BRAINSABC.nii.gz`,
      image(),
    ];
    const lab = await planned(Object.fromEntries([t1('a_b', 1), t1('ab', 2)]));
    expect(lab.findings('target-collision')[0].message).toContain('derivatives/baw-ab');
  });
});

test('--unmatched leaves, keeps or refuses', async () => {
  const lab = new Lab({ 'a/12.txt': 'x', 'a/13.txt': 'y' });
  expect((await lab.plan()).summary.unmatched).toMatchObject([{ files: 2, example: 'a/12.txt' }]);
  expect((await lab.plan({ unmatched: 'error' })).findings('unmatched-files')).toMatchObject([
    { severity: 'error' },
  ]);
  expect((await lab.migrate({ unmatched: 'keep' })).text('sourcedata/a/13.txt')).toBe('y');
});

test('a name that only the archive makes invalid is an error that points at the rule', async () => {
  const lab = await planned(
    { '01_T9w.nii.gz': image() },
    { 'lab.yaml': "version: 1\nrules:\n  - match: '{sub}_{kind}.nii.gz'\n    to: '{kind}'" },
  );
  expect(lab.findings('invalid-name')).toMatchObject([
    { severity: 'error', message: expect.stringContaining('lab.yaml:3') },
  ]);
});

test('captured text cannot lead out of the output', async () => {
  const lab = await planned(
    { 'x..': 'a' },
    withIowa("rules: [{ match: 'x{rest}', path: 'code/{rest}/{rest}/evil' }]"),
  );
  expect(codesOf(lab.summary.findings)).toEqual(['invalid-name', 'nothing-to-migrate']);
});
