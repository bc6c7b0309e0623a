import { gunzipSync, gzipSync } from 'node:zlib';
import fs from 'node:fs';
import { PACKING } from '../../src/support/packed/shelf.ts';
import { VOXEL_CODES } from '../../src/findings/catalogue.ts';
import { writeReport } from '../../src/migration/report.ts';
import { Lab } from '../helpers/lab.js';
import { isBrain, phantom, scanOf, T1W, T2W } from '../helpers/phantom.js';

const RULES = `
  - { id: raw, match: '{sub}/{scan:T1w|T2w}.nii.gz', to: '{scan}' }
  - { match: '{sub}/plain.nii', to: T1w }
  - dataset: d
    sidecar: { Sources: { file: raw } }
    rules:
      - { match: '{sub}/{label:GM|WM|CSF}.nii.gz', to: probseg }
      - { match: '{sub}/{label:brain|LeftWM|RightWM}.nii.gz', to: mask }
      - { match: '{sub}/classes.nii.gz', to: dseg }
      - { id: halves, match: '{sub}/halves.nii.gz', to: seg-halves_dseg, labels: { names: { 1: Left-Half, 2: Right-Half } } }
      - { match: '{sub}/halves.csv', to: seg-halves_stats, columns: { index: n, volume-mm3: v }, sidecar: { Sources: { file: halves } } }
      - { match: '{sub}/head.nii.gz', to: desc-head_T1w, sidecar: { SkullStripped: false } }
      - { match: '{sub}/bet.nii.gz', to: desc-bet_T1w, sidecar: { SkullStripped: true } }
      - { match: '{sub}/mni.nii.gz', to: space-MNI152Lin_T1w, sidecar: { SkullStripped: false } }`;
const NAMED = 'labels: { dseg: { names: { 1: CSF, 2: Grey matter, 3: White matter } } }';
const HALF_VOLUME = (2 / 3) * Math.PI * 70 * 85 * 65;

const only = (wanted) => (part) => part === wanted;
const classes =
  (...order) =>
  (part) =>
    order.indexOf(part) + 1;
const stripped = (part) => isBrain(part) && T1W[part];
const halves = (sign) => (part, x) => isBrain(part) && (sign * x < 0 ? 1 : 2);
const side = (sign) => (part, x) => part === 'WM' && sign * x > 0;
const table = (factor) => `n,v\n1,${HALF_VOLUME * factor}\n2,${HALF_VOLUME * factor}\n`;

const CORRECT = {
  T1w: scanOf(0),
  GM: only('GM'),
  WM: only('WM'),
  CSF: only('CSF'),
  brain: isBrain,
  LeftWM: side(-1),
  RightWM: side(1),
  classes: classes('CSF', 'GM', 'WM'),
  halves: halves(1),
  head: scanOf(0),
  bet: stripped,
  mni: (part) => T1W[part],
};

function filesOf(images, options, sub = 'a') {
  const entries = Object.entries(images).map(([name, image]) =>
    name.includes('.')
      ? [name, image]
      : [`${name}.nii.gz`, Buffer.isBuffer(image) ? image : phantom(image, options)],
  );
  return Object.fromEntries(entries.map(([name, content]) => [`${sub}/${name}`, content]));
}

/** `more` holds top-level keys; the rules among them come first. */
function labOf(files, more = NAMED) {
  const [, own = ''] = /^rules: \[(.*)\]$/m.exec(more) ?? [];
  const first = own && `\n  - { rules: [${own}] }`;
  return new Lab(files, {
    'lab.yaml': `version: 1\ndatasets: { d: {} }\n${more.replace(/^rules:.*/m, '')}\nrules:${first}${RULES}`,
  });
}

const doubtsOf = (lab) => lab.summary.findings.filter(({ code }) => VOXEL_CODES.includes(code));
const listed = (lab) => doubtsOf(lab).map(({ code, path }) => `${code} ${path}`);

