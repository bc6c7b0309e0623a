import { gunzipSync } from 'node:zlib';
import * as reader from 'nifti-reader-js';
import { niftiParts } from '../../fixtures/nifti.js';
import { migrated } from '../helpers/lab.js';
import { mat4, mat7, matrix } from '../helpers/mat-files.js';

const VALUES = [1, 2, 3, 4, 5, 6, 7, 300];
const TARGET = 'sub-1/anat/sub-1_T1w';

function pair({ orient = 0, origin = [0, 0, 0], ...options } = {}) {
  const { header, voxels } = niftiParts(VALUES, {
    shape: [2, 2, 2, 1],
    type: 'int16',
    spacing: 3,
    paired: true,
    ...options,
  });
  header.fill(0, 252).write('Mr Smith', 283);
  header[252] = orient;
  origin.forEach((value, at) =>
    header[options.bigEndian ? 'writeInt16BE' : 'writeInt16LE'](value, 253 + 2 * at),
  );
  return { '1/t1.hdr': header, '1/t1.img': voxels };
}

function migrate(files, side) {
  const stated = side ? `metadata: { T1w: { AnalyzeOrientation: ${side} } }` : '';
  return migrated(files, {
    'lab.yaml': `version: 1\n${stated}\nrules: [{ match: '{sub}/t1.hdr', to: T1w }]`,
  });
}

test.each([
  ['the mapping', pair(), 'radiological', [-3, 0, 0, 1.5], 'radiological'],
  [
    'the mapping, big-endian',
    pair({ bigEndian: true, origin: [2, 1, 1] }),
    'neurological',
    [3, 0, 0, -3],
    'neurological',
  ],
  ['mat', { ...pair(), '1/t1.mat': mat4('mat', matrix(-2)) }, undefined, [-2, 0, 0, 8], 'radiological'],
  [
    'a compressed mat',
    { ...pair(), '1/t1.mat': mat7('mat', matrix(2)) },
    undefined,
    [2, 0, 0, 12],
    'neurological',
  ],
  [
    'M and the mapping',
    { ...pair(), '1/t1.mat': mat4('M', matrix(2)) },
    'radiological',
    [-2, 0, 0, -12],
    'radiological',
  ],
])('a pair takes its sides from %s', async (_, files, stated, firstRow, side) => {
  const lab = await migrate(files, stated);
  const bytes = gunzipSync(lab.bytes(`${TARGET}.nii.gz`));
  const { buffer } = new Uint8Array(bytes);
  const header = reader.readHeader(buffer);
  expect([header.affine[0], header.dims[0], [...new Int16Array(reader.readImage(header, buffer))]]).toEqual([
    firstRow,
    3,
    VALUES,
  ]);
  expect([
    lab.json(`${TARGET}.json`).AnalyzeOrientation,
    bytes.includes('Smith'),
    lab.summary.findings,
  ]).toEqual([side, false, []]);
  for (const source of Object.keys(files))
    expect([lab.fateOf(source), lab.has(`sourcedata/${source}`)]).toEqual(['mapped', true]);
});

test.each([
  ['nothing says which side is left', pair(), undefined, 'missing-metadata', 'AnalyzeOrientation'],
  [
    'its .mat has only M',
    { ...pair(), '1/t1.mat': mat4('M', matrix(2)) },
    undefined,
    'missing-metadata',
    'AnalyzeOrientation',
  ],
  [
    "its .mat is FSL's",
    { ...pair(), '1/t1.mat': '1 0 0 0\n' },
    undefined,
    'missing-metadata',
    'AnalyzeOrientation',
  ],
  [
    'the mapping contradicts the .mat',
    { ...pair(), '1/t1.mat': mat4('mat', matrix(2)) },
    'radiological',
    'invalid-metadata',
    'says otherwise',
  ],
  ['the mapping has another word', pair(), 'LAS', 'invalid-metadata', 'radiological or neurological'],
  ['it is coronal', pair({ orient: 1 }), 'radiological', 'wrong-content', 'not transverse'],
  [
    'its .mat is cut short',
    { ...pair(), '1/t1.mat': mat7('mat', matrix(2)).subarray(0, -9) },
    'radiological',
    'damaged-file',
    'cut short',
  ],
  [
    'its volumes lie differently',
    { ...pair(), '1/t1.mat': mat4('mat', [...matrix(2), ...matrix(3)]) },
    undefined,
    'damaged-file',
    'each volume',
  ],
  ['its voxels are cut short', { ...pair(), '1/t1.img': 'ab' }, 'radiological', 'damaged-file', 'cut short'],
])('a pair is kept if %s', async (_, files, stated, code, cause) => {
  const lab = await migrate(files, stated);
  expect(Object.keys(files).map((source) => lab.fateOf(source))).toEqual(
    Object.keys(files).map(() => 'kept'),
  );
  expect(lab.findings(code)).toMatchObject([{ message: expect.stringContaining(cause) }]);
});
