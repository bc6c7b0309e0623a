import fc from 'fast-check';
import { niftiGz } from '../../fixtures/nifti.js';
import { maskedVolume, parcellated } from '../helpers/dictionaries.js';
import { migrated } from '../helpers/lab.js';
import { annot, curv, hdf5, mgh, octree, stats, surface } from '../helpers/legacy.js';

const inSubject = (name) => (n) => `deriv/fsurf/${n}/${name}`;
const dictionary = (n) => `sub-${n}/sub-${n}_task-a_bold.hdf5`;

describe.each([
  ['MGZ', inSubject('mri/aseg.mgz'), () => mgh([0, 17])],
  ['MGH', inSubject('mri/aseg.mgz'), () => mgh([0, 17], { compress: false }).subarray(0, 316)],
  ['surface', inSubject('surf/lh.white'), surface],
  ['curv', inSubject('surf/lh.area'), () => curv([1, 2, 3])],
  ['annot', inSubject('label/lh.aparc.annot'), () => annot([9, 0], [[1, 'a', 9]])],
  ['stats', inSubject('stats/aseg.stats'), () => Buffer.from(stats('10 7.5 A', '11 2 B'))],
  ['octree', (n) => `deriv/b2/${n}/1/1_cortex.mask`, octree],
  ['IDD volume', dictionary, () => hdf5(maskedVolume)[0]],
  ['IDD parcels', dictionary, () => hdf5(parcellated)[0]],
])('%s', (format, pathOf, make) => {
  const count = format.startsWith('IDD') ? 12 : 80;

  async function migrateAll(variants) {
    const t1 = niftiGz(Array(24).fill(1), { shape: [3, 4, 2] });
    const files = variants.flatMap((bytes, n) => [
      [pathOf(n), bytes],
      ...(format === 'octree' ? [[`deriv/b2/${n}/1/1_T1.nii.gz`, t1]] : []),
    ]);
    const lab = await migrated(
      Object.fromEntries(files),
      {},
      { mappings: [format.startsWith('IDD') ? 'idd' : 'iowa'] },
    );
    const kept = variants.map((_, n) => pathOf(n)).filter((source) => lab.fateOf(source) === 'kept');
    expect(kept.filter((source) => !lab.summary.findings.some(({ path }) => path === source))).toEqual([]);
    return kept.length;
  }

  test('cut short anywhere, it is kept with a finding', async () => {
    const whole = make();
    const lengths = fc.sample(fc.noBias(fc.nat(whole.length - 1)), { seed: 11, numRuns: count });
    expect(await migrateAll([whole, ...lengths.map((length) => whole.subarray(0, length))])).toBe(count);
  });

  test('altered anywhere, it is kept with a finding or converted, and nothing crashes', async () => {
    const whole = make();
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat(whole.length - 1)), fc.constantFrom(0, 1, 127, 255)), {
      minLength: 2 + (whole.length >> 9),
      maxLength: 6 + (whole.length >> 8),
    });
    const variants = fc
      .sample(edits, { seed: 12, numRuns: count })
      .map((changes) =>
        changes.reduce((bytes, [at, value]) => ((bytes[at] = value), bytes), Buffer.from(whole)),
      );
    expect(await migrateAll(variants)).toBeGreaterThan(0);
  });
});
