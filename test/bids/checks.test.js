import { STANDARD_CHECKS } from '../../src/bids/checks.ts';
import { parseName } from '../../src/bids/name.ts';

function verdict(name, { shape = [2, 2, 2], time = 2, values, ...rest } = {}) {
  const voxels = values && { values, min: Math.min(...values), max: Math.max(...values), hasNaN: false };
  const file = {
    name: parseName(`sub-1_${name}`),
    isDerivative: false,
    sidecar: {},
    image: { shape, time, voxels },
    ...rest,
  };
  return STANDARD_CHECKS.map((check) => check(file)).find(Boolean)?.message;
}

const bold = { shape: [2, 2, 2, 9], sidecar: { TaskName: 'a', RepetitionTime: 2 } };
const fieldmap = { sidecar: { Units: 'Hz' }, siblings: [{ name: parseName('sub-1_magnitude.nii') }] };
const classes = { shape: [2, 2, 2, 2], values: [0, 1], sidecar: { LabelMap: ['GM', 'WM'] } };

test.each([
  ['T1w.nii', {}, { shape: [2, 2] }, '3 dimensions'],
  ['T1w.nii', {}, { isDerivative: true }, 'SkullStripped'],
  ['T1w.nii', {}, { sidecar: { EchoTime: '3' } }, 'EchoTime must be'],
  ['task-a_bold.nii', bold, { time: 3 }, 'to agree'],
  ['probseg.nii', classes, { values: [0, 255] }, 'not probabilities'],
  ['probseg.nii', classes, { shape: [2, 2, 2, 3] }, 'LabelMap names 2'],
  ['mask.nii', { values: [0, 1] }, { values: [0, 255] }, 'not a mask'],
  ['dseg.nii', { values: [0, 7] }, { values: [0, 7.001] }, 'inexact'],
  ['fieldmap.nii', fieldmap, { siblings: [] }, 'magnitude'],
  ['scans.tsv', { table: { header: ['filename'] } }, { table: { header: ['file'] } }, 'column filename'],
])('%s passes as %j, and not with %j', (name, good, change, cause) => {
  expect([verdict(name, good), verdict(name, { ...good, ...change })]).toEqual([
    undefined,
    expect.stringContaining(cause),
  ]);
});
