import { gunzipSync } from 'node:zlib';
import { image, series } from './lab.js';

export const combinations = (...lists) =>
  lists.reduce((all, list) => all.flatMap((start) => list.map((item) => [...start, item])), [[]]);

export const scan = image([0, 310.5, 99.25], { type: 'float32' });
export const probability = image([0, 0.25, 1], { type: 'float32' });
export const mask = image([0, 1]);
export const labels = image([0, 17, 53]);

/** SPM's results beside each scan, with subjects known by name, and without the files by which SPM is recognised. */
export function spmLayout() {
  const kinds = {
    '': scan,
    m: scan,
    c1: probability,
    c2: probability,
    c3: probability,
    wc1: probability,
    wc2: probability,
  };
  const people = ['controls/smith_j', 'controls/van_der_berg', 'patients/lee', 'patients/okafor'];
  return Object.fromEntries(
    people.flatMap((folder) => {
      const name = `${folder.split('/')[1]}_mprage`;
      return [
        ...Object.entries(kinds).map(([prefix, bytes]) => [
          `${folder}/${prefix}${name}.nii`,
          gunzipSync(bytes),
        ]),
        [`${folder}/${name}_notes.mat`, 'parameters'],
      ];
    }),
  );
}

/** One folder of ID_visit_kind names. */
export function flatLayout() {
  const kinds = {
    t1: scan,
    flair: scan,
    brainmask: mask,
    gm: probability,
    wm: probability,
    aparc: labels,
    hippo_L: mask,
    hippo_R: mask,
    rest_run1: series(3),
    rest_run2: series(3),
  };
  const names = combinations(['AB_034', 'AB_035', 'CD_001'], ['v1', 'v2'], Object.keys(kinds));
  return {
    ...Object.fromEntries(names.map((parts) => [`${parts.join('_')}.nii.gz`, kinds[parts[2]]])),
    'demographics.xlsx': 'a workbook',
  };
}

/** A user who takes each proposal, and knows the few facts that BIDS asks for. */
export function agreeableUser({ message, choices, screen }) {
  if (choices[0]?.startsWith('Accept')) return /^Accept/;
  if (message.includes('one person')) return /^Yes/;
  if (message.includes('but the brain'))
    return /bex/.test(screen.slice(screen.lastIndexOf('more pattern') - 150)) ? /Yes/ : /No/;
  if (message.includes('Which template')) return /MNI152NLin6Asym/;
  return undefined;
}
