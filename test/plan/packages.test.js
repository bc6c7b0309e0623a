import fs from 'node:fs';
import { builtInNames } from '../../src/mapping/load/input-files.ts';
import { loadMapping } from '../../src/mapping/load/load.ts';
import { brik } from '../helpers/afni.js';
import { image, Lab, refusalOf, series } from '../helpers/lab.js';
import { expectNames } from '../helpers/names.js';
import { mapLab } from '../helpers/robot.js';

const scan = (descrip) => image([3, 9, 27], { descrip });
const run = (descrip) => series(2, { descrip });
const tissue = (descrip) => image([0, 0.5, 1], { type: 'float32', descrip });
const [mask, labels] = [image([0, 1]), image([0, 1, 2, 3])];
const MOTION = ' 1 2 3 0.1 0.2 0.3\n 4 5 6 0.4 0.5 0.6\n';
const inSubject = (rows) => rows.map(([path, ...rest]) => [`K1/${path}`, ...rest]);

function withPackage(name, rules = {}, given = '{}') {
  const lines = Object.entries(rules).map(([match, to]) => `  - { match: '{sub}/${match}', to: ${to} }\n`);
  return {
    'lab.yaml': `version: 1\ninclude:\n  - { file: ${name}, under: '{sub}/**', given: ${given} }\nrules:\n${lines.join('')}`,
  };
}

test.each(builtInNames('mapping'))('%s gives only valid names, and says what it reads', (name) => {
  const { layout, signs } = loadMapping([name], { triesBuiltIn: true });
  expect([layout.description.length > 10, signs.length > 0]).toEqual([true, true]);
});

describe('SPM', () => {
  test('a prefix builds on the name of its input, also where the steps between were deleted', async () => {
    const lab = await expectNames(
      inSubject([
        ['t2.nii.gz', scan(), 'anat/T2w'],
        ['c1t2.nii.gz', tissue(), 'spm/anat/label-GM_desc-T2w_probseg'],
        ['wmt2.nii.gz', scan('Warped'), 'spm/anat/space-IXI549Space_desc-biascorr_T2w'],
        [
          'smwc2t2.nii.gz',
          tissue('spm - 3D normalized - conv(8,8,8)'),
          'spm/anat/space-MNI152Lin_label-WM_desc-T2w+smoothed_modulated',
        ],
        ['go.nii.gz', run(), 'func/task-go_run-2_bold'],
        [
          'swrago.nii.gz',
          run('Warped - conv(8,8,8)'),
          'spm/func/task-go_run-2_space-IXI549Space_desc-stc+realigned+smoothed_bold',
        ],
        ['rp_ago.txt', MOTION, 'spm/func/task-go_run-2_desc-motion_timeseries.tsv'],
        ...['rest', 'anat', 'struct', 'mprage', 'wm_task'].map((name) => [
          `${name}.nii.gz`,
          scan(),
          'unmatched',
        ]),
      ]),
      withPackage('spm', { 't2.nii.gz': 'T2w', 'go.nii.gz': 'task-go_run-2_bold' }),
    );
    await lab.apply();
    const func = 'derivatives/spm/sub-K1/func/sub-K1_task-go_run-2';
    expect(lab.json(`${func}_space-IXI549Space_desc-stc+realigned+smoothed_bold.json`)).toMatchObject({
      Sources: ['bids:raw:sub-K1/func/sub-K1_task-go_run-2_bold.nii.gz'],
      SkullStripped: false,
    });
    expect([
      lab.rows(`${func}_desc-motion_timeseries.tsv`)[1],
      lab.json(`${func}_desc-motion_timeseries.json`).rot_x.Units,
    ]).toEqual([
      { trans_x: '4', trans_y: '5', trans_z: '6', rot_x: '0.4', rot_y: '0.5', rot_z: '0.6' },
      'rad',
    ]);
  });

  test.each([
    ['{}', 'T1w', 1],
    ['{ scan: FLAIR }', 'FLAIR', 0],
  ])(
    'with the input gone and given: %s, the header speaks and the contrast is %s',
    async (given, suffix, warnings) => {
      const lab = await expectNames(
        inSubject([['mhead.nii.gz', scan('Bias corrected'), `spm/anat/desc-biascorr_${suffix}`]]),
        withPackage('spm', {}, given),
      );
      expect(lab.findings('assumed-name')).toHaveLength(warnings);
    },
  );

  test.each([
    ['Deformation', 'spm/anat/from-T1w_to-IXI549Space_mode-image_xfm'],
    ['Deformation (templ. to. ind.)', 'kept'],
    ['Deformation field', 'kept'],
  ])('y_t1 with the header "%s" is %s', (descrip, name) =>
    expectNames(
      inSubject([
        ['t1.nii.gz', scan()],
        ['y_t1.nii.gz', scan(descrip), name],
      ]),
      withPackage('spm', { 't1.nii.gz': 'T1w' }),
    ),
  );

  test("the older Segment's header has a capital of its own", () =>
    expectNames(
      inSubject([
        ['t1.nii.gz', scan()],
        ['mt1.nii.gz', scan('Bias Corrected'), 'spm/anat/desc-biascorr_T1w'],
      ]),
      withPackage('spm', { 't1.nii.gz': 'T1w' }),
    ));

  test('a warp of what has no name is kept, and a DARTEL template is not taken for a standard one', async () => {
    const lab = await expectNames(
      inSubject([
        ['odd.nii.gz', scan(), 'unmatched'],
        ['wodd.nii.gz', scan('Warped'), 'kept'],
        ['t1.nii.gz', scan()],
        ['wc1t1.nii.gz', tissue('Dartel warped'), 'spm/anat/space-template_label-GM_probseg'],
      ]),
      withPackage('spm', { 't1.nii.gz': 'T1w' }),
    );
    expect(lab.findings('unknown-content')[0].message).toContain('no rule names K1/odd.nii.gz');
  });
});

