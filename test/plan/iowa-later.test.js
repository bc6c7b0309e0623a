import { niftiGz } from '../../fixtures/nifti.js';
import { findFit } from '../../src/infer/fit.ts';
import { viewArchive } from '../../src/migration/make-plan.ts';
import { image, Lab, planned, series } from '../helpers/lab.js';
import { annot, hdf5, mgh } from '../helpers/legacy.js';
import { expectNames, shortName } from '../helpers/names.js';

const [scan, mask, labels] = [image(), image([0, 1]), image([0, 1, 2, 3])];
const fractions = image([0, 0.5, 1], { type: 'float32' });
const warp = niftiGz(Array(24).fill(1), { shape: [2, 2, 2, 1, 3] });
const P = 'sub-7_ses-a1';
const SITE = `${P}_site-00201`;
const dwi = (stem, name) => [
  [`${stem}.nii.gz`, series(2), name],
  [`${stem}.bval`, '0 1000\n'],
  [`${stem}.bvec`, '0 1\n0 0\n0 0\n'],
];

test('raw scans lose their site to the sidecar, and dir is a direction where it has letters', async () => {
  const raw = `nifti/sub-7/ses-a1`;
  const lab = await expectNames([
    [`${raw}/anat/${SITE}_acq-sag_T1w.nii.gz`, scan, 'anat/acq-sag_T1w'],
    [`${raw}/orig/${SITE}_acq-sag_T1w.nii.gz`, scan, 'anat/acq-sag_rec-orig_T1w'],
    ...dwi(`${raw}/dwi/${SITE}_acq-b1000v32_dir-AP_dwi`, 'dwi/acq-b1000v32_dir-AP_dwi'),
    ...dwi('nifti/8/1/dwi/sub-8_ses-1_dir-32_dwi', 'dwi/acq-v32_dwi'),
    ['rawdata/sub-9/anat/sub-9_FLAIR.nii.gz', scan, 'anat/FLAIR'],
    ['rawdata/sub-9/anat/sub-9_acq-SL10_T1rho.nii.gz', scan, 'kept'],
    ['rawdata/sub-9/fmap/sub-9_acq-DistortionAP_fieldmap.nii.gz', scan, 'kept'],
  ]);
  await lab.apply();
  expect([
    lab.json(`sub-7/ses-a1/anat/${P}_acq-sag_T1w.json`),
    lab.has('sub-9/anat/sub-9_FLAIR.json'),
  ]).toEqual([{ SiteCode: '00201' }, false]);
});

test('results are named from the scheme, whatever their template, modality, step or atlas', async () => {
  const anat = (rest) => `derivatives/anat/${rest.replace('P', P)}.nii.gz`;
  const lab = await expectNames([
    [anat('native/P_T1w'), scan, 'iowa/anat/space-ACPC_desc-preproc_T1w'],
    [anat('native/P_PD_brain'), scan, 'iowa/anat/space-ACPC_desc-brain_PDw'],
    [anat('native/P_T1w_tissue'), scan, 'iowa/anat/space-ACPC_desc-nonbrain_T1w'],
    [anat('mask/P_mask-tissue'), mask, 'iowa/anat/space-ACPC_label-NB_mask'],
    [anat('mask/P_mask-brain+SAMSEG'), mask, 'iowa/anat/space-ACPC_label-brain_desc-SAMSEG_mask'],
    [anat('mask/P_mask-brain+VENN'), labels, 'kept'],
    [
      anat('reg_CIT168+700um/P_reg-CIT168+700um_FLAIR'),
      scan,
      'iowa/anat/space-CIT168_res-700um_desc-preproc_FLAIR',
    ],
    [
      anat('prep/sub-7/ses-a1/P_prep-rigid+HCPICBM+1mm_T2w'),
      scan,
      'iowa/anat/space-ACPC_desc-rigid+HCPICBM+1mm_T2w',
    ],
    [
      anat('prep/sub-7/ses-a1/P_prep-bias+N4+field_T1w'),
      scan,
      'iowa/anat/space-ACPC_desc-bias+N4T1w_biasfield',
    ],
    [anat('prep/sub-7/ses-a1/P_prep-noise_T1w'), scan, 'iowa/anat/space-ACPC_desc-T1w_noise'],
    [
      `derivatives/anat/prep/sub-7/ses-a1/${P}_posterior-2`,
      fractions,
      'iowa/anat/space-ACPC_seg-Atropos_label-class2_probseg',
    ],
    [anat('label/P_label-yeo17'), labels, 'iowa/anat/space-ACPC_seg-yeo17_dseg'],
    [
      `derivatives/dwi/scalar_CIT168+2mm/RD/${P}_Scalar_RD.nii.gz`,
      fractions,
      'iowa/dwi/space-CIT168_res-2mm_RD',
    ],
    [
      `derivatives/func/moco_CIT168+2mm/${P}_task-go_bold.nii.gz`,
      series(2),
      'iowa/func/task-go_space-CIT168_res-2mm_desc-preproc_bold',
    ],
    [
      `derivatives/func/resid_CIT168+2mm/${P}_task-go_bold.nii.gz`,
      series(2),
      'iowa/func/task-go_space-CIT168_res-2mm_desc-denoised_bold',
    ],
    [`derivatives/inc/anat/mask/${P}_mask-tissue.nii.gz`, mask, 'kept'],
    [
      `derivatives/inc/anat/posterior/${P}_posterior-gm.nii.gz`,
      fractions,
      'iowa-inc/anat/space-ACPC_label-GM_probseg',
    ],
    [
      `derivatives/tkni/anat/posterior/${P}_posterior-gm.nii.gz`,
      fractions,
      'tkni/anat/space-ACPC_label-CGM_probseg',
    ],
    [`deriv/anat/native/${P}_T2w.nii.gz`, scan, 'iowa/anat/desc-preproc_T2w'],
  ]);
  await lab.apply();
  const folder = `sub-7/ses-a1/anat/${P}`;
  expect(lab.json(`derivatives/iowa/${folder}_space-ACPC_label-NB_mask.json`).SpatialReference).toBe(
    `bids::${folder}_space-ACPC_desc-preproc_T1w.nii.gz`,
  );
});

