import { gunzipSync, gzipSync } from 'node:zlib';
import fs from 'node:fs';
import { writeReport } from '../../src/migration/report.ts';
import {
  classes,
  CORRECT,
  doubtsOf,
  filesOf,
  halves,
  labOf,
  linesIn,
  listed,
  NAMED,
  only,
  side,
  stripped,
  table,
} from '../helpers/heads.js';
import { isBrain, phantom, scanOf, T1W, T2W } from '../helpers/phantom.js';

test.each([
  ['as it is', {}],
  ['in another order of axes', { axes: [-2, 3, -1] }],
  ['as a slab', { slices: 8 }],
])('a correct head %s is silent', async (name, options) => {
  const files = filesOf({ ...CORRECT, ...(name !== 'as a slab' && { 'halves.csv': table(1) }) }, options);
  const lab = await labOf(files).plan();
  expect(doubtsOf(lab)).toEqual([]);
  expect(lab.summary.counts.kept).toBe(0);
  expect(lab.summary.checked.run).toBeGreaterThan(5);
});

test('a T2w has its own order, and a mask may be reoriented', async () => {
  const files = filesOf({
    T2w: scanOf(0, T2W),
    GM: only('GM'),
    WM: only('WM'),
    CSF: only('CSF'),
    brain: phantom(isBrain, { axes: [2, 3, 1] }),
  });
  expect(doubtsOf(await labOf(files).plan())).toEqual([]);
});

const upsideDown = (_, x, y, z) => Math.hypot(x / 70, (y + 15) / 85, (z + 15) / 65) < 1;

test.each([
  {
    code: 'tissue-order',
    kept: ['GM', 'WM'],
    images: { GM: only('WM'), WM: only('GM'), CSF: only('CSF') },
    evidence: /named GM, but in the T1w .* brighter than the map named WM/,
    lines: 2,
  },
  {
    code: 'tissue-order',
    kept: ['classes'],
    images: { classes: classes('WM', 'GM', 'CSF') },
    evidence: /Label 1 is named CSF, but .* brighter than label 3/,
    lines: 2,
  },
  {
    code: 'sides-exchanged',
    kept: ['LeftWM', 'RightWM'],
    images: { LeftWM: side(1), RightWM: side(-1) },
    evidence: /named left, but .* lies \d\d mm to the right/,
    lines: 2,
  },
  {
    code: 'sides-exchanged',
    kept: ['halves'],
    images: { halves: halves(-1) },
    evidence: /1 of 1 pair of labels: label 1, Left-Half, lies to the right/,
    lines: 2,
  },
  {
    code: 'labels-shifted',
    kept: ['halves'],
    images: { halves: (part, x) => isBrain(part) && halves(1)(part, x) + 1 },
    evidence: /no label 3/,
    lines: 2,
  },
  {
    code: 'forms-disagree',
    kept: ['T1w'],
    images: { T1w: phantom(scanOf(0), { axes: [-1, 2, 3], qform: true }) },
    evidence: /mirror image/,
  },
  { code: 'mask-off-brain', kept: ['brain'], images: { brain: () => 0 }, evidence: /all its voxels are 0/ },
  {
    code: 'mask-off-brain',
    kept: ['brain'],
    images: { brain: upsideDown },
    evidence: /20% of it lies on air or bone .* reversed, only 3%/,
  },
  {
    code: 'outside-template',
    kept: ['mni'],
    images: { mni: phantom(scanOf(0), { shift: 120 }) },
    evidence: /middle is at 120, 120, 120 mm/,
  },
  {
    code: 'outside-template',
    kept: ['mni'],
    images: { mni: phantom(scanOf(0), { shift: 35 }) },
    evidence: /\d+% of what it shows is outside/,
  },
  {
    code: 'volumes-differ',
    kept: ['halves.csv'],
    images: { halves: halves(1), 'halves.csv': table(1.3) },
    evidence: /gives its labels about 2,110,000 mm³/,
  },
])(
  '$code keeps $kept, until either line that it gives is added',
  async ({ code, kept, images, evidence, lines = 1 }) => {
    const files = filesOf({ T1w: scanOf(0), ...images });
    const paths = kept.map((name) => (name.includes('.') ? `a/${name}` : `a/${name}.nii.gz`));
    const lab = await labOf(files).plan();
    expect(listed(lab)).toEqual(paths.map((path) => `${code} ${path}`));
    expect(Object.keys(files).filter((path) => lab.fateOf(path) === 'kept')).toEqual(paths);
    expect(lab.summary.withheld).toBe(kept.length);
    const [warning] = doubtsOf(lab);
    expect(warning.message).toMatch(evidence);
    expect(linesIn(warning)).toHaveLength(lines);
    for (const line of linesIn(warning)) {
      const again = await labOf(files, line.startsWith('labels') ? line : `${NAMED}\n${line}`).plan();
      expect(listed(again)).toEqual([]);
      expect(again.summary.counts.kept).toBe(0);
    }
  },
);