test.each([
  ['templates_MNI152NLin2009cAsym/Template_0_GS.nii', 'MNI152NLin2009cAsym'],
  ['templates_1.50mm/Template_1_IXI555_MNI152.nii', 'IXI555'],
  ['own/Template_0.nii', 'template'],
])('CAT12 with %s is in the space %s', (file, space) =>
  expectNames(
    inSubject([
      ['1001.nii.gz', scan()],
      ['report/cat_1001.xml', `<S>\n <item>/opt/cat12/${file}</item>\n</S>\n`, 'kept'],
      ['mri/mwp11001.nii.gz', tissue(), `cat12/anat/space-${space}_label-GM_modulated`],
      ['mri/p01001.nii.gz', tissue(), 'kept'],
    ]),
    withPackage('cat12', { '1001.nii.gz': 'T1w' }),
  ),
);

describe('FSL', () => {
  const fast = (count) => Array.from({ length: count }, (_, at) => [`x_brain_pve_${at}.nii.gz`, tissue()]);

  test.each([
    ['T1w', 3, 'seg-fast_label-CSF_probseg'],
    ['T2w', 3, 'seg-fast_label-class0_desc-T2w_probseg'],
    ['T1w', 4, 'seg-fast_label-class0_probseg'],
    ['T1w', 2, 'seg-fast_label-class0_probseg'],
  ])("FAST's first class of a %s in %i is %s", (suffix, count, name) => {
    const [first, ...others] = fast(count);
    return expectNames(
      inSubject([
        ['x.nii.gz', scan()],
        ['x_brain.nii.gz', scan(), `fsl/anat/desc-brain_${suffix}`],
        [...first, `fsl/anat/${name}`],
        ...others,
      ]),
      withPackage('fsl', { 'x.nii.gz': suffix }),
    );
  });

  test('design.fsf gives the input, the level and the template, and its last line counts', async () => {
    const design = (...lines) =>
      ['set fmri(level) 1', 'set feat_files(1) "/old/disk/K1/b"', ...lines, ''].join('\n');
    const lab = await expectNames(
      inSubject([
        ['b.nii.gz', run()],
        ['one.feat/design.fsf', design('set fmri(regstandard) "/fsl/MNI152_T1_2mm_brain"')],
        ['one.feat/filtered_func_data.nii.gz', run(), 'fsl/func/task-go_desc-preproc+one_bold'],
        [
          'one.feat/reg_standard/mask.nii.gz',
          mask,
          'fsl/func/task-go_space-MNI152NLin6Asym_label-brain_mask',
        ],
        ['one.feat/reg/standard.nii.gz', scan(), 'kept'],
        ['one.feat/mc/prefiltered_func_data_mcf.par', MOTION],
        ['two.feat/design.fsf', design('set fmri(regstandard) "/lab/infant"')],
        ['two.feat/filtered_func_data.nii.gz', run(), 'fsl/func/task-go_desc-preproc+two_bold'],
        ['two.feat/reg_standard/mask.nii.gz', mask, 'fsl/func/task-go_space-template_label-brain_mask'],
        ['all.feat/design.fsf', design('set fmri(level) 2')],
        ['all.feat/filtered_func_data.nii.gz', run(), 'kept'],
      ]),
      withPackage('fsl', { 'b.nii.gz': 'task-go_bold' }),
    );
    await lab.apply();
    expect(
      lab.rows('derivatives/fsl/sub-K1/func/sub-K1_task-go_desc-motion_timeseries.tsv')[0],
    ).toMatchObject({ rot_x: '1', trans_x: '0.1' });
  });

  test("eddy's series has the rotated vectors, and its input's b-values", async () => {
    const lab = await expectNames(
      inSubject([
        ['d.nii.gz', run(), 'dwi/dwi'],
        ['d.bval', '0 1000\n'],
        ['d.bvec', '0 1\n0 0\n0 0\n'],
        ['e.nii.gz', run(), 'fsl/dwi/desc-eddy_dwi'],
        ['e.eddy_rotated_bvecs', '0 0\n0 1\n0 0\n'],
      ]),
      withPackage('fsl', { 'd.nii.gz': 'dwi' }),
    );
    await lab.apply();
    expect(
      ['bval', 'bvec'].map((each) => lab.text(`derivatives/fsl/sub-K1/dwi/sub-K1_desc-eddy_dwi.${each}`)),
    ).toEqual(['0 1000\n', '0 0\n0 1\n0 0\n']);
  });
});

