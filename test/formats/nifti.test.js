import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import * as independent from 'nifti-reader-js';
import { nifti, niftiGz, niftiParts, TYPES } from '../../fixtures/nifti.js';
import { inspectFile } from '../../src/archive/inspect.ts';
import { parseNiftiHeader } from '../../src/formats/nifti/header.ts';
import { convert } from '../../src/formats/list.ts';
import { summariseVoxels } from '../../src/formats/nifti/study.ts';
import { tempFolder, writeFiles } from '../helpers/folders.js';

const onDisk = (bytes) => path.join(writeFiles(tempFolder(), { image: bytes }), 'image');
async function inspect(bytes, read = 'voxels') {
  const { content, ...rest } = await inspectFile(onDisk(bytes), { read, source: 'a.nii' });
  return { ...rest, ...content };
}
const arrayBuffer = (bytes) => new Uint8Array(bytes).buffer;
const layouts = [1, 2].flatMap((version) => [false, true].map((bigEndian) => ({ version, bigEndian })));

describe.each(layouts)('NIfTI-$version, big-endian: $bigEndian', (layout) => {
  test.each(Object.keys(TYPES))('%s', async (type) => {
    const values = [0, 17, type.startsWith('u') ? 200 : -3, type.endsWith('8') ? 17 : 15071];
    const { voxels } = await inspect(niftiGz(values, { type, ...layout }));
    expect(voxels.values).toEqual([...new Set(values)].sort((a, b) => a - b));
  });

  test('scaling is applied', async () => {
    const { voxels } = await inspect(nifti([1, 4], { type: 'int16', slope: -2, intercept: 10, ...layout }));
    expect(voxels).toMatchObject({ values: [2, 8], min: 2, max: 8 });
  });

  test('the header is read as an independent reader reads it', () => {
    const bytes = nifti(Array(48).fill(0), {
      shape: [2, 3, 4, 2],
      spacing: 1.5,
      timeStep: 720,
      timeUnit: 'ms',
      ...layout,
    });
    const [ours, theirs] = [parseNiftiHeader(bytes), independent.readHeader(arrayBuffer(bytes))];
    expect(ours.shape).toEqual(theirs.dims.slice(1, 5));
    expect(ours.affine).toEqual(theirs.affine.slice(0, 3).flat());
    expect(ours.secondsPerVolume).toBe(0.72);
  });

  test('a pair of inexact labels is joined and rounded', async () => {
    const { header, voxels } = niftiParts([0, 16.9999, 1000.001], {
      type: 'float32',
      paired: true,
      ...layout,
    });
    const chunks = [];
    for await (const chunk of convert({ from: 'nifti', repairs: ['join', 'round'] }, [
      onDisk(header),
      onDisk(voxels),
    ]))
      chunks.push(chunk);
    expect(gunzipSync(Buffer.concat(chunks))).toEqual(
      nifti([0, 17, 1000], { type: 'int32', slope: 1, ...layout }),
    );
  });
});

test('a rotated qform gives the matrix that an independent reader gives', () => {
  const bytes = nifti([0], { spacing: 2 });
  bytes.writeInt16LE(0, 254);
  bytes.writeFloatLE(-1, 76);
  [0.1, 0.5, -0.3].forEach((value, at) => bytes.writeFloatLE(value, 256 + 4 * at));
  const theirs = independent.readHeader(arrayBuffer(bytes)).affine.slice(0, 3).flat();
  expect(parseNiftiHeader(bytes).affine).toEqual(theirs.map((value) => expect.closeTo(value, 5)));
});

test('values do not depend on where the stream is cut into pieces', async () => {
  const bytes = nifti([5, 70000, 5, -2, 9], { type: 'float64', bigEndian: true });
  const check = async (size) => {
    const pieces = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    );
    expect((await summariseVoxels(pieces, parseNiftiHeader(bytes))).voxels.values).toEqual([-2, 5, 9, 70000]);
  };
  await fc.assert(fc.asyncProperty(fc.integer({ min: 1, max: 400 }), check), { seed: 5 });
});

describe('damage', () => {
  const noise = Array.from({ length: 30_000 }, (_, at) => (at * at * 2654435761) % 251);
  const [plain, whole] = [nifti(noise), niftiGz(noise)];
  const badChecksum = Buffer.from(whole);
  badChecksum[whole.length - 6] ^= 1;
  const altered = (change) => {
    const bytes = Buffer.from(plain);
    change(bytes);
    return bytes;
  };

  test.each([
    ['nothing', Buffer.alloc(0), 'empty'],
    ['text', Buffer.from('<html>Not found</html>'), 'not a NIfTI'],
    ['half a header', plain.subarray(0, 200), 'within its header'],
    ['missing voxels', plain.subarray(0, 1000), 'cut short'],
    ['a cut gzip stream', whole.subarray(0, whole.length - 40), 'cut short'],
    ['missing voxels in a whole gzip stream', gzipSync(plain.subarray(0, 1000)), 'cut short'],
    ['Analyze', altered((bytes) => bytes.fill(0, 344, 348)), 'which side is left'],
    ['an absurd size', altered((bytes) => bytes.fill(0x7f, 42, 48)), 'over the limit'],
  ])('%s is noticed without reading the voxels', async (_, bytes, cause) => {
    expect((await inspect(bytes, 'header')).damage).toContain(cause);
  });

  test('a wrong CRC is noticed when the stream is read', async () => {
    expect((await inspect(badChecksum, 'stream')).damage).toContain('corrupt');
  });

  test('several gzip members are no damage', async () => {
    const members = Buffer.concat([gzipSync(plain.subarray(0, 100)), gzipSync(plain.subarray(100))]);
    expect(await inspect(members, 'header')).toMatchObject({ header: { shape: [30_000, 1, 1] } });
  });

  test('any altered header gives a header or a reason', async () => {
    const edits = fc.array(fc.tuple(fc.integer({ min: 0, max: 123 }), fc.integer({ min: 0, max: 255 })), {
      minLength: 1,
    });
    const check = async (changes) => {
      const { header, damage } = await inspect(
        altered((bytes) => changes.forEach(([at, value]) => (bytes[at] = value))),
      );
      expect(Boolean(header)).toBe(!damage);
    };
    await fc.assert(fc.asyncProperty(edits, check), { seed: 6, numRuns: 200 });
  });
});