test.each([
  ['head', stripped, true],
  ['bet', scanOf(0), false],
])('a false SkullStripped of %s is replaced, unless it is confirmed', async (name, image, measured) => {
  const files = filesOf({ [name]: image });
  const sidecar = `derivatives/d/sub-a/anat/sub-a_desc-${name}_T1w.json`;
  const lab = await labOf(files).migrate();
  expect(lab.json(sidecar).SkullStripped).toBe(measured);
  const [correction, confirmation] = linesIn(lab.findings('skull-differs')[0]);
  expect(listed(await labOf(files, correction).plan())).toEqual([]);
  expect((await labOf(files, confirmation).migrate()).json(sidecar).SkullStripped).toBe(!measured);
});

test.each([
  ['mirrored', { axes: [-1, 2, 3] }, ['grid-mismatch']],
  ['without its origin', { shift: 100 }, ['grid-mismatch']],
  ['with two axes reversed', { axes: [-1, -2, 3] }, []],
  ['moved by a coregistration', { shift: 4 }, ['other-grid']],
  ['cropped', { slices: 30 }, ['other-grid']],
])('a mask that is %s cites its scan unless that is contradicted', async (_, options, codes) => {
  const lab = await labOf(filesOf({ T1w: scanOf(0), brain: phantom(isBrain, options) })).migrate();
  expect(doubtsOf(lab).map(({ code }) => code)).toEqual(codes);
  const { Sources } = lab.json('derivatives/d/sub-a/anat/sub-a_label-brain_mask.json');
  expect(Sources === undefined).toBe(codes.includes('grid-mismatch'));
});

test('a mask is tested against every scan on its grid, and need fit only one', async () => {
  const moved = (_, x, y, z) => (upsideDown(_, x, y, z) ? 90 + (x % 5) : 1);
  expect(listed(await labOf(filesOf({ head: scanOf(0), brain: upsideDown })).plan())).toEqual([
    'mask-off-brain a/brain.nii.gz',
  ]);
  expect(listed(await labOf(filesOf({ T1w: scanOf(0), T2w: moved, brain: upsideDown })).plan())).toEqual([]);
});

test.each([
  ['GM', 'GM', 'mapped'],
  ['WM', 'WM', 'mapped'],
  ['GM', 'WM', 'kept'],
  ['WM', 'GM', 'kept'],
])('a lone map named %s that shows %s is %s', async (name, part, fate) => {
  const lab = await labOf(filesOf({ T1w: scanOf(0), [name]: only(part) })).plan();
  expect(lab.fateOf(`a/${name}.nii.gz`)).toBe(fate);
});