test('a transform says where it really leads', () =>
  expectNames(
    [
      ['from-T1w+raw_to-HCPICBM+1mm_xfm-rigid.mat', 'x', 'from-orig_to-ACPC_mode-image_desc-rigid_xfm.mat'],
      ['from-native_to-HCPICBM+1mm_xfm-syn.nii.gz', warp, 'from-ACPC_to-HCPICBM_mode-image_desc-syn+1mm_xfm'],
      [
        'from-native_to-HCPICBM+1mm_xfm-syn+inverse.nii.gz',
        warp,
        'from-HCPICBM_to-ACPC_mode-image_desc-syn+1mm_xfm',
      ],
    ].map(([rest, content, name]) => [
      `derivatives/inc/xfm/sub-7/ses-a1/${P}_${rest}`,
      content,
      `iowa-inc/anat/${name}`,
    ]),
  ));

test('three generations of one session do not collide, and the summary names them', async () => {
  const lab = await expectNames([
    [`nifti/sub-7/ses-a1/anat/${SITE}_T1w.nii.gz`, scan, 'kept'],
    [`rawdata/sub-7/ses-a1/anat/${P}_T1w.nii.gz`, scan, 'anat/T1w'],
    [`derivatives/anat/native/${SITE}_T1w.nii.gz`, scan, 'iowa/anat/space-ACPC_desc-preproc+site00201_T1w'],
    [`derivatives/anat/native/${P}_T1w.nii.gz`, scan, 'iowa/anat/space-ACPC_desc-preproc_T1w'],
    [`derivatives/inc/anat/native/${P}_T1w.nii.gz`, scan, 'iowa-inc/anat/space-ACPC_desc-preproc_T1w'],
  ]);
  expect([lab.summary.layouts, lab.findings('name-taken').length]).toEqual([
    ['Iowa 2019 with site-', 'Iowa 2020 with rawdata/', 'Iowa 2021 with inc/'],
    1,
  ]);
});

test("the lab's participants.tsv is joined, and what varies by visit goes to the sessions", async () => {
  const lab = await new Lab({
    'participants.tsv': 'subject\tsession\tsex\tage\tname\n7\ta1\tF\t30\tPat\n7\ta2\tF\t31\tPat\n',
    [`rawdata/sub-7/ses-a1/anat/${P}_T1w.nii.gz`]: scan,
    'rawdata/sub-7/ses-a2/anat/sub-7_ses-a2_T1w.nii.gz': scan,
  }).migrate();
  expect([lab.text('participants.tsv'), lab.text('sub-7/sub-7_sessions.tsv')]).toEqual([
    'participant_id\tsource_id\tsex\nsub-7\t7\tF\n',
    'session_id\tsource_id\tage\nses-a1\ta1\t30\nses-a2\ta2\t31\n',
  ]);
});

