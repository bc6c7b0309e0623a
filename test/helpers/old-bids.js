// One derivative dataset for each generation of BIDS.
import { deflateSync } from 'node:zlib';
import { niftiParts } from '../../fixtures/nifti.js';
import { image, series } from './lab.js';

const json = (fields) => JSON.stringify(fields, null, 2);
const labelTable = (names) =>
  `<LabelTable>${Object.entries(names)
    .map(([key, name]) => `<Label Key="${key}" Red="1" Green="0" Blue="0" Alpha="1">${name}</Label>`)
    .join('')}</LabelTable>`;

export function gifti(values, names) {
  const data = deflateSync(Buffer.from(Int32Array.from(values).buffer)).toString('base64');
  return `<?xml version="1.0" encoding="UTF-8"?>
<GIFTI Version="1.0" NumberOfDataArrays="1">${names ? labelTable(names) : ''}
<DataArray Intent="NIFTI_INTENT_${names ? 'LABEL' : 'SHAPE'}" DataType="NIFTI_TYPE_INT32" ArrayIndexingOrder="RowMajorOrder"
 Dimensionality="1" Dim0="${values.length}" Encoding="GZipBase64Binary" Endian="LittleEndian" ExternalFileName="" ExternalFileOffset="">
<Data>${data}</Data></DataArray></GIFTI>\n`;
}

export function cifti(values, names, milliseconds) {
  const series = `IndicesMapToDataType="CIFTI_INDEX_TYPE_SERIES" NumberOfSeriesPoints="1" SeriesExponent="-3" SeriesStart="0" SeriesStep="${milliseconds}" SeriesUnit="SECOND">`;
  const maps = milliseconds
    ? series
    : names
      ? `IndicesMapToDataType="CIFTI_INDEX_TYPE_LABELS"><NamedMap><MapName>a</MapName>${labelTable(names)}</NamedMap>`
      : 'IndicesMapToDataType="CIFTI_INDEX_TYPE_SCALARS"><NamedMap><MapName>a</MapName></NamedMap>';
  const xml = `<CIFTI Version="2"><Matrix><MatrixIndicesMap AppliesToMatrixDimension="0" ${maps}</MatrixIndicesMap>
<MatrixIndicesMap AppliesToMatrixDimension="1" IndicesMapToDataType="CIFTI_INDEX_TYPE_BRAIN_MODELS">
<BrainModel IndexOffset="0" IndexCount="${values.length}" ModelType="CIFTI_MODEL_TYPE_SURFACE" BrainStructure="CIFTI_STRUCTURE_CORTEX_LEFT" SurfaceNumberOfVertices="32492">
<VertexIndices>${values.map((_, at) => at).join(' ')}</VertexIndices></BrainModel></MatrixIndicesMap></Matrix></CIFTI>`;
  const shape = [1, 1, 1, 1, 1, values.length];
  const { header, voxels } = niftiParts(values, { shape, type: 'float32', version: 2, oriented: false });
  const extension = Buffer.alloc(16 * Math.ceil((xml.length + 8) / 16));
  extension.writeInt32LE(extension.length, 0);
  extension.writeInt32LE(32, 4);
  extension.write(xml, 8);
  header[540] = 1;
  header.writeBigInt64LE(BigInt(header.length + extension.length), 168);
  return Buffer.concat([header, extension, voxels]);
}

export const anat = (rest, sub = '001') => `sub-${sub}/anat/sub-${sub}_${rest}`;
export const func = (rest) => `sub-001/func/sub-001_task-rest_${rest}`;
export const description = (fields) => ({ 'dataset_description.json': json({ Name: 'Old', ...fields }) });
const MNI = 'space-MNI152NLin2009cAsym';