test.each([
  [['CSF', 'GM', 'WM'], 'mapped'],
  [['CSF', 'WM', 'GM'], 'kept'],
])('a map with a volume each for %j, whose LabelMap says CSF, GM and WM, is %s', async (order, fate) => {
  const volumes = order.map((part) => phantom(only(part), { level: 0 }));
  const stacked = Buffer.concat([volumes[0], ...volumes.slice(1).map((bytes) => bytes.subarray(352))]);
  stacked.writeInt16LE(4, 40);
  stacked.writeInt16LE(3, 48);
  const files = {
    ...filesOf({ T1w: scanOf(0) }),
    'a/all.nii.gz': gzipSync(stacked),
    'a/all.json': { LabelMap: ['CSF', 'GM', 'WM'] },
  };
  const lab = await labOf(files, "rules: [{ match: '{sub}/all.nii.gz', to: probseg, dataset: d }]").plan();
  expect(lab.fateOf('a/all.nii.gz')).toBe(fate);
});

test('an empty mask of anything but the brain is only unusual', async () => {
  const lab = await labOf(filesOf({ LeftWM: () => 0 })).plan();
  expect(listed(lab)).toEqual(['empty-image a/LeftWM.nii.gz']);
  expect(lab.summary).toMatchObject({ withheld: 0, counts: { mapped: 1 } });
});

test('an overshoot is clipped and its original kept, but a modulated map is no probability', async () => {
  const overshot = phantom((part) => ({ GM: 1.2, WM: 0.5, CSF: -0.15 })[part] ?? 0);
  const lab = await labOf(filesOf({ GM: overshot, WM: (part) => 1.4 * (part === 'WM') })).migrate();
  const bytes = gunzipSync(lab.bytes('derivatives/d/sub-a/anat/sub-a_label-GM_probseg.nii.gz'));
  const values = new Float32Array(Uint8Array.from(bytes.subarray(352)).buffer);
  const distinct = [...new Set(values)].sort();
  expect(distinct).toEqual([0, 0.5, 1]);
  expect(lab.bytes('sourcedata/a/GM.nii.gz').equals(overshot)).toBe(true);
  expect(lab.fateOf('a/WM.nii.gz')).toBe('kept');
});

test.each([
  ['a standardised brain', { bet: (part) => isBrain(part) && (T1W[part] - 85) / 20 }],
  [
    'bright noise around a registered head',
    { mni: (part, x, y, z) => (part === 'air' ? 70 + 70 * Math.sin(x * 12.9 + y * 78.2 + z) : T1W[part]) },
  ],
  [
    'a label traced on one slice',
    { halves: (part, x, y, z) => z === 3 && 1, 'halves.csv': 'n,v\n1,172800\n' },
  ],
])('%s is silent', async (_, images) => {
  expect(doubtsOf(await labOf(filesOf(images)).plan())).toEqual([]);
});

test("the lines for one subject's fault leave the others alone, and those for a rule's fault reach all", async () => {
  const maps = (sub, GM, WM) =>
    filesOf({ T1w: scanOf(sub.charCodeAt(0)), GM: only(GM), WM: only(WM), CSF: only('CSF') }, {}, sub);
  for (const first of [maps('a', 'GM', 'WM'), maps('a', 'WM', 'GM')]) {
    const files = { ...first, ...maps('b', 'WM', 'GM') };
    const [, line] = /`(.*?)`/.exec(doubtsOf(await labOf(files, '').plan())[0].message);
    expect(listed(await labOf(files, line).plan())).toEqual([]);
  }
});

test('one scan under two subjects is found, however it is stored', async () => {
  const lab = labOf({
    'a/T1w.nii.gz': phantom(scanOf(1)),
    'b/T1w.nii.gz': phantom(scanOf(2)),
    'c/T1w.nii.gz': phantom(scanOf(1), { level: 9 }),
    'd/plain.nii': phantom(scanOf(1), { level: 0, descrip: 'anonymised' }),
    'e/T1w.nii.gz': phantom((part, x, y, z) => scanOf(1)(part, x, y, z) + (part === 'WM')),
  });
  expect(listed(await lab.plan())).toEqual(
    ['a/T1w.nii.gz', 'c/T1w.nii.gz', 'd/plain.nii'].map((path) => `same-scan ${path}`),
  );
  expect(lab.summary.counts).toMatchObject({ mapped: 2, kept: 3 });
});

