import fc from 'fast-check';
import { parse } from 'yaml';
import { formatDraft, formatTo } from '../../src/infer/propose/draft.ts';
import { appendUnder, withDraft, withoutDraft } from '../../src/infer/propose/edit-yaml.ts';
import { groupPaths } from '../../src/infer/group/group-paths.ts';
import { propose } from '../../src/infer/propose/propose.ts';
import { capturesIn, tighten } from '../../src/infer/group/tighten.ts';
import { combinations } from '../helpers/layouts.js';

const paths = (make, ...lists) => combinations(...lists).map((parts) => make(...parts));
const patternsOf = (list) => groupPaths(list).map(({ pattern }) => pattern);

describe('grouping', () => {
  test.each([
    [
      'a folder for each kind',
      paths((kind, id) => `${kind}/${id}.nii.gz`, ['t1', 'stuff'], [1, 2, 3]),
      ['stuff/{sub}.nii.gz', 't1/{sub}.nii.gz'],
    ],
    [
      'visits above subjects',
      paths((visit, id) => `${visit}/${id}/T1.nii`, ['baseline', 'followup'], ['NDARAB123XY', 'NDARZZ9K8LM']),
      ['{ses}/{sub}/T1.nii'],
    ],
    [
      'coded IDs and dates in one name',
      paths(
        (id, date) => `ADNI_${id}_${date}_MPRAGE.nii`,
        ['002_S_0295', '011_S_0003'],
        ['2006-04-18', '2007-05-25'],
      ),
      ['ADNI_{sub}_{ses}_MPRAGE.nii'],
    ],
    [
      'sites above subjects',
      ['site1/101', 'site1/102', 'site2/201'].map((folder) => `${folder}/t1.nii`),
      ['{group}/{sub}/t1.nii'],
    ],
    [
      'a prefix on a numbered subject',
      paths((id, prefix) => `${prefix}${id}_T1.nii`, ['001', '013'], ['', 'c1', 'c2']),
      ['{tissue:c1|c2}{sub}_T1.nii', '{sub}_T1.nii'],
    ],
    [
      'runs, sides, and a number that only happens to be the subject',
      paths(
        (id, rest) => `${id}/${rest}.nii`,
        ['01', '02'],
        ['bold_run-01', 'bold_run-02', 'lh.mask', 'rh.mask'],
      ),
      ['{sub}/bold_run-{run}.nii', '{sub}/{side:lh|rh}.mask.nii'],
    ],
    [
      'IDs that start like a kind of scan',
      ['HC01', 'HC02', 'PD01', 'PD02'].map((id) => `${id}_T1.nii`),
      ['{sub}_T1.nii'],
    ],
    [
      'a warped scan among numbered tissues',
      paths((id, prefix) => `${id}/${prefix}T1.nii`, ['S01', 'S02'], ['', 'c1', 'c2', 'wm']),
      ['{sub}/{tissue:c1|c2}T1.nii', '{sub}/T1.nii', '{sub}/wmT1.nii'],
    ],
    [
      'a kind that only one subject has',
      ['t1/S01/a.nii', 't1/S02/a.nii', 'dti/S02/fa.nii'],
      ['t1/{sub}/a.nii', 'dti/{sub}/fa.nii'],
    ],
    [
      'numbered slices, and documents with names of their own',
      [
        ...paths((id, n) => `${id}_v1/1.2.840.${n}.7.dcm`, ['P1', 'P2'], [9, 10, 1100]),
        ...['a', 'b c', 'd-e', 'f', 'g'].map((name) => `docs/${name}.pdf`),
      ],
      ['{sub}_v1/{n}.dcm', 'docs/{name}.pdf'],
    ],
  ])('%s', (_, list, expected) => {
    expect(patternsOf(list)).toEqual(expected);
  });

  test('100,000 files of 30 kinds are 30 patterns', () => {
    const kinds = Array.from(
      { length: 30 },
      (_, at) => `kind${String.fromCharCode(97 + (at % 26))}${'z'.repeat(at / 26)}`,
    );
    const subjects = Array.from({ length: 1667 }, (_, at) => `Q${1000 + 7 * at}`);
    const groups = groupPaths(
      paths((id, visit, kind) => `study/${id}/${visit}/${id}_${kind}.nii.gz`, subjects, ['a1', 'a2'], kinds),
    );
    expect(groups.map((group) => group.paths.length)).toEqual(Array(30).fill(3334));
  });

  test("every path is in one group, and that group's rule matches it", () => {
    const word = fc.constantFrom(
      'S01',
      'S02',
      'sub-7',
      'ses-1',
      'v2',
      'c1',
      'gm',
      'left',
      'r',
      't1',
      'run2',
      '007',
      'é',
      '[x]',
      '{y}',
      'a b',
      '2018-03-01',
      'AB_1',
      '*',
    );
    const name = fc.array(fc.tuple(word, fc.constantFrom('_', '-', '', '/', '.')), {
      minLength: 1,
      maxLength: 5,
    });
    const path = fc
      .tuple(name, word, fc.constantFrom('.nii', '.nii.gz', '.hdr', '.txt', ''))
      .map((parts) => parts.flat(2).join(''));
    const check = (list) => {
      const groups = groupPaths(list);
      expect(groups.flatMap((group) => group.paths).sort()).toEqual(list.toSorted());
      for (const { pattern, paths: own } of groups) {
        expect([pattern, capturesIn(pattern, tighten(pattern, own, []).captures, own).length]).toEqual([
          pattern,
          own.length,
        ]);
      }
    };
    fc.assert(fc.property(fc.uniqueArray(path, { maxLength: 25, size: 'max' }), check), {
      seed: 9,
      numRuns: 300,
    });
  });
});

