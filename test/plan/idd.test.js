import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { parseNiftiHeader } from '../../src/formats/nifti/header.ts';
import { BIN, run } from '../helpers/cli.js';
import { denoisedVolume, maskedSurface, maskedVolume, parcellated } from '../helpers/dictionaries.js';
import { snapshot, writeFiles } from '../helpers/folders.js';
import { Lab, migrated } from '../helpers/lab.js';
import { hdf5, readGifti } from '../helpers/legacy.js';

const IDD = { mappings: ['idd'] };
const func = (rest) => `derivatives/idd/sub-01/func/sub-01_task-rest_${rest}`;
let files;
beforeAll(() => {
  const [volume, denoised, surface, parcels, unfinished] = hdf5(
    maskedVolume,
    denoisedVolume,
    maskedSurface,
    parcellated,
    { data: maskedVolume.data },
  );
  files = { volume, denoised, surface, parcels, unfinished };
});

test('a volume gives its series, mask and confounds; its denoised twin shares the last two', async () => {
  const lab = new Lab({ 'a.hdf5': files.volume, 'b.hdf5': files.denoised });
  const before = snapshot(lab.archive);
  await lab.migrate({ ...IDD, mode: 'move' });
  const bytes = gunzipSync(lab.bytes(func('space-T1w_bold.nii.gz')));
  expect(parseNiftiHeader(bytes)).toMatchObject({
    shape: [2, 2, 1, 2],
    secondsPerVolume: 0.8,
    affine: [2, 0, 0, -1.5, 0, 2, 0, 0, 0, 0, 2, 0],
  });
  expect([...new Float32Array(new Uint8Array(bytes.subarray(352)).buffer)]).toEqual([0, 3, 1, 0, 0, 4, 2, 0]);
  expect([...gunzipSync(lab.bytes(func('space-T1w_desc-inclusion_mask.nii.gz'))).subarray(352)]).toEqual([
    0, 1, 1, 0,
  ]);
  expect(lab.text(func('desc-confounds_timeseries.tsv'))).toBe('dvars\nn/a\n1.5\n');
  expect(lab.json(func('space-T1w_desc-denoised_bold.json'))).toMatchObject({
    ...{ RepetitionTime: 0.8, SkullStripped: true, TaskName: 'rest' },
    SpatialReference: 'bids::sub-01/func/sub-01_task-rest_space-T1w_desc-inclusion_mask.nii.gz',
    Denoising: { 'denoise_settings/high_pass': 0.01, inclusion_inds: [1] },
  });
  expect([
    lab.summary.findings,
    lab.summary.counts.mapped,
    JSON.stringify(lab.operations).includes('someone'),
  ]).toEqual([[], 2, false]);
  expect([(await lab.verify()).findings, (await lab.undo()).findings, snapshot(lab.archive)]).toEqual([
    [],
    [],
    before,
  ]);
});

test('a masked surface keeps each value at its vertex, on its true side', async () => {
  const lab = await migrated(
    { 'sub-01/task-rest_bold.hdf5': files.surface },
    { 'lab.yaml': 'version: 1\ninclude: [idd]\nmetadata: { bold: { RepetitionTime: 2 } }' },
  );
  const { arrays, side } = readGifti(lab.bytes(func('hemi-R_space-fsaverage_den-0k_bold.func.gii')));
  expect([arrays, side]).toEqual([
    [
      [10, NaN, 30],
      [11, NaN, 31],
    ],
    'Right',
  ]);
  expect(lab.text('derivatives/idd/.bidsignore')).toBe('*_hemi-*_bold.func.gii\n*_hemi-*_bold.json\n');
});

test('parcels become columns in their stored order, beside their parcellation', async () => {
  const lab = await migrated({ 'sub-01_task-rest_bold.hdf5': files.parcels }, {}, IDD);
  expect(lab.text(func('atlas-toy_timeseries.tsv'))).toBe('Vis_2\tDefault_1\n0.1\t5\n0.2\tn/a\n');
  expect(
    readGifti(lab.bytes('derivatives/idd/sub-01/anat/sub-01_hemi-L_atlas-toy_dseg.label.gii')).arrays,
  ).toEqual([[2, 1, 0, 1]]);
  expect(lab.names('derivatives/idd/hemi-L_atlas-toy_dseg.tsv')).toEqual({
    0: 'Background',
    1: 'Vis_2',
    2: 'Default_1',
  });
});

test('a dictionary that nothing explains is kept, with a rule that maps it', async () => {
  const lab = await migrated(
    { 'x[1].hdf5': files.parcels, 'y.hdf5': files.unfinished },
    { 'lab.yaml': 'version: 1\ninclude: [idd]' },
  );
  expect(lab.summary.findings).toMatchObject([
    { code: 'damaged-file', message: expect.stringContaining('/ids') },
    { code: 'unknown-content' },
  ]);
  writeFiles(lab.folder, {
    'lab.yaml': `version: 1\ninclude: [idd]\nrules: [${/\{.*\}/.exec(lab.summary.findings[1].message)[0]}]`,
  });
  expect((await lab.migrate()).has(func('atlas-toy_timeseries.tsv'))).toBe(true);
});

test('a file is read whose path is not UTF-8', async () => {
  const lab = new Lab({});
  fs.writeFileSync(Buffer.from(`${lab.archive}/M\xfcller.hdf5`, 'latin1'), files.volume);
  expect((await lab.migrate(IDD)).has(func('space-T1w_bold.nii.gz'))).toBe(true);
});

test('a file is converted within 4 GiB of address space', () => {
  const lab = new Lab({ 'a.hdf5': files.volume });
  const script = 'ulimit -v 4194304 && "$@" plan archive --out bids --mapping idd && "$@" apply';
  expect(run('/bin/sh', ['-c', script, 'sh', process.execPath, BIN], { cwd: lab.folder })).toMatchObject({
    status: 0,
  });
  expect(lab.has(func('space-T1w_bold.nii.gz'))).toBe(true);
});
