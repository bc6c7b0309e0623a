import { gunzipSync } from 'node:zlib';
import { niftiGz } from '../../fixtures/nifti.js';
import { parseNiftiHeader } from '../../src/formats/nifti/header.ts';
import { VOXEL_ARRAYS } from '../../src/formats/nifti/layout.ts';
import { Link, snapshot } from '../helpers/folders.js';
import { codesOf, image, Lab, migrated, planned, session, withIowa } from '../helpers/lab.js';
import { annot, curv, mgh, octree, oldCurv, readGifti, stats, surface } from '../helpers/legacy.js';

const s = session();
const inFolder = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));
const subject = (files) => inFolder('deriv/fsurf/01_1', files);
const out = (rest) => s.derived('freesurfer', rest);
const ENTRIES = [
  [0, 'unknown', 25],
  [1, 'bank<s>', 100],
  [5, 'cuneus', 220],
];

test.each(['uint8', 'int16', 'int32', 'float32'])(
  'an MGZ of %s keeps its voxels and its place, and loses its footer',
  async (type) => {
    const lab = await migrated(subject({ 'mri/brain.mgz': mgh([0, 7, 200], { type }) }));
    const bytes = gunzipSync(lab.bytes(out('space-fsnative_desc-brain_T1w.nii.gz')));
    const header = parseNiftiHeader(bytes);
    expect([header.type.name, header.affine]).toEqual([type, [-1, 0, 0, 11, 0, 0, 1, 19, 0, -1, 0, 31]]);
    expect([...new VOXEL_ARRAYS[type](new Uint8Array(bytes.subarray(352)).buffer)]).toEqual([
      0, 7, 200, 0, 7, 200, 0, 7,
    ]);
    expect([
      lab.json(out('space-fsnative_desc-brain_T1w.json')).SkullStripped,
      lab.has('sourcedata/deriv/fsurf/01_1/mri/brain.mgz'),
    ]).toEqual([true, true]);
  },
);

test.each([
  ['its footer', 'white', surface(), [1, 3, 8]],
  [
    'its footer, for a volume that is not conformed',
    'white',
    surface({ axes: [1, 0, 0, 0, 1, 0, 0, 0, 1] }),
    [1, -3, 4],
  ],
  ["the subject's volume, without a footer", 'pial', surface({ footer: false }), [10, 21, 35]],
  ['nothing, with an invalid footer', 'white', surface({ valid: 0 }), [0, 1, 5]],
  ['nothing, if it is in scanner space', 'white', surface({ realRas: 1 }), [0, 1, 5]],
  ['nothing, if it is a sphere', 'sphere', surface(), [0, 1, 5]],
])('a surface is placed by %s', async (_, name, bytes, lastPoint) => {
  const lab = await migrated(subject({ [`surf/rh.${name}`]: bytes, 'mri/orig.mgz': mgh([1]) }));
  const { arrays, side } = readGifti(lab.bytes(out(`hemi-R_${name}.surf.gii`)));
  expect([arrays[0].slice(6), arrays[1], side]).toEqual([lastPoint, [0, 1, 2], 'Right']);
});

test.each([
  ['a link', new Link('lh.pial.T1')],
  ['its name as text', 'lh.pial.T1'],
  ["Cygwin's stub", Buffer.concat([Buffer.from('!<symlink>'), Buffer.from('\ufefflh.pial.T1\0', 'utf16le')])],
  ["SMB's stub", `XSym\n0010\n${'0'.repeat(32)}\nlh.pial.T1\n`.padEnd(1067)],
])('lh.pial may be %s', async (_, stub) => {
  const lab = new Lab(subject({ 'surf/lh.pial': stub, 'surf/lh.pial.T1': surface() }));
  const before = snapshot(lab.archive);
  await lab.migrate({ mode: 'move' });
  expect(readGifti(lab.bytes(out('hemi-L_pial.surf.gii'))).arrays[1]).toEqual([0, 1, 2]);
  expect([(await lab.verify()).findings, (await lab.undo()).findings, snapshot(lab.archive)]).toEqual([
    [],
    [],
    before,
  ]);
});

test('a stub for a file that the lab skips is kept', async () => {
  const lab = await migrated(
    subject({ 'surf/lh.pial': 'lh.pial.T1', 'surf/lh.pial.T1': surface() }),
    withIowa("rules: [{ match: '**/lh.pial.T1', skip: Not needed }]"),
  );
  expect(lab.findings('missing-companion')).toMatchObject([{ path: 'deriv/fsurf/01_1/surf/lh.pial' }]);
  expect(lab.text('sourcedata/deriv/fsurf/01_1/surf/lh.pial')).toBe('lh.pial.T1');
});

