import fs from 'node:fs';
import { PACKING } from '../../src/support/packed/shelf.ts';
import { FIXTURE } from '../helpers/folders.js';
import { image, Lab, series } from '../helpers/lab.js';

/** The plan when so many files are taken at a time. */
async function planText(lab, filesAtOnce) {
  PACKING.filesAtOnce = filesAtOnce;
  return fs.readFileSync((await lab.plan()).planFile, 'utf8');
}

const MAPPING = `version: 1
datasets: { lab: { generatedBy: { Name: Lab } } }
rules:
  - { match: '{sub}/t1.nii.gz', to: T1w }
  - { match: '{sub}/dwi/scan.nii.gz', to: dwi, gradients: { bval: ../../all.bval, bvec: ../a/bvec } }
  - { match: '{sub}/mask.nii.gz', to: desc-a_mask, dataset: lab }`;

test('the fixture gives one plan, however many files are taken at a time', async () => {
  const lab = new Lab({});
  lab.archive = FIXTURE;
  expect(await planText(lab, 1)).toBe(await planText(lab, 10_000));
});

test('citations and gradients reach across subjects that are planned apart', async () => {
  const own = (sub, other) => [
    [`${sub}/t1.nii.gz`, sub === 'C' ? 'damaged' : image([sub.charCodeAt(0), 1])],
    [`${sub}/dwi/scan.nii.gz`, series(2)],
    [`${sub}/a/bvec`, '0 1\n0 0\n0 0\n'],
    [`${sub}/mask.nii.gz`, image([0, 1])],
    [`${sub}/mask.json`, { Sources: [`${other}/t1.nii.gz`] }],
  ];
  const files = [['all.bval', '0 1000\n'], ...own('A', 'C'), ...own('B', 'A'), ...own('C', 'B')];
  const lab = new Lab(Object.fromEntries(files), { 'lab.yaml': MAPPING });
  expect(await planText(lab, 10_000)).toBe(await planText(lab, 1));
  expect(lab.operations.flatMap(({ set }) => set?.Sources ?? [])).toEqual([
    'bids:raw:sourcedata/C/t1.nii.gz',
    'bids:raw:sub-A/anat/sub-A_T1w.nii.gz',
    'bids:raw:sub-B/anat/sub-B_T1w.nii.gz',
  ]);
  expect(['A', 'B', 'C'].map((sub) => lab.fateOf(`${sub}/dwi/scan.nii.gz`))).toEqual(Array(3).fill('mapped'));
});

test('subjects that wait for a citation keep their turn', async () => {
  const own = (sub, name) => ({
    [`${sub}/seg.nii.gz`]: image([0, 1]),
    [`${sub}/seg.tsv`]: `index\tname\n1\t${name}\n`,
  });
  const files = {
    ...own('A', 'Hippocampus'),
    ...own('B', 'Amygdala'),
    'A/seg.json': { Sources: ['gone.nii'] },
  };
  const lab = new Lab(files, {
    'lab.yaml': `${MAPPING}\n  - { match: '{sub}/seg.nii.gz', to: dseg, dataset: lab }`,
  });
  expect(await planText(lab, 10_000)).toBe(await planText(lab, 1));
  expect(lab.operations.find(({ target }) => target === 'derivatives/lab/dseg.tsv').text).toContain(
    'Hippocampus',
  );
});
