import fc from 'fast-check';
import { nifti } from '../../fixtures/nifti.js';
import { parseNiftiHeader } from '../../src/formats/nifti/header.ts';
import { summariseVoxels } from '../../src/formats/nifti/study.ts';

const VOXELS = 70_001;

test('a label in a single voxel of a large image is found, wherever it lies and however the bytes arrive', async () => {
  const image = fc.record({
    type: fc.constantFrom('uint8', 'int16', 'uint32', 'float32', 'float64', 'int64'),
    bigEndian: fc.boolean(),
    background: fc.constantFrom(0, 1, 128),
    rare: fc.array(
      fc.tuple(
        fc.oneof(fc.nat(VOXELS - 1), fc.constantFrom(0, VOXELS - 1)),
        fc.constantFrom(0, 1, 2, 128, 255),
      ),
    ),
    cut: fc.nat(VOXELS),
  });
  await fc.assert(
    fc.asyncProperty(image, async ({ background, rare, cut, ...options }) => {
      const values = Array(VOXELS).fill(background);
      for (const [at, label] of rare) values[at] = label;
      const bytes = nifti(values, { ...options, version: 2 });
      const summary = await summariseVoxels(
        [bytes.subarray(0, cut), bytes.subarray(cut)],
        parseNiftiHeader(bytes),
      );
      expect(summary.voxels.values).toEqual([...new Set(values)].sort((a, b) => a - b));
    }),
    { seed: 4, numRuns: 60 },
  );
});