test('values for each vertex are read in both forms', async () => {
  const lab = await migrated(
    subject({ 'surf/lh.thickness': curv([2.5, 0]), 'surf/lh.curv': oldCurv([-50, 25]) }),
  );
  expect(
    ['thickness', 'curv'].map((name) => readGifti(lab.bytes(out(`hemi-L_${name}.shape.gii`))).arrays),
  ).toEqual([[[2.5, 0]], [[-0.5, 0.25]]]);
  expect(lab.text('derivatives/freesurfer/.bidsignore')).toBe(
    '*_curv.json\n*_curv.shape.gii\n*_thickness.json\n*_thickness.shape.gii\n',
  );
});

describe('an annotation', () => {
  const convert = async (bytes) => {
    const lab = await migrated(subject({ 'label/lh.aparc.annot': bytes }));
    const rows = lab.rows('derivatives/freesurfer/hemi-L_atlas-DesikanKilliany_seg-aparc_dseg.tsv');
    return {
      lab,
      rows,
      ...readGifti(lab.bytes(out('hemi-L_atlas-DesikanKilliany_seg-aparc_dseg.label.gii'))),
    };
  };

  test('keeps its indices and colours; an unknown colour is unlabelled', async () => {
    const { arrays, labels, rows } = await convert(annot([220, 100, 0, 77, 25], ENTRIES));
    expect([arrays, labels]).toEqual([
      [[5, 1, 0, 0, 0]],
      { 0: 'unknown', 1: 'bank&#60;s&#62;', 5: 'cuneus' },
    ]);
    expect(rows.at(-1)).toEqual({ index: '5', name: 'cuneus', color: '#dc0000' });
  });

  test('whose first entry is a region does not call it Background', async () => {
    const { arrays, rows } = await convert(
      annot(
        [9, 8, 0],
        [
          [0, 'V1', 9],
          [1, 'V2', 8],
        ],
        { old: true },
      ),
    );
    expect([arrays, rows.map(({ name }) => name)]).toEqual([[[1, 2, 0]], ['Background', 'V1', 'V2']]);
  });

  test('with two names for one colour is reported', async () => {
    expect(
      (await convert(annot([100], [...ENTRIES, [6, 'twin', 100]]))).lab.findings('labels-confused'),
    ).toHaveLength(1);
  });
});

test("a volume's labels are named by the stats and annotations, then the lab's table, then the built-in one", async () => {
  const lab = await migrated({
    ...subject({
      'mri/aparc+aseg.mgz': mgh([0, 10, 1001, 2005, 53, 600]),
      'mri/aseg.mgz': mgh([10]),
      'stats/aseg.stats': stats('10 7.5 Left-Thalamus'),
      'label/lh.aparc.annot': annot([100], ENTRIES),
    }),
    'deriv/fsurf/FreeSurferColorLUT.txt': '10 Other 1 2 3 0\n600 Tumor 9 9 9 0\n',
  });
  expect(lab.names('derivatives/freesurfer/atlas-DesikanKilliany_seg-aseg+aparc_dseg.tsv')).toEqual({
    0: 'Background',
    10: 'Left-Thalamus',
    53: 'Right-Hippocampus',
    600: 'Tumor',
    1001: 'ctx-lh-bank<s>',
    2005: 'ctx-rh-cuneus',
  });
  expect(lab.text(out('seg-aseg_stats.tsv'))).toBe('index\tname\tvolume-mm3\n10\tLeft-Thalamus\t7.5\n');
  expect(lab.json(out('seg-aseg_stats.json'))).toMatchObject({
    'volume-mm3': { Units: 'mm^3' },
    Measures: { CortexVol: { Value: 5368.5, Units: 'mm^3' } },
  });
});

test.each([
  [
    'iowa',
    'deriv/fsurf/',
    {
      'sub-01_ses-1': 'freesurfer/sub-01/ses-1',
      AB_034_2: 'freesurfer/sub-AB034/ses-2',
      '03': 'freesurfer/sub-03',
      'sub-01_ses-1.long.01_base': 'freesurfer-long/sub-01/ses-1',
    },
  ],
  [
    'freesurfer',
    '',
    {
      'sub-01_ses-1': 'freesurfer/sub-01/ses-1',
      smith_j: 'freesurfer/sub-smithj',
      'smith_j.long.base': 'freesurfer-long/sub-smithj',
    },
  ],
])('%s tells subjects from base, longitudinal and template folders', async (mapping, top, expected) => {
  const folders = [...Object.keys(expected), '01_base', 'fsaverage5'];
  const files = Object.fromEntries(folders.map((folder) => [`${top}${folder}/mri/brain.mgz`, mgh([1])]));
  const others = {
    [`${top}01_base/base-tps`]: 'x',
    [`${top}fsaverage`]: new Link('/opt/nowhere'),
    [`${top}${folders[0]}/scripts/recon-all.error`]: 'x',
  };
  const lab = await migrated({ ...files, ...others }, {}, { mappings: [mapping] });
  const places = folders.map((folder) =>
    lab.targetOf(`${top}${folder}/mri/brain.mgz`)?.replace(/^derivatives\/|\/anat.*/g, ''),
  );
  expect(places).toEqual([...Object.values(expected), undefined, undefined]);
  expect([
    lab.summary.counts.skipped,
    lab.summary.findings.filter(({ severity }) => severity !== 'note'),
  ]).toMatchObject([2, [{ message: expect.stringContaining('did not finish') }]]);
  expect(
    lab.json(lab.targetOf(`${top}${folders.at(-3)}/mri/brain.mgz`).replace('.nii.gz', '.json'))
      .SpatialReference,
  ).toMatch(/^bids::/);
});

