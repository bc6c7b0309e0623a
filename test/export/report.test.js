import fs from 'node:fs';
import { PNG } from 'pngjs';
import { drawSlices, SLICE_PIXELS } from '../../src/export/report/slices.ts';
import { writeReport } from '../../src/migration/report.ts';
import { migrate } from '../helpers/cli.js';
import { codesOf, image, planned, refusalOf, session } from '../helpers/lab.js';

const [one, two] = [session('01'), session('02')];
const FILES = {
  [one.raw('anat', 'T1w.nii.gz')]: image(),
  [one.native('T1w_pre-05-seg_class-wm.nii.gz')]: image([0, 1]),
  [two.raw('anat', 'T1w.nii.gz')]: image(),
};

async function pageOf(lab, images = true) {
  await writeReport(lab.planFile, { output: lab.path('report.html'), images });
  return fs.readFileSync(lab.path('report.html'), 'utf8');
}

test.each([
  ['RAS', [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0], [0, 2, 2]],
  ['LPS', [-1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0], [2, 0, 2]],
  ['LIA', [-1, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 0], [2, 0, 2]],
  ['ASR', [0, 0, 1, 0, 1, 0, 0, 0, 0, 1, 0, 0], [2, 2, 0]],
])('the left, front, top corner of an image in %s order is drawn there', (_, affine, [i, j, k]) => {
  const values = new Float32Array(27);
  values[i + 3 * j + 9 * k] = 1;
  const { data } = PNG.sync.read(
    drawSlices({ shape: [3, 3, 3], affine, values }, undefined, () => [255, 0, 0, 1]).png,
  );
  const isMarked = (row, column) =>
    data[4 * SLICE_PIXELS * ((row + 0.5) * SLICE_PIXELS + (column + 0.5) / 3)] === 255;
  const lines = [0, 1, 2].map((row) =>
    Array.from({ length: 9 }, (_, column) => (isMarked(row, column) ? '#' : '.')).join(''),
  );
  expect(lines).toEqual(['#..#....#', '.........', '.........']);
});

test('the sagittal plane passes through a hemisphere, not through the little that lies between the two', () => {
  const values = Float32Array.from({ length: 27 }, (_, at) => Number(at % 3 !== 1 || at === 13));
  const affine = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0];
  const { data } = PNG.sync.read(
    drawSlices({ shape: [3, 3, 3], affine, values }, undefined, () => [255, 0, 0, 1]).png,
  );
  const topLeftOfSagittal = 4 * (2 * SLICE_PIXELS + 1);
  expect(data[topLeftOfSagittal]).toBe(255);
});

test('the summary names a session that lacks what the others have', async () => {
  const lab = await planned(FILES);
  expect(lab.summary.incomplete).toEqual([
    { session: 'sub-02/ses-1', lacks: [expect.stringContaining('label-WM')] },
  ]);
  expect(migrate(lab.folder, ['plan', 'archive', '--out', 'bids']).stdout).toContain(
    'most others have: sub-02/ses-1 (1)',
  );
});

test('--no-images leaves the pictures out', async () => {
  const lab = await planned(FILES);
  const pictures = (...flags) =>
    JSON.parse(migrate(lab.folder, ['report', '--json', ...flags]).stdout).pictures;
  expect([pictures(), pictures('--no-images')]).toEqual([1, 0]);
  expect(fs.readFileSync(lab.path('migration-report.html'), 'utf8')).not.toContain('image/png');
});

test('after a move it shows progress, the last verification, and still the pictures', async () => {
  const lab = await planned(FILES, {}, { mode: 'move' });
  expect(await pageOf(lab)).toContain('Nothing has been migrated yet');
  await lab.apply();
  expect(await pageOf(lab)).toMatch(/is complete.*It has not been verified.*image\/png/s);
  fs.writeFileSync(lab.path('bids/README'), 'changed');
  await lab.verify();
  expect(await pageOf(lab)).toMatch(/Last verified .* 1 problem\..*README/s);
});

test('it lists the rules that matched nothing, and says why an image is not drawn', async () => {
  const lab = await planned(FILES);
  lab.add({ [one.native('T1w_pre-05-seg_class-wm.nii.gz')]: 'damaged since' });
  expect(await pageOf(lab)).toMatch(/\d+ rules matched nothing.*not drawn: It is not a NIfTI image/s);
});

test('a plan with errors says so', async () => {
  const lab = await planned({ ...FILES, [one.raw('anat', 'T1w.nii')]: image() });
  expect(await pageOf(lab, false)).toContain('This plan cannot be applied');
});

test('it replaces no file but a report', async () => {
  const lab = await planned(FILES, { 'report.html': 'mine' });
  expect(codesOf(await refusalOf(pageOf(lab)))).toEqual(['target-exists']);
  expect(fs.readFileSync(lab.path('report.html'), 'utf8')).toBe('mine');
});