export const draft = {
  [anat('space-ACPC_dseg.nii.gz')]: image([0, 1, 4, 5, 10, 11, 12]),
  [anat('space-ACPC_dseg.json')]: json({ BasedOn: ['sub-001/anat/sub-001_T1w.nii.gz'] }),
  [anat('space-ACPC_label-GM_dseg.nii.gz')]: image([0, 1]),
  [anat('space-ACPC_label-SCGM_probseg.nii.gz')]: image([0, 1]),
  [anat('space-ACPC_probseg.nii.gz')]: series(3),
  [anat('space-ACPC_probseg.json')]: json({ 'label-map': ['BG', 'WM', 'SCGM'] }),
  [anat('desc-manual_space-ACPC_dseg.nii.gz')]: image([0, 100, 101, 102]),
  [anat('desc-manual_space-ACPC_dseg_labels.tsv')]: `index  name                abbr  color    mapping
100    "Grey Matter"          GM    #ff53bb  1
101    "White Matter"        WM    #2f8bbe  2
102    "Brainstem"           BS    #36de72  11
`,
  [anat('hemi-L_wm.surf.gii')]: gifti([1, 2, 3]),
  [anat('hemi-L_curv.shape.gii')]: gifti([1, 2, 3]),
  [anat('curv.dscalar.nii')]: cifti([1, 2, 3]),
  [anat('hemi-L_dparc.label.gii')]: gifti([0, 1, 2], { 0: '???', 1: 'cuneus', 2: 'a &#60; b &amp; c' }),
  [anat('atlas-Yeo_dparc.dlabel.nii')]: cifti([0, 1, 7], { 0: '???', 1: 'Visual', 7: 'Default' }),
};

export const of2020 = {
  ...description({
    BIDSVersion: '1.4.0',
    PipelineDescription: { Name: 'tissues', Version: '2.1' },
    License: 'CC0',
    HowToAcknowledge: 'Cite us',
  }),
  README: 'Tissue classes.\n',
  'dseg.tsv': 'index\tname\tabbr\tmapping\n1\tStem\tBS\t10\n2\tLittle brain\tCBM\t11\n',
  'task-rest_bold.json': json({ RepetitionTime: 2, TaskName: 'rest', SkullStripped: false }),
  [anat('desc-preproc_T1w.nii.gz')]: image(),
  [anat('desc-preproc_T1w.json')]: json({ SkullStripped: true }),
  [anat('space-orig_dseg.nii.gz')]: image([0, 1, 2]),
  [anat('desc-cortex_dseg.nii.gz')]: image([0, 1, 2]),
  [anat('desc-cortex_dseg.json')]: json({
    Atlas: 'Desikan',
    RawSources: ['sub-001/anat/sub-001_T1w.nii.gz'],
  }),
  [anat('desc-brain_mask.nii.gz')]: image([0, 1]),
  [anat('desc-brain_mask.json')]: json({ Atlas: 'OASIS', Type: 'Brain' }),
  [func(`run-01_${MNI}_desc-preproc_res-2_bold.nii.gz`)]: series(3, { spacing: 2 }),
  [func(`run-01_${MNI}_res-hi_desc-preproc_bold.nii.gz`)]: series(3),
  [func(`run-01_${MNI}_res-hi_desc-preproc_bold.json`)]: json({ Resolution: { hi: 'Fine', lo: 'Coarse' } }),
  [func('run-01_space-fsLR_den-91k_bold.dtseries.nii')]: cifti([1, 2, 3]),
  [func('run-01_space-fsLR_den-91k_bold.dtseries.json')]: json({ grayordinates: '91k' }),
  [func('run-01_space-fsaverage_den-low_hemi-L_bold.func.gii')]: gifti([1, 2, 3]),
  [func('run-01_space-fsaverage5_hemi-R.func.gii')]: gifti([1, 2, 3]),
  [func('run-01_desc-confounds_regressors.tsv')]: 'csf\n1\n2\n3\n',
  [func('run-01_desc-confounds_regressors.json')]: json({ csf: { Method: 'Mean' } }),
  'sub-001.html': '<p>Report</p>',
  'sub-001/figures/sub-001_dseg.svg': '<svg/>',
  'logs/CITATION.md': 'Cite',
};