test.each([
  ['as it is', {}],
  ['in another order of axes', { axes: [-2, 3, -1] }],
  ['as a slab', { slices: 8 }],
])('a correct head %s is silent', async (name, options) => {
  const files = filesOf({ ...CORRECT, ...(name !== 'as a slab' && { 'halves.csv': table(1) }) }, options);
  const lab = await labOf(files).plan();
  expect([lab.summary.counts.kept, doubtsOf(lab), lab.summary.checked.run > 8]).toEqual([0, [], true]);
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

const mistakes = [
  [
    'tissue-order',
    'GM',
    { GM: only('WM'), WM: only('GM'), CSF: only('CSF') },
    /named GM, but in the T1w .* brighter than the map named WM/,
    true,
  ],
  [
    'tissue-order',
    'classes',
    { classes: classes('WM', 'GM', 'CSF') },
    /Label 1 is named CSF, but .* brighter than label 3/,
    true,
  ],
  [
    'sides-exchanged',
    'LeftWM',
    { LeftWM: side(1), RightWM: side(-1) },
    /named left, but .* lies \d\d mm to the right/,
    true,
  ],
  [
    'sides-exchanged',
    'halves',
    { halves: halves(-1) },
    /1 of 1 pair of labels: label 1, Left-Half, lies to the right/,
    true,
  ],
  ['forms-disagree', 'T1w', { T1w: phantom(scanOf(0), { axes: [-1, 2, 3], qform: true }) }, /mirror image/],
  ['probability-overshoot', 'GM', { GM: (part) => 1.1 * (part === 'GM') }, /from 0.000 to 1.100/],
  ['empty-image', 'brain', { brain: () => 0 }, /All its voxels are 0/],
  [
    'mask-off-brain',
    'brain',
    { brain: (_, x, y, z) => Math.hypot(x / 70, (y + 15) / 85, (z + 15) / 65) < 1 },
    /20% of it lies on air or bone .* reversed, only 3%/,
  ],
  ['skull-differs', 'head', { head: stripped }, /false, but it is 0 all around 1.6 litres/, true],
  ['skull-differs', 'bet', { bet: scanOf(0) }, /true, but it shows \d.\d litres/, true],
  ['outside-template', 'mni', { mni: phantom(scanOf(0), { shift: 120 }) }, /middle is at 120, 120, 120 mm/],
  ['outside-template', 'mni', { mni: phantom(scanOf(0), { shift: 35 }) }, /\d+% of what it shows is outside/],
  [
    'grid-mismatch',
    'brain',
    { brain: phantom(isBrain, { axes: [-1, 2, 3] }) },
    /lie elsewhere than those of its source/,
  ],
  [
    'volumes-differ',
    'halves',
    { halves: halves(1), 'halves.csv': table(1.3) },
    /gives its labels about 2,110,000 mm³/,
  ],
];

test.each(mistakes.map(([code, name, ...rest]) => [code, name, rest]))(
  '%s of %s is found, and the lines that it gives do what they say',
  async (code, name, [images, evidence, isCorrectable]) => {
    const files = filesOf({ T1w: scanOf(0), ...images });
    const lab = await labOf(files).plan();
    expect([listed(lab), lab.summary.counts.kept]).toEqual([[`${code} a/${name}.nii.gz`], 0]);
    const [{ message }] = doubtsOf(lab);
    expect(message).toMatch(evidence);
    const lines = [...message.matchAll(/`([^`]+)`/g)].map(([, line]) => line);
    expect(lines).toHaveLength(isCorrectable ? 2 : 1);
    for (const line of lines) {
      const again = await labOf(files, line.startsWith('labels') ? line : `${NAMED}\n${line}`).plan();
      expect([line, listed(again), again.summary.counts.kept]).toEqual([line, [], 0]);
    }
  },
);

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
  // A line is for a whole kind only where the subjects that are planned together show the fault.
  PACKING.filesAtOnce = 100;
  const maps = (sub, GM, WM) =>
    filesOf({ T1w: scanOf(sub.charCodeAt(0)), GM: only(GM), WM: only(WM), CSF: only('CSF') }, {}, sub);
  for (const first of [maps('a', 'GM', 'WM'), maps('a', 'WM', 'GM')]) {
    const files = { ...first, ...maps('b', 'WM', 'GM') };
    const [, line] = /`(.*?)`/.exec(doubtsOf(await labOf(files, '').plan())[0].message);
    expect(listed(await labOf(files, line).plan({ inspect: 'all' }))).toEqual([]);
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
});

test('two scans that start blank are not one scan for ending in the same gzip member', async () => {
  const blankAround = (seed) =>
    gunzipSync(phantom((part, x, y, z) => (part === 'WM' ? scanOf(seed)(part, x, y, z) : 0)));
  const asBgzip = (seed) => Buffer.concat([gzipSync(blankAround(seed)), gzipSync('')]);
  const lab = await labOf({ 'a/T1w.nii.gz': asBgzip(1), 'b/T1w.nii.gz': asBgzip(2) }).plan();
  expect(lab.fateOf('a/T1w.nii.gz')).toBe('mapped');
  expect(lab.findings('same-scan')).toEqual([]);
});

describe('of six subjects', () => {
  const [right, wrong] = [phantom(scanOf(0)), phantom(stripped)];
  const heads = (...images) => Object.fromEntries(images.map((image, at) => [`s${at}/head.nii.gz`, image]));

  test.each([
    [
      'two are read while they agree with their names',
      [right, right, right, wrong, right, right],
      undefined,
      2,
      0,
    ],
    ['all are read on request', [right, right, right, wrong, right, right], 'all', 6, 1],
    ['none is read with headers alone', Array(6).fill(wrong), 'headers', 0, 0],
    ['all are read once they differ', [right, wrong, right, right, right, wrong], undefined, 6, 2],
    ["three are read if the fault is the rule's", Array(6).fill(wrong), undefined, 3, 3],
  ])('%s', async (_, images, inspect, run, doubts) => {
    const lab = await labOf(heads(...images), '').plan({ inspect });
    expect([lab.summary.checked, doubtsOf(lab).length]).toMatchObject([{ run, passedOver: 6 - run }, doubts]);
  });

  test('no map that runs to 100 is named once one has been seen', async () => {
    const map = phantom((part) => 100 * (part === 'GM'));
    const lab = await labOf(
      Object.fromEntries([...'abcdef'].map((sub) => [`${sub}/GM.nii.gz`, map])),
      '',
    ).plan();
    expect([lab.summary.counts.kept, lab.summary.unchecked]).toEqual([6, 0]);
  });
});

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