test("ANTs's classes are named only after cortical thickness, and InverseWarped is not the subject", () =>
  expectNames(
    inSubject([
      ['a/sBrainSegmentationPosteriors02.nii.gz', tissue(), 'ants/anat/seg-atropos_label-CGM_probseg'],
      ['a/sCorticalThickness.nii.gz', tissue(), 'ants/anat/corticalthickness'],
      ['b/BrainSegmentationPosteriors2.nii.gz', tissue(), 'ants/anat/seg-atropos_label-class2_probseg'],
      ['c/r_0GenericAffine.mat', 'x', 'ants/anat/from-T1w_to-atlas_mode-image_desc-affine_xfm.mat'],
      ['c/r_InverseWarped.nii.gz', scan(), 'kept'],
    ]),
    withPackage('ants', {}, '{ scan: T1w, fixed: atlas }'),
  ));

test("the HCP's folders give the space, and its runs a direction", () =>
  expectNames(
    inSubject([
      [
        'unprocessed/3T/rfMRI_REST2_RL/K1_3T_rfMRI_REST2_RL.nii.gz',
        run(),
        'func/task-rest_dir-RL_run-2_bold',
      ],
      ['T1w/T1w_acpc_dc_restore.nii.gz', scan(), 'hcp/anat/space-ACPC_desc-restore_T1w'],
      ['T1w/T1w.nii.gz', scan(), 'kept'],
      ['MNINonLinear/T1w.nii.gz', scan(), 'hcp/anat/space-MNI152NLin6Asym_desc-dc_T1w'],
      ['MNINonLinear/ROIs/Atlas_wmparc.2.nii.gz', labels, 'kept'],
      [
        'MNINonLinear/Results/tfMRI_WM_LR/tfMRI_WM_LR.nii.gz',
        run(),
        'hcp/func/task-WM_dir-LR_space-MNI152NLin6Asym_desc-preproc_bold',
      ],
    ]),
    withPackage('hcp'),
  ));

test.each([
  ['TT_N27', 'space-Talairach_'],
  ['MNI_2009c_asym', 'space-MNI152NLin2009cAsym_'],
  ['ORIG', ''],
])("AFNI's header, and not its view, gives the space: %s", (TEMPLATE_SPACE, space) => {
  const [head, data] = Object.entries(
    brik('r/pb03.K1.r02.blur+tlrc', [{ values: [1] }, { values: [2] }], { TEMPLATE_SPACE }),
  );
  return expectNames(
    inSubject([[...head, `afni/func/task-go_run-02_${space}desc-blur_bold`], data]),
    withPackage('afni', {}, '{ task: go }'),
  );
});