test('to confirm whose a scan is names only that one', async () => {
  const files = { 'a/T1w.nii.gz': phantom(scanOf(1)), 'b/T1w.nii.gz': phantom(scanOf(1)) };
  const [line] = linesIn(doubtsOf(await labOf(files).plan())[1]);
  const lab = await labOf(files, line).plan();
  expect(lab.fateOf('a/T1w.nii.gz')).toBe('kept');
  expect(lab.fateOf('b/T1w.nii.gz')).toBe('mapped');
});

test('two scans that start blank are not one scan for ending in the same gzip member', async () => {
  const blankAround = (seed) =>
    gunzipSync(phantom((part, x, y, z) => (part === 'WM' ? scanOf(seed)(part, x, y, z) : 0)));
  const asBgzip = (seed) => Buffer.concat([gzipSync(blankAround(seed)), gzipSync('')]);
  const lab = await labOf({ 'a/T1w.nii.gz': asBgzip(1), 'b/T1w.nii.gz': asBgzip(2) }).plan();
  expect(lab.fateOf('a/T1w.nii.gz')).toBe('mapped');
  expect(lab.findings('same-scan')).toEqual([]);
});

describe('of eight subjects', () => {
  const subjects = [...'abcdefgh'];

  test.each([
    [undefined, { withheld: 1, unchecked: 0, checked: { passedOver: 0 } }],
    ['labels', { withheld: 0, unchecked: 8, checked: { passedOver: 8 } }],
    ['headers', { withheld: 0, unchecked: 16, checked: { passedOver: 8 } }],
  ])("--inspect %s finds the seventh's mistake, or says what it left out", async (inspect, summary) => {
    const files = subjects.map((sub, at) =>
      filesOf({ T1w: scanOf(at), brain: sub === 'g' ? upsideDown : isBrain }, {}, sub),
    );
    expect((await labOf(Object.assign({}, ...files)).plan({ inspect })).summary).toMatchObject(summary);
  });

  test('a scan that is damaged in the middle is kept', async () => {
    const files = Object.fromEntries(subjects.map((sub, at) => [`${sub}/T1w.nii.gz`, phantom(scanOf(at))]));
    files['g/T1w.nii.gz'].fill(0, 40_000, 44_000);
    const lab = await labOf(files).plan();
    expect(lab.findings('damaged-file')).toMatchObject([{ path: 'g/T1w.nii.gz' }]);
  });
});

test('an image that goes on far past its voxels is kept', async () => {
  const zeros = gzipSync(Buffer.alloc(2 ** 25));
  const lab = await labOf({
    'a/brain.nii.gz': Buffer.concat([phantom(isBrain), ...Array(9).fill(zeros)]),
  }).plan();
  expect(lab.findings('damaged-file')[0].message).toContain('after the voxels');
});

test('the report has a picture for each doubt', async () => {
  const lab = await labOf(
    filesOf({ T1w: scanOf(0), halves: halves(-1), head: stripped, classes: classes('WM', 'GM', 'CSF') }),
  ).plan();
  await writeReport(lab.planFile, { output: lab.path('r.html'), images: true });
  const [section] = /<section id="doubts">.*?<\/section>/s.exec(fs.readFileSync(lab.path('r.html'), 'utf8'));
  expect([section.match(/<h3>[^<]+/g), section.match(/<img /g).length]).toEqual([
    ['<h3>sides-exchanged', '<h3>skull-differs', '<h3>tissue-order'],
    4,
  ]);
  expect(section).toContain('Labels named left are blue');
});