test.each([
  ['{sub}/t1.nii', ['A_1/t1.nii'], ['x/t2.nii'], {}],
  ['{sub}_{ses}_t1.nii', ['AB_034_v1_t1.nii'], [], { ses: 'word' }],
  ['{sub}_T1.nii', ['001_T1.nii'], ['c1001_T1.nii'], { sub: 'digits' }],
  ['{sub}_T1.nii', ['S1_T1.nii', 'S2_T1.nii'], ['c1S1_T1.nii'], { sub: ['S1', 'S2'] }],
])('%s is limited just enough to take only its own files', (match, own, others, captures) => {
  expect(tighten(match, own, others)).toEqual({ captures, exact: true });
});

test.each([
  ['{sub}/mprage.nii', 'integers', 'T1w', true],
  ['t1/{sub}.nii', 'intensities', 'T1w', true],
  ['{sub}/t1.nii', 'few integers', 'T1w', false],
  ['{sub}/t1_brain.nii', 'intensities', 'desc-brain_T1w', true],
  ['{sub}/t1_odd.nii', 'intensities', 'acq-odd_T1w', false],
  ['{sub}/t1.nii', 'series', 'T1w', false],
  ['{sub}/brainmask.nii', 'binary', 'label-brain_mask', true],
  ['{sub}/t1_brainmask.nii', 'intensities', 'desc-brainmask_T1w', false],
  ['{sub}/left_hippo.nii', 'binary', 'label-LeftHippocampus_mask', true],
  ['{sub}/gm.nii', 'probabilities', 'label-GM_probseg', true],
  ['{sub}/aparc+aseg.nii', 'integers', 'seg-aparcAseg_dseg', true],
  ['{sub}/dti_FA.nii', 'probabilities', 'acq-dti_FA', false],
  ['{sub}/rest.nii', 'series', 'task-rest_bold', true],
  ['{sub}/nback_bold.nii', 'series', 'task-nback_bold', false],
  ['{sub}/thing.nii', 'binary', 'desc-thing_mask', false],
  ['{sub}/thing.nii', 'probabilities', 'desc-thing_probseg', false],
  ['{sub}/thing.nii', 'few integers', 'seg-thing_dseg', false],
  ['{sub}/thing.nii', 'intensities', 'keep', false],
  ['{sub}/notes.txt', undefined, 'keep', true],
  ['{sub}/T1_map.nii.gz', 'intensities', 'T1map', true],
  ['{sub}/T2_star.nii.gz', 'intensities', 'T2starw', true],
  ['{sub}/wT1.nii', 'intensities', 'space-template_desc-preproc_T1w', true],
  ['{sub}/wc1T1.nii', 'probabilities', 'space-template_label-GM_probseg', true],
  ['{sub}/smwc2{sub}_T1.nii', 'probabilities', 'space-template_label-WM_probseg', true],
  ['{sub}/mri/wmT1.nii', 'probabilities', 'label-WM_probseg', false],
  ['{sub}/wm_T1.nii', 'probabilities', 'label-WM_probseg', true],
  ['{sub}/gm_eroded_mask.nii', 'binary', 'label-GM_desc-eroded_mask', true],
  ['{sub}/not_gm_mask.nii', 'binary', 'label-GM_desc-not_mask', false],
  ['{sub}/gm_wm_mask.nii', 'binary', 'label-GM_desc-wm_mask', false],
  ['{sub}/wm_lesion_mask.nii', 'binary', 'label-WM_desc-lesion_mask', false],
  ['{sub}/wm_hyperintensities.nii', 'binary', 'label-WM_desc-hyperintensities_mask', false],
  ['{sub}/rest.feat/mask.nii', 'binary', 'mask', false],
  ['{sub}/rest_AP.nii', 'series', 'task-rest_dir-AP_bold', true],
  ['{sub}/func/nback.nii', 'series', 'task-nback_bold', false],
])('%s with %s is proposed as %s (confident: %s)', (pattern, voxels, expected, confident) => {
  const { fate, doubts } = propose({
    pattern,
    voxels,
    captures: [{ sub: '1' }],
    dataset: 'd',
  });
  expect([fate.suffix ? formatTo(fate) : 'keep', doubts.length === 0, fate.sidecar ?? {}]).toEqual([
    expected,
    confident,
    {},
  ]);
});

