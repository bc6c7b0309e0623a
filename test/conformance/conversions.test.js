import fs from 'node:fs';
import path from 'node:path';
import { succeed } from '../helpers/cli.js';
import { maskedVolume } from '../helpers/dictionaries.js';
import { ROOT } from '../helpers/folders.js';
import { Lab } from '../helpers/lab.js';
import { hdf5 } from '../helpers/legacy.js';
import { expectValidBids, SHARED, withShared } from '../helpers/shared.js';

/** A lab whose archive has copies of samples, by new path and old. */
function labWith(samples, beside) {
  const lab = new Lab({}, beside);
  for (const [to, from] of Object.entries(samples))
    fs.cpSync(path.join(SHARED, 'data', from), path.join(lab.archive, to), { recursive: true });
  succeed('chmod', ['-R', 'u+w', lab.archive]);
  return lab;
}

function compare(lab) {
  expectValidBids(lab.out);
  return JSON.parse(
    succeed('/usr/bin/python3', [path.join(ROOT, 'test/conformance/compare-conversions.py'), lab.folder]),
  );
}

withShared('real samples, read back by nibabel and Connectome Workbench', () => {
  test('FreeSurfer', async () => {
    const lab = labWith({
      subject1: 'freesurfer/subject1',
      five: 'freesurfer/fsaverage5',
      three: 'freesurfer/fsaverage3',
    });
    await lab.migrate({ mappings: ['freesurfer'] });
    expect([lab.summary.counts, lab.summary.findings]).toEqual([
      { mapped: 33, kept: 0, skipped: 0, unmatched: 0 },
      [],
    ]);
    expect(compare(lab)).toMatchObject({ compared: 30, structures: 27, inPlace: expect.closeTo(0.996, 3) });
    expect(lab.rows('derivatives/freesurfer/sub-subject1/anat/sub-subject1_seg-aseg_stats.tsv')).toHaveLength(
      45,
    );
    expect(
      lab.rows(
        'derivatives/freesurfer/sub-subject1/anat/sub-subject1_hemi-L_atlas-DesikanKilliany_stats.tsv',
      )[0],
    ).toMatchObject({ name: 'bankssts', 'thickness-avg-mm': '2.486' });
  });

  test('BRAINS2', async () => {
    const pairs = Object.entries({ scale: 'scale.test', rotation: 'rotation.test', other: 'test' }).flatMap(
      ([sub, name]) => [
        [`deriv/b2/${sub}/1/1_T1.nii.gz`, `brains2/${name}.nii.gz`],
        [`deriv/b2/${sub}/1/1_brain_cut.mask`, `brains2/${name}.mask`],
      ],
    );
    const lab = await labWith(Object.fromEntries(pairs)).migrate();
    expect(compare(lab).voxels).toEqual({ scale: 31_022, rotation: 24_406 });
    expect(lab.findings('wrong-content')).toMatchObject([{ path: 'deriv/b2/other/1/1_brain_cut.mask' }]);
  });

  test('Image Data Dictionaries', async () => {
    const mapping = `version: 1
include: [idd]
rules:
  - { match: '*/inputs/**', skip: What the dictionaries were made from }
  - { match: '{sub:scalar}/*.hdf5', convert: idd, dataset: idd, to: T1map, sidecar: { SkullStripped: false } }
  - { match: '{sub:dense|lh-masked|parcellated}/*.hdf5', convert: idd, dataset: idd, to: task-rest_bold, sidecar: { RepetitionTime: 2 } }`;
    const folders = ['dense', 'lh-masked', 'parcellated', 'scalar', 'fmriprep'];
    const lab = await labWith(Object.fromEntries(folders.map((name) => [name, `idd/${name}`])), {
      'lab.yaml': mapping,
    }).migrate();
    expect([
      lab.summary.counts.mapped,
      lab.summary.findings.filter(({ severity }) => severity !== 'note'),
    ]).toEqual([6, []]);
    expect(compare(lab)).toMatchObject({ compared: 12, structures: 6 });
  });
});

withShared('files that nibabel wrote or ships have the affine and the values that it reads in them', () => {
  test.each([
    ['analyze', 36, ["match: '{sub}/t1.hdr', to: T1w, sidecar: { AnalyzeOrientation: radiological }"]],
    [
      'stacks',
      5,
      [
        "match: '{sub}/example4d+orig.nii.gz', to: task-go_bold",
        "match: '{sub}/scaled+tlrc.nii.gz', to: T1w",
        "match: '{sub}/v{n}.nii.gz', to: task-go_bold, join: n",
      ],
    ],
  ])('%s', async (script, compared, rules) => {
    const lab = new Lab({}, { 'lab.yaml': `version: 1\nrules: [{ ${rules.join(' }, { ')} }]` });
    const nibabel = (command) =>
      succeed('/usr/bin/python3', [path.join(ROOT, `test/conformance/${script}.py`), command, lab.folder]);
    nibabel('write');
    expectValidBids((await lab.migrate()).out);
    expect(JSON.parse(nibabel('compare'))).toEqual({ compared, differing: [] });
  });
});

withShared('an Image Data Dictionary that h5py has compressed', () => {
  const RECOMPRESS = `
import h5py, sys
with h5py.File(sys.argv[1], 'r+') as file:
    values, attributes = file['data'][()], dict(file['data'].attrs)
    del file['data']
    file.create_dataset('data', data=values, compression=sys.argv[2], shuffle=True).attrs.update(attributes)`;

  test.each([
    ['gzip', 'mapped', []],
    ['lzf', 'kept', [expect.stringMatching(/needs the HDF5 filter lzf.*h5repack/)]],
  ])('with %s is %s', async (filter, fate, messages) => {
    const lab = new Lab({ 'a.hdf5': hdf5(maskedVolume)[0] });
    succeed('/usr/bin/python3', ['-c', RECOMPRESS, path.join(lab.archive, 'a.hdf5'), filter]);
    await lab.migrate({ mappings: ['idd'] });
    expect([lab.fateOf('a.hdf5'), lab.findings('damaged-file').map(({ message }) => message)]).toEqual([
      fate,
      messages,
    ]);
  });
});
