// The stages from paths to operations, on an archive that is only in memory.
import { niftiParts } from '../../fixtures/nifti.js';
import { parseNiftiHeader } from '../../src/formats/nifti/header.ts';
import { loadMapping } from '../../src/mapping/load/load.ts';
import { planArchive } from '../../src/plan/planner.ts';
import { PackedList } from '../../src/support/packed/list.ts';
import { tempFolder, writeFiles } from '../helpers/folders.js';

const mapping = loadMapping([
  `${writeFiles(tempFolder(), {
    'lab.yaml': `version: 1
datasets: { lab: {} }
rules:
  - { id: scan, match: '{sub}/t1.nii', to: T1w }
  - { match: '{sub}/bold.nii', to: task-a_bold }
  - { match: '{sub}/{kind:fieldmap|magnitude}.nii', to: '{kind}' }
  - { id: aligned, match: '{sub}/aligned.nii', to: space-own_T2w, dataset: lab, sidecar: { SkullStripped: false } }
  - { match: '{sub}/mask.nii', to: desc-a_mask, dataset: lab, sidecar: { Sources: { file: aligned } } }`,
  })}/lab.yaml`,
]);

/** An image is given as its shape, and a sidecar as its fields. */
async function plan(files) {
  const inspect = async (file) => ({
    size: 1,
    fingerprint: file,
    gzipped: false,
    ...(Array.isArray(files[file])
      ? { content: { header: parseNiftiHeader(niftiParts([0], { shape: files[file] }).header) } }
      : { bytes: Buffer.from(JSON.stringify(files[file])) }),
  });
  const archive = {
    ...{
      name: 'study',
      files: new PackedList(
        Object.keys(files)
          .sort()
          .map((path) => ({ path })),
      ),
      unreadable: [],
      repositories: [],
      passedOver: [],
      absentSubdatasets: [],
      checksumOf: () => undefined,
    },
    ...{ isMigrated: () => false, vanished: new Set(), excluded: new Map() },
    ...{ has: (file) => file in files, inspect, inspectAhead: async () => new Map() },
  };
  const operations = [...(await planArchive(archive, mapping)).operations];
  return {
    kept: operations.filter(({ fate }) => fate === 'kept').map(({ source }) => source),
    sidecar: (ending) =>
      operations
        .filter(({ op, target }) => op !== 'transfer' && target.endsWith(ending))
        .map(({ json, set }) => json ?? set)[0],
  };
}

const VOLUME = [2, 2, 2];

test('a file is judged with its citations resolved, and what cites it follows its fate', async () => {
  const files = (cited) => ({
    '1/t1.nii': VOLUME,
    '1/aligned.nii': VOLUME,
    '1/aligned.json': { SpatialReference: cited },
    '1/mask.nii': VOLUME,
  });
  const [good, bad] = [await plan(files('t1.nii')), await plan(files('nowhere.nii'))];
  expect([good.kept, good.sidecar('mask.json').Sources]).toEqual([
    [],
    ['bids::sub-1/anat/sub-1_space-own_T2w.nii'],
  ]);
  expect([bad.kept, bad.sidecar('mask.json').Sources]).toEqual([
    ['1/aligned.json', '1/aligned.nii'],
    ['bids:raw:sourcedata/1/aligned.nii'],
  ]);
});

test('a field map is meant only for scans that pass, and falls with its magnitude image', async () => {
  const files = {
    '1/fieldmap.nii': VOLUME,
    '1/fieldmap.json': { Units: 'Hz', IntendedFor: ['t1.nii', 'bold.nii'] },
    '1/magnitude.nii': VOLUME,
    '1/t1.nii': VOLUME,
    '1/bold.nii': VOLUME,
  };
  expect((await plan(files)).sidecar('fieldmap.json').IntendedFor).toEqual([
    'bids::sub-1/anat/sub-1_T1w.nii',
  ]);
  expect((await plan({ ...files, '1/magnitude.json': { NegativeContrast: 'perhaps' } })).kept).toContain(
    '1/fieldmap.nii',
  );
});