describe('adding to a mapping', () => {
  const rule = ['- match: b', '  keep: y'];

  test.each([
    ['version: 1 # one', 'version: 1 # one\nrules:\n  - match: b\n    keep: y\n'],
    ['rules: [] # none\nversion: 1\n', 'rules: # none\n  - match: b\n    keep: y\nversion: 1\n'],
    ['rules:\n  # soon\n', 'rules:\n  - match: b\n    keep: y\n  # soon\n'],
    [
      '# Ours\nrules:\n-   match:   "a"  # odd\n    keep: x\n\n# Who\nabout: {Name: N}\n',
      '# Ours\nrules:\n-   match:   "a"  # odd\n    keep: x\n- match: b\n  keep: y\n\n# Who\nabout: {Name: N}\n',
    ],
    [
      'rules:\n    - match: a\n      keep: >\n        long\nversion: 1\n',
      'rules:\n    - match: a\n      keep: >\n        long\n    - match: b\n      keep: y\nversion: 1\n',
    ],
    ['rules: [{ match: a, keep: x }]\n', 'rules:\n  - { match: a, keep: x }\n  - match: b\n    keep: y\n'],
  ])('%j keeps its text', (before, after) => {
    expect(appendUnder(before, 'rules', rule)).toBe(after);
  });

  test('a new key goes above the comment of the one that it precedes', () => {
    expect(appendUnder('version: 1\n# Ours\nrules: []\n', 'datasets', ['d: {}'], { before: 'rules' })).toBe(
      'version: 1\ndatasets:\n  d: {}\n# Ours\nrules: []\n',
    );
  });

  test('a draft is added once, and can be taken out again', () => {
    const text = 'version: 1\nrules:\n  - match: a\n    keep: x\n';
    const drafted = withDraft(text, rule, 'Unsure.');
    expect([parse(drafted), withDraft(drafted, rule, 'Unsure.'), withoutDraft(drafted, rule[0])]).toEqual([
      parse(text),
      drafted,
      text,
    ]);
  });

  test('any text in a rule stays text', () => {
    const check = (match) =>
      expect(parse(formatDraft({ match, captures: {}, fate: { keep: 'x' } }).join('\n'))).toEqual([
        { match, keep: 'x' },
      ]);
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...'a1 :#{}[]*&!\'"\\\n\t-,é'), minLength: 1 }), check),
      { seed: 10, numRuns: 500 },
    );
  });
});
