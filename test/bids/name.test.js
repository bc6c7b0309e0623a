import fc from 'fast-check';
import { nameProblem } from '../../src/bids/check-name.ts';
import { cleanLabel, ENTITY_ORDER, entityValueProblem } from '../../src/bids/entities.ts';
import { formatName, formatPath, parseName } from '../../src/bids/name.ts';

const label = fc.stringMatching(/^[0-9a-zA-Z+]{1,8}$/);
const names = fc.record({
  entities: fc.dictionary(fc.constantFrom(...ENTITY_ORDER), label),
  suffix: fc.stringMatching(/^[0-9a-zA-Z]{1,8}$/),
  extension: fc.constantFrom('', '.nii', '.nii.gz', '.json', '.label.gii'),
});

test('formatting and then parsing a name gives it back', () => {
  fc.assert(
    fc.property(names, (name) => void expect(parseName(formatName(name))).toEqual(name)),
    { seed: 1, numRuns: 500 },
  );
});

test('a cleaned label is empty or valid, and stays as it is when cleaned again', () => {
  const check = (text) => {
    const cleaned = cleanLabel(text);
    expect(cleaned === '' || entityValueProblem('sub', cleaned) === undefined).toBe(true);
    expect(cleanLabel(cleaned)).toBe(cleaned);
  };
  fc.assert(fc.property(fc.string({ unit: 'grapheme' }), check), { seed: 2, numRuns: 500 });
});

test('entities are put in the order of the standard', () => {
  const entities = { desc: 'a', label: 'GM', run: '01', space: 'x', ses: '2', sub: '1' };
  expect(formatPath({ entities, suffix: 'probseg', extension: '.nii.gz', datatype: 'anat' })).toBe(
    'sub-1/ses-2/anat/sub-1_ses-2_run-01_space-x_label-GM_desc-a_probseg.nii.gz',
  );
});

test.each(['sub-1_sub-2_T1w.nii', 'sub_1_T1w.nii', 'sub-a.b_T1w.nii', 'sub-1'])(
  '%s is not a BIDS name',
  (name) => {
    expect(parseName(name)).toBeUndefined();
  },
);

test.each([
  ['sub-1_seg-a_mask.nii.gz', 'anat', true, 'does not allow seg on mask'],
  ['sub-1_hemi-L_probseg.nii.gz', 'anat', true, 'does not allow hemi'],
  ['sub-1_desc-a_T1w.nii.gz', 'anat', false, 'in the raw dataset'],
  ['sub-1_mask.nii.gz', 'anat', false, 'belongs in a derivative dataset'],
  ['sub-1_bold.nii.gz', 'func', false, 'needs the entity task'],
  ['sub-1_T1w.nii.gz', 'func', false, 'belongs in anat'],
  ['sub-1_run-a_T1w.nii.gz', 'anat', false, 'run must be a number'],
  ['sub-1_T1w.mgz', 'anat', false, 'not .mgz'],
  ['sub-1_t1w.nii', 'anat', false, 'Did you mean "T1w"?'],
])('%s in %s is refused', (name, datatype, derivative, reason) => {
  expect(nameProblem({ ...parseName(name), datatype }, derivative)).toContain(reason);
});