describe('BRAINSAutoWorkup on its own', () => {
  const BAW = { mappings: ['baw'] };
  const warpOf = (experiment) => `${experiment}_Results/site/0901/71001/TissueClassify/atlas_to_subject.h5`;

  test("only the longitudinal phase has the subject's template for its atlas", async () => {
    const lab = await expectNames(
      [
        [warpOf('x_base'), 'x', 'baw-xbase/anat/from-BAWAtlas_to-ACPC_mode-image_xfm.h5'],
        [warpOf('x_long'), 'x', 'baw-xlong/anat/from-individual_to-ACPC_mode-image_xfm.h5'],
        [warpOf('third'), 'x', 'baw-third/anat/from-BAWAtlas_to-ACPC_mode-image_xfm.h5'],
        [
          'x_temp_Results/0901/Atlas/AVG_T1.nii.gz',
          scan,
          'baw-xtemp/anat/space-individual_desc-template_T1w',
        ],
        ['x_long_Results/SubjectToAtlasWarped/71001/t1_average_BRAINSABC_trans.nii.gz', scan, 'kept'],
      ],
      {},
      BAW,
    );
    expect(lab.findings('assumed-name').map(({ path }) => path)).toEqual([warpOf('third')]);
  });

  test('the archive may be the folder of results itself, and init takes no transform for a dictionary', async () => {
    const folder = 'site/0901/71001';
    const lab = await expectNames(
      [
        [
          `${folder}/TissueClassify/POSTERIOR_WM.nii.gz`,
          fractions,
          'baw/anat/space-ACPC_seg-BRAINSABC_label-WM_probseg',
        ],
        [
          `${folder}/CleanedDenoisedRFSegmentations/allLabels_seg.nii.gz`,
          labels,
          'baw/anat/space-ACPC_seg-BRAINSCut_dseg',
        ],
        [`${folder}/TissueClassify/t1_average_BRAINSABC.nii.gz`, scan],
        ...['a', 'b', 'c', 'd'].map((name) => [`${folder}/${name}.h5`, hdf5({ TransformGroup: {} })[0]]),
      ],
      {},
      BAW,
    );
    await lab.apply();
    expect(lab.names('derivatives/baw/seg-BRAINSCut_dseg.tsv')).toMatchObject({
      1: 'Left caudate',
      2: 'Right caudate',
    });
    expect((await findFit((await viewArchive({ archive: lab.archive }, [], {})).archive)).best.mapping).toBe(
      'baw',
    );
  });
});

describe('FreeSurfer and FastSurfer', () => {
  const FREESURFER = { mappings: ['freesurfer'] };
  const fs = (name) => `freesurfer/anat/space-fsnative_${name}`;
  const [orig, parcels] = [mgh([3, 90]), mgh([0, 1002])];

  test('wmparc, ribbon, nu, norm and the subfields are converted', async () => {
    const lab = await expectNames(
      [
        ['a/mri/orig.mgz', orig],
        ['a/mri/nu.mgz', orig, fs('desc-nu_T1w')],
        ['a/mri/norm.mgz', orig, fs('desc-norm_T1w')],
        ['a/mri/wmparc.mgz', mgh([0, 3002]), fs('atlas-DesikanKilliany_seg-wmparc_dseg')],
        ['a/mri/ribbon.mgz', mgh([0, 3]), fs('seg-ribbon_dseg')],
        [
          'a/mri/rh.hippoAmygLabels-T1.v21.CA.mgz',
          mgh([0, 206]),
          fs('seg-RightHippocampusAmygdalaCA_res-fine_desc-T1v21_dseg'),
        ],
        ['a/mri/ThalamicNuclei.v12.T1.FSvoxelSpace.mgz', mgh([0, 8109]), fs('seg-Thalamus_desc-T1v12_dseg')],
      ],
      {},
      FREESURFER,
    );
    await lab.apply();
    expect(lab.names('derivatives/freesurfer/seg-Thalamus_desc-T1v12_dseg.tsv')[8109]).toBe('Left-LGN');
  });

  test.each([
    ['its own names beside them', { 'mri/aparc.DKTatlas+aseg.mapped.mgz': parcels }, 'kept', 'kept'],
    ['only their equal bytes', {}, 'kept', undefined],
    [
      "FreeSurfer's parcellation run too",
      {
        'mri/aparc.DKTatlas+aseg.mapped.mgz': parcels,
        'mri/aparc+aseg.mgz': mgh([0, 1001]),
        'stats/lh.aparc.stats': '#',
      },
      fs('atlas-DesikanKilliany_seg-aseg+aparc_dseg'),
      'mapped',
    ],
  ])("FastSurfer's links are not Desikan-Killiany, with %s", async (_, more, volume, annotation) => {
    const files = {
      'mri/orig.mgz': orig,
      'mri/aparc+aseg.mgz': parcels,
      'mri/aparc.DKTatlas+aseg.mgz': parcels,
      ...(annotation && { 'label/lh.aparc.annot': annot([25], [[0, 'unknown', 25]]) }),
      ...more,
    };
    const lab = await planned(
      Object.fromEntries(Object.entries(files).map(([name, bytes]) => [`a/${name}`, bytes])),
      {},
      FREESURFER,
    );
    expect([
      shortName(lab, 'a/mri/aparc+aseg.mgz'),
      lab.fateOf('a/label/lh.aparc.annot'),
      shortName(lab, 'a/mri/aparc.DKTatlas+aseg.mgz'),
    ]).toEqual([volume, annotation, fs('atlas-DKT_seg-aseg+aparc_dseg')]);
  });
});
