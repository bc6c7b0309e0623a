import { planned } from '../helpers/lab.js';

test.each([
  ['baw', 'x_CACHE/a/b', 'skipped'],
  ['baw', 'DICOM_CACHE/a/b', 'unmatched'],
  ['iowa', 'x_CACHE/a/b', 'skipped'],
  ['iowa', 'DICOM_CACHE/a/b', 'unmatched'],
  ['freesurfer', 'fsaverage5/surf/lh.white', 'skipped'],
  ['freesurfer', 'fsaverage_ours/surf/lh.white', 'kept'],
])('%s skips only what can be made again: %s is %s', async (mapping, file, fate) => {
  const lab = await planned({ [file]: 'x', 'x_Results/p/1/2/a': 'x' }, {}, { mappings: [mapping] });
  expect(lab.fateOf(file)).toBe(fate);
});