test("a subject's ID is not split into subject and session", async () => {
  const lab = await planned({
    'deriv/fsurf/AB_034/mri/brain.mgz': mgh([1]),
    [session('AB_034').raw('anat', 'T1w.nii.gz')]: image(),
  });
  expect(lab.findings('ambiguous-id')).toHaveLength(1);
});

describe('a BRAINS2 mask', () => {
  const withT1 = (files) => ({
    [s.b2('1_T1.nii.gz')]: niftiGz(Array(24).fill(1), { shape: [3, 4, 2], shift: 5 }),
    ...files,
  });

  test.each([false, true])("becomes 0 and 1 on the T1's grid (big-endian: %s)", async (bigEndian) => {
    const lab = await migrated(withT1({ [s.b2('1_brain_cuttrm.mask')]: octree({ bigEndian }) }));
    const name = s.derived('brains2', 'space-ACPC_label-brain_desc-manual_mask');
    const bytes = gunzipSync(lab.bytes(`${name}.nii.gz`));
    expect([...bytes.subarray(352)].join('')).toBe('110111000000110110000000');
    expect(parseNiftiHeader(bytes).affine).toEqual([1, 0, 0, 4, 0, 1, 0, 3.5, 0, 0, 1, 4.5]);
    expect(lab.json(`${name}.json`)).toMatchObject({ Manual: true, Type: 'Brain' });
  });

  test.each([
    ['other axes', withT1, { axes: [1, 0, 0, 0, 0, 1, 0, -1, 0] }, 'wrong-content'],
    ['no stated axes', withT1, { axes: null }, 'wrong-content'],
    ['a root of one colour', withT1, { root: 1 }, 'damaged-file'],
    ['no T1', (files) => files, {}, 'missing-companion'],
  ])('with %s is kept', async (_, archive, options, code) => {
    const source = s.b2('ANNThreshl_caudateAutoSeg.mask');
    const lab = await planned(archive({ [source]: octree(options) }));
    expect([lab.fateOf(source), codesOf(lab.summary.findings.filter(({ path }) => path === source))]).toEqual(
      ['kept', [code]],
    );
  });
});

describe('a bare subjects folder', () => {
  const FREESURFER = { mappings: ['freesurfer'] };
  const volumes = (folder, names) =>
    inFolder(folder, Object.fromEntries(names.map((name) => [`mri/${name}.mgz`, mgh([0, 2, 3])])));

  test("a session never takes its reference from the subject's run without one", async () => {
    const lab = await migrated(
      {
        ...volumes('sub-01', ['orig', 'aseg']),
        ...volumes('sub-01_ses-1', ['aseg']),
        ...volumes('sub-01_ses-2', ['orig', 'aseg']),
      },
      {},
      FREESURFER,
    );
    const referenceOf = (folder) =>
      lab.json(lab.targetOf(`${folder}/mri/aseg.mgz`).replace('.nii.gz', '.json')).SpatialReference;
    expect(['sub-01', 'sub-01_ses-1', 'sub-01_ses-2'].map(referenceOf)).toEqual([
      'bids::sub-01/anat/sub-01_space-fsnative_desc-orig_T1w.nii.gz',
      'bids::sub-01/ses-1/anat/sub-01_ses-1_space-fsnative_seg-aseg_dseg.nii.gz',
      'bids::sub-01/ses-2/anat/sub-01_ses-2_space-fsnative_desc-orig_T1w.nii.gz',
    ]);
  });

  test('a folder with a run in its name is no subject of its own', async () => {
    const lab = await planned(volumes('sub-04_run-1', ['orig']), {}, FREESURFER);
    expect(lab.findings('ambiguous-id')).toMatchObject([{ path: 'sub-04_run-1/mri/orig.mgz' }]);
  });

  test('is found under the folder that includes the mapping, and only there', async () => {
    const files = {
      ...volumes('fs7/bert', ['orig']),
      ...volumes('fs6/bert', ['orig']),
      ...volumes('fs7/base', ['orig']),
      'fs7/base/base-tps': 'bert\n',
    };
    const lab = await planned(files, {
      'lab.yaml': 'version: 1\ninclude: [{ file: freesurfer, under: fs7 }]\n',
    });
    expect(
      ['fs7/bert', 'fs6/bert', 'fs7/base'].map((folder) => lab.fateOf(`${folder}/mri/orig.mgz`)),
    ).toEqual(['mapped', 'unmatched', 'kept']);
  });
});