test('map finds two packages in one folder, and asks only for the raw scans and what has gone', async () => {
  const files = (id) => ({
    [`${id}/visit1/mprage.nii.gz`]: image([3, 90, 270, 500, 7, 60, 81, 33], { type: 'float32', slope: 1.5 }),
    [`${id}/visit1/c1mprage.nii.gz`]: tissue('Tissue class 1'),
    [`${id}/visit1/mprage_brain.nii.gz`]: scan('FSL5.0'),
    [`${id}/visit2/wmold.nii.gz`]: scan('Warped'),
    [`${id}/visit2/old_seg8.mat`]: 'x',
  });
  const lab = new Lab({ ...files('K01'), ...files('K02') });
  const { asked } = await mapLab(lab, ({ message }) =>
    message.includes('kind of scan') ? ['T9', 'T2w'] : undefined,
  );
  expect(fs.readFileSync(lab.path('lab.yaml'), 'utf8')).toContain(`include:
  - { file: spm, under: '{sub}/{ses}/**', given: { scan: T2w } }
  - { file: fsl, under: '{sub}/{ses}/**' }`);
  await lab.plan();
  expect([asked.length, lab.summary.counts.unmatched, lab.findings('assumed-name')]).toEqual([2, 0, []]);
  expect(lab.targetOf('K02/visit1/mprage_brain.nii.gz')).toBe(
    'derivatives/fsl/sub-K02/ses-visit1/anat/sub-K02_ses-visit1_desc-brain_T1w.nii.gz',
  );
});

test.each([
  [
    "rules: [{ match: '{@sacn}', keep: x }]\nterms: { scan: a }",
    /No term is named "sacn". Did you mean "scan"/,
  ],
  ["rules: [{ match: '{@a}', keep: x }]\nterms: { a: 'x{@b}', b: '{@a}' }", /holds itself/],
  ["rules: [{ match: '{sub}.nii', to: T1w, ifTaken: first }]", /ifTaken: takes keep/],
  ["rules: [{ match: '{sub}/{n}.nii', to: task-a_bold, join: m }]", /does not capture \{m\}/],
  ['rules: [{ match: a, keep: x, when: { besides: b } }]', /Unknown key "besides"/],
])('a mistake is refused: %s', async (text, message) => {
  const lab = new Lab({ a: 'x' }, { 'lab.yaml': `version: 1\n${text}\n` });
  expect((await refusalOf(lab.plan()))[0].message).toMatch(message);
});

describe('a neighbour alone does not make a file its result', () => {
  test.each([
    ['TE=30', 'unmatched', 0],
    ['', 'spm/func/task-go_desc-stc_bold', 1],
    ['TE=30 acq-fix ref-slice 1', 'spm/func/task-go_desc-stc_bold', 0],
  ])('amotor beside motor, with the header "%s", is %s', async (descrip, name, warnings) => {
    const lab = await expectNames(
      inSubject([
        ['motor.nii.gz', run()],
        ['amotor.nii.gz', run(descrip), name],
      ]),
      withPackage('spm', { 'motor.nii.gz': 'task-go_bold' }),
    );
    expect(lab.findings('assumed-name')).toHaveLength(warnings);
  });

  test("eddy's series does not go to the one subject in the folder who has b-values", () =>
    expectNames(
      [
        ['X1_dwi.nii.gz', run()],
        ['X1_dwi.bval', '0 1000'],
        ['X1_dwi.bvec', '0 1\n0 0\n0 0'],
        ['X2_eddy.nii.gz', run(), 'kept'],
        ['X2_eddy.eddy_rotated_bvecs', '0 1\n0 0\n0 0'],
      ],
      {
        'lab.yaml':
          "version: 1\ninclude: [{ file: fsl, under: '**' }]\nrules: [{ match: '{sub}_dwi.nii.gz', to: dwi }]",
      },
    ));

  test("FEAT does not take another folder's scan of the same name", () =>
    expectNames(
      inSubject([
        ['rest/func.nii.gz', run()],
        ['nback.feat/design.fsf', 'set fmri(level) 1\nset feat_files(1) "/old/K1/nback/func"\n'],
        ['nback.feat/filtered_func_data.nii.gz', run(), 'fsl/func/task-unknown_desc-preproc_bold'],
      ]),
      withPackage('fsl', { 'rest/func.nii.gz': 'task-rest_bold' }),
    ));

  test("CAT12 leaves SPM's warp beside the scan alone", () =>
    expectNames(
      inSubject([
        ['t.nii.gz', scan()],
        ['report/cat_t.xml', '<S/>'],
        ['wmt.nii.gz', scan('Warped'), 'unmatched'],
      ]),
      withPackage('cat12', { 't.nii.gz': 'T1w' }),
    ));

  test("a group's model is no subject's", () =>
    expectNames(
      [
        ['group2/t/SPM.mat', 'x'],
        ['group2/t/con_0001.nii.gz', scan(), 'kept'],
      ],
      withPackage('spm'),
    ));
});
