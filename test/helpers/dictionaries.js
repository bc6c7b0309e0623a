const data = (rows) => ({ data: rows.flat(), shape: [rows.length, rows[0].length], float: true });
const run = (first, count) => ({ data: Array.from({ length: count }, (_, at) => first + at) });
const INPUT = '/home/someone/sub-01_task-rest_space-T1w_desc-preproc_bold.nii.gz';

/** Two voxels of a 2×2×1 grid, (0, 1, 0) and (1, 0, 0), at two time points, from fMRIPrep. */
export const maskedVolume = {
  data: data([
    [1, 2],
    [3, 4],
  ]),
  nifti_data_inds: run(0, 2),
  ids: {
    nifti_ids: {
      ...{ data: [0, 1, 1, 0, 0, 0], shape: [3, 2] },
      ...{
        '@nifti_shape': [2, 2, 1, 9],
        '@nifti_affine': [2, 0, 0, -1.5, 0, 2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1],
      },
      ...{ '@nifti_data_path': INPUT, '@nifti_inclusion_mask_path': '/home/someone/mask.nii.gz' },
    },
  },
  fmriprep_metadata: {
    ...{ '@TR': 0.8, '@subject': 'sub-01', '@run_id': 'sub-01_task-rest' },
    ...{
      dvars: { data: [null, 1.5], float: true },
      wmcsf: data([
        [1, 1],
        [2, 2],
      ]),
    },
  },
};

export const denoisedVolume = {
  ...maskedVolume,
  data: data([
    [5, 6],
    [7, 8],
  ]),
  denoising_info: { '@/denoise_settings/high_pass': 0.01, inclusion_inds: { data: [1] } },
};

/** A masked hemisphere of three vertices, which is the right one though it lies in the left one's place. */
export const maskedSurface = {
  data: data([
    [10, 11],
    [null, null],
    [30, 31],
  ]),
  lh_data_inds: run(0, 2),
  ids: {
    lh_ids: {
      data: [0, 2],
      '@lh_gifti_shape': [3, 2],
      '@lh_gii_data_path': 'x_space-fsaverage5.R.func.gii',
      '@lh_inclusion_mask_path': 'm.gii',
    },
  },
};

export const parcellated = {
  data: data([
    [0.1, 0.2],
    [5, null],
  ]),
  lh_data_inds: run(0, 2),
  ids: {
    lh_ids: {
      ...{
        '@parcel_names': ['Vis_2', 'Default_1'],
        '@lh_gifti_shape': [4, 2],
        '@lh_parcellation_path': '/a/lh.toy.annot',
      },
      ...{ Default_1: { data: [0], shape: [1, 1] }, Vis_2: { data: [1, 3], shape: [1, 2] } },
    },
  },
};
