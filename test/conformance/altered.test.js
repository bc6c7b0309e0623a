import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { migrated } from '../helpers/lab.js';
import { asFiles, LAB, SCANS, sidecarOf, subject, volume } from '../helpers/scans.js';
import { probesFor, rulesIn, schema } from '../helpers/schema.js';
import { expectValidBids, withShared } from '../helpers/shared.js';

const SUBJECTS = 12;
const SEEDS = (process.env.ALTERED_SEEDS ?? '1 2 3').split(' ').map(Number);

/** The fields that checks join to each other, which chance alone would seldom bring together. */
const TIMING = {
  RepetitionTime: [2, '2', 2000, 0.5],
  VolumeTiming: [
    [0, 3],
    [3, 0],
  ],
  SliceTiming: [[0, 1], [0, 1000], [0]],
  DelayTime: [1],
  FrameAcquisitionDuration: [1],
  EffectiveEchoSpacing: [0.0005, 0.5, 5],
  TotalReadoutTime: [0.05, 50],
  PhaseEncodingDirection: ['j-', 'y'],
  MRAcquisitionType: ['2D', '2d'],
  ArterialSpinLabelingType: ['pasl'],
};

/** For each scan, an alteration: a function of a subject's files and folder. */
function alterations() {
  const keys = new Set(
    rulesIn(schema.rules.sidecars, 'fields').flatMap(([name, { fields }]) =>
      /^(mri|func|anat|fmap|asl|pet|continuous|derivatives|events|beh)\./.test(name)
        ? Object.keys(fields)
        : [],
    ),
  );
  const entry = (name, values) => fc.tuple(fc.constant(name), fc.constantFrom(...values));
  const field = fc.oneof(
    fc
      .constantFrom(...keys)
      .map((key) => schema.objects.metadata[key])
      .chain((each) => entry(each.name, probesFor(each))),
    fc.constantFrom(...Object.entries(TIMING)).chain(([name, values]) => entry(name, [...values, undefined])),
  );
  const cell = fc.constantFrom('1', '0.5', '-1', 'n/a', '', 'NaN', 'fast', '1,5', 'label', 'cardiac');
  const rows = fc
    .integer({ min: 1, max: 3 })
    .chain((width) =>
      fc.array(
        fc.array(cell, { minLength: width, maxLength: width }).map((row) => `${row.join('\t')}\n`),
        { maxLength: 3 },
      ),
    )
    .map((lines) => lines.join(''));
  const header = fc
    .tuple(fc.constantFrom([], [1], [2], [2], [3], [1, 2], [2, 1]), fc.constantFrom(0, 2, 2, 3, 2000))
    .map(([more, seconds]) => volume([2, 2, 2, ...more], { timeStep: seconds }));
  const contentFor = (old, sound) =>
    old.endsWith('.nii.gz')
      ? header
      : rows.map((text) => (old.endsWith('.gz') ? gzipSync(text) : `${sound.split('\n')[0]}\n${text}`));
  return fc.tuple(
    ...SCANS.map(([old, , sound, sidecar]) =>
      fc.record({
        old: fc.constant(old),
        fields: fc.array(field, { maxLength: old === 'order.tsv' ? 0 : 5 }),
        lost: fc.constantFrom(...Object.keys(sidecar ?? {}).slice(0, 4), ...Array(8).fill(undefined)),
        content: fc.oneof({ arbitrary: fc.constant(sound), weight: 2 }, contentFor(old, sound)),
      }),
    ),
  );
}

withShared('whatever plan accepts is valid', () => {
  test.each(SEEDS)('with sidecars, headers and tables altered from seed %i', async (seed) => {
    const files = {};
    for (const [id, changes] of fc
      .sample(alterations(), { seed, numRuns: SUBJECTS, unbiased: true })
      .entries()) {
      Object.assign(files, subject(`s${id}`));
      for (const { old, fields, lost, content } of changes) {
        const json = `s${id}/${sidecarOf(old)}`;
        files[`s${id}/${old}`] = content;
        if (fields.length > 0 || lost)
          files[json] = { ...files[json], ...(lost && { [lost]: undefined }), ...Object.fromEntries(fields) };
      }
    }
    const lab = await migrated(asFiles(files), LAB);
    expectValidBids(lab.out);
    // To keep everything would be valid too.
    const { mapped, kept } = lab.summary.counts;
    expect(mapped).toBeGreaterThan(kept);
    for (const code of ['repaired', 'field-dropped', 'invalid-metadata', 'missing-metadata', 'damaged-file'])
      expect([code, lab.findings(code).length > 0]).toEqual([code, true]);
  });
});