export const earlyFmriprep = {
  [anat('T1w_preproc.nii.gz')]: image(),
  [anat('T1w_brainmask.nii.gz')]: image([0, 1]),
  [anat('T1w_class-GM_probtissue.nii.gz')]: image([0, 1]),
  [anat('T1w_dtissue.nii.gz')]: image([0, 1, 2, 3]),
  [anat('T1w_label-aseg_roi.nii.gz')]: image([0, 16, 17]),
  [anat('T1w_pial.L.surf.gii')]: gifti([1, 2, 3]),
  [anat(`T1w_${MNI}_preproc.nii.gz`)]: image(),
  [anat(`T1w_${MNI}_class-CSF_probtissue.nii.gz`)]: image([0, 1]),
  [anat('T1w_target-MNI152NLin2009cAsym_warp.h5')]: 'transform',
  [func(`run-01_bold_${MNI}_preproc.nii.gz`)]: series(3),
  [func(`run-01_bold_${MNI}_variant-smoothAROMAnonaggr_preproc.nii.gz`)]: series(3),
  [func('run-01_bold_space-T1w_brainmask.nii.gz')]: image([0, 1]),
  [func('run-01_bold_space-T1w_label-aparcaseg_roi.nii.gz')]: image([0, 1002], { type: 'int16' }),
  [func('run-01_bold_space-fsaverage5.L.func.gii')]: gifti([1, 2, 3]),
  [func('run-01_bold_confounds.tsv')]: 'CSF\n1\n2\n3\n',
};

export const current = {
  ...description({ BIDSVersion: '1.11.1', DatasetType: 'derivative', GeneratedBy: [{ Name: 'today' }] }),
  README: 'A current dataset.\n',
  'dseg.tsv': 'index\tname\tmapping\n0\tBackground\t0\n1\tStem\t10\n',
  [anat('desc-preproc_T1w.nii.gz')]: image(),
  [anat('desc-preproc_T1w.json')]: json({ SkullStripped: false }),
  [anat('dseg.nii.gz')]: image([0, 1]),
  'atlas-D_description.json': json({ Name: 'D', License: 'CC0' }),
  'task-rest_bold.json': json({ RepetitionTime: 2, TaskName: 'rest', SkullStripped: false }),
  [anat('atlas-D_seg-aseg+aparc_dseg.nii.gz')]: image([0, 1]),
  [anat('hemi-L_atlas-D_seg-17n_scale-100_den-164k_dseg.label.gii')]: gifti([0, 1], { 1: 'Visual' }),
  'tpl-A/anat/tpl-A_T1w.nii.gz': image(),
  'tpl-A/anat/tpl-A_T1w.json': json({ SkullStripped: false, SpatialReference: 'orig' }),
  [anat('dseg.dlabel.nii')]: cifti([0, 1], { 1: 'Stem' }),
  [anat('space-MNI305_T1w.nii.gz')]: image(),
  [func('run-1_space-MNI305_label-PFC_mask.nii.gz')]: image([0, 1]),
  [func('run-1_space-MNI305_res-hi_bold.nii.gz')]: series(3),
  [func('run-1_space-fsLR_res-1_den-10k_bold.dtseries.nii')]: cifti([1, 2]),
  [func('run-1_space-fsLR_res-1_den-41k_bold.dtseries.nii')]: cifti([1, 2]),
  [func('run-1_space-fsLR_bold.json')]: json({
    Resolution: { 1: '1.6 mm' },
    Density: { '10k': 'Low', '41k': 'High' },
  }),
  [func('hemi-L_den-164k_bold.func.gii')]: gifti([1, 2]),
  [anat('label-GM_mask.nii.gz')]: image([0, 1]),
  [anat('label-GM_mask.json')]: json({ Type: 'ROI' }),
  [anat(`${MNI}_res-2_label-GM_probseg.nii.gz`)]: image([0, 1]),
  [anat(`${MNI}_res-2_label-GM_probseg.json`)]: json({ Resolution: '2 mm' }),
};
