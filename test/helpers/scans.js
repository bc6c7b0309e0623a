import { gzipSync } from 'node:zlib';
import { niftiGz } from '../../fixtures/nifti.js';

export const volume = (shape, options) =>
  niftiGz(
    Array.from({ length: shape.reduce((a, b) => a * b) }, (_, at) => at % 7),
    { shape, ...options },
  );
const [D3, D4] = [
  [2, 2, 2],
  [2, 2, 2, 2],
];

const PERFUSION = {
  EchoTime: 0.01,
  RepetitionTimePreparation: 4,
  MagneticFieldStrength: 3,
  MRAcquisitionType: '3D',
};
const TRACER = {
  ...{ Manufacturer: 'Acme', ManufacturersModelName: 'P1', Units: 'Bq/mL', TracerName: 'FDG' },
  ...{ TracerRadionuclide: 'F18', InjectedRadioactivity: 200, InjectedRadioactivityUnits: 'MBq' },
  ...{ InjectedMass: 'n/a', InjectedMassUnits: 'n/a', SpecificRadioactivity: 'n/a' },
  ...{ SpecificRadioactivityUnits: 'n/a', ModeOfAdministration: 'bolus', TimeZero: '10:00:00', ScanStart: 0 },
  ...{ InjectionStart: 0, FrameTimesStart: [0, 60], FrameDuration: [60, 60], AcquisitionMode: 'list mode' },
  ...{ ImageDecayCorrected: true, ImageDecayCorrectionTime: 0, ReconMethodName: 'OSEM' },
  ...{ ReconMethodParameterLabels: ['none'], ReconFilterType: 'none', AttenuationCorrection: 'CT' },
};

/** A valid scan of each kind: its old name, its BIDS name, its content, its sidecar, and whether it is a derivative. */
export const SCANS = [
  ['t1.nii.gz', 'T1w', volume(D3), {}],
  ['t2.nii.gz', 'part-phase_T2w', volume(D3), { Units: 'rad' }],
  ['rest.nii.gz', 'task-rest_bold', volume(D4), { RepetitionTime: 2 }],
  ['trials.tsv', 'task-rest_events', 'onset\tduration\tresponse_time\n1\t1\t0.5\n'],
  [
    'pulse.tsv.gz',
    'task-rest_physio',
    gzipSync('1\t2\n3\t4\n'),
    { SamplingFrequency: 50, StartTime: 0, Columns: ['cardiac', 'trigger'] },
  ],
  ['dti.nii.gz', 'dwi', volume(D4), {}],
  ['blip.nii.gz', 'dir-AP_epi', volume(D4), { PhaseEncodingDirection: 'j', TotalReadoutTime: 0.05 }],
  ['diff.nii.gz', 'phasediff', volume(D3), { EchoTime1: 0.005, EchoTime2: 0.007 }],
  ['mag1.nii.gz', 'magnitude1', volume(D3), {}],
  ['hz.nii.gz', 'acq-hz_fieldmap', volume(D3), { Units: 'Hz' }],
  ['mag.nii.gz', 'acq-hz_magnitude', volume(D3), {}],
  [
    'flow.nii.gz',
    'asl',
    volume(D4),
    {
      ...PERFUSION,
      ...{ ArterialSpinLabelingType: 'PCASL', PostLabelingDelay: 2, LabelingDuration: 1.8 },
      ...{ BackgroundSuppression: false, M0Type: 'Absent', TotalAcquiredPairs: 1 },
    },
  ],
  ['order.tsv', 'aslcontext', 'volume_type\ncontrol\nlabel\n'],
  ['fdg.nii.gz', 'pet', volume(D4), TRACER],
  [
    'blood.tsv',
    'recording-manual_blood',
    'time\tplasma_radioactivity\n0\t1\n',
    { PlasmaAvail: true, MetaboliteAvail: false, WholeBloodAvail: false, DispersionCorrected: false },
  ],
  ['quiz.tsv', 'task-quiz_beh', 'answer\tresponse_time\nyes\t1\n'],
  ['small.nii.gz', 'res-2_desc-small_T1w', volume(D3), { SkullStripped: false, Resolution: '2 mm' }, true],
  [
    'clean.nii.gz',
    'task-rest_desc-clean_bold',
    volume(D4),
    { SkullStripped: false, RepetitionTime: 2 },
    true,
  ],
];

export const sidecarOf = (name) => name.replace(/\..*/, '.json');

export const LAB = {
  'lab.yaml': [
    'version: 1\ndatasets: { lab: {} }\nrules:',
    ...SCANS.map(
      ([old, to, , , isDerived]) =>
        `  - { match: '{sub}/${old}', to: ${to}${isDerived ? ', dataset: lab' : ''} }`,
    ),
  ].join('\n'),
};

/** The files of one subject, with sidecars as objects. */
export function subject(id) {
  const files = SCANS.flatMap(([old, , content, sidecar]) => [
    [old, content],
    // BIDS asks this of every MR image in a dataset that has PET.
    ...(sidecar
      ? [
          [
            sidecarOf(old),
            old.endsWith('.nii.gz') ? { NonlinearGradientCorrection: false, ...sidecar } : sidecar,
          ],
        ]
      : []),
  ]);
  for (const stem of ['dti', 'blip'])
    files.push([`${stem}.bval`, '0 1000\n'], [`${stem}.bvec`, '0 1\n0 0\n0 0\n']);
  return Object.fromEntries(files.map(([name, content]) => [`${id}/${name}`, content]));
}

export const asFiles = (files) =>
  Object.fromEntries(
    Object.entries(files).flatMap(([name, content]) =>
      content === undefined ? [] : [[name, name.endsWith('.json') ? JSON.stringify(content) : content]],
    ),
  );

export const SOUND = asFiles(subject('01'));

/** The sound subject, with other fields for one scan, and other files. What is undefined is taken away. */
export function withFault([source, fields, others = {}]) {
  const files = subject('01');
  if (fields) Object.assign(files[sidecarOf(source)], fields);
  for (const [name, content] of Object.entries(others)) files[`01/${name}`] = content;
  return asFiles(files);
}

const sparse = { RepetitionTime: undefined, VolumeTiming: [0, 3], SliceTiming: [0, 1] };
const [bold, dwi, epi, asl, pet] = ['rest', 'dti', 'blip', 'flow', 'fdg'].map((stem) => `01/${stem}.nii.gz`);

/** For each check of the schema, a fault that only it should find. */
export const FAULTS = {
  'anat.T1wFileWithTooManyDimensions': ['01/t1.nii.gz', {}, { 't1.nii.gz': volume(D4) }],
  'asl.ASLContextConsistent': [asl, {}, { 'order.tsv': 'volume_type\ncontrol\n' }],
  'asl.ASLFlipAngleNiftiLength': [asl, { FlipAngle: [9, 9, 9] }],
  'asl.ASLLabelingDurationNiftiLength': [asl, { LabelingDuration: [1, 1, 1] }],
  'asl.ASLPostLabelingDelayNiftiLength': [asl, { PostLabelingDelay: [1, 1, 1] }],
  'common_derivatives.ResInSidecar': ['01/small.nii.gz', { Resolution: { 1: '1 mm' } }],
  'dwi.DWIBvalRows': [dwi, {}, { 'dti.bval': '0 1000\n0 1000\n' }],
  'dwi.DWIBvecRows': [dwi, {}, { 'dti.bvec': '0 1\n0 0\n' }],
  'dwi.DWIMissingBval': [dwi, {}, { 'dti.bval': undefined }],
  'dwi.DWIMissingBvec': [dwi, {}, { 'dti.bvec': undefined }],
  'dwi.DWIVolumeCount': [dwi, {}, { 'dti.nii.gz': volume([2, 2, 2, 1, 2]) }],
  'fmap.EchoTime12DifferenceUnreasonable': ['01/diff.nii.gz', { EchoTime2: 0.004 }],
  'fmap.EPISmallBVals': [epi, {}, { 'blip.bval': '1000 1000\n' }],
  'fmap.FmapFieldmapWithoutMagnitude': [
    '01/hz.nii.gz',
    {},
    { 'mag.nii.gz': undefined, 'mag.json': undefined },
  ],
  'fmap.MagnitudeFileWithTooManyDimensions': ['01/mag1.nii.gz', {}, { 'mag1.nii.gz': volume(D4) }],
  'fmap.TotalReadoutTimeMustDefine': [epi, { TotalReadoutTime: undefined }],
  'func.BoldNot4d': [bold, {}, { 'rest.nii.gz': volume(D3) }],
  'func.RepetitionTimeFrameAcquisitionDurationMutex': [bold, { FrameAcquisitionDuration: 1 }],
  'func.RepetitionTimeMismatch': [bold, { RepetitionTime: 3 }],
  'func.SliceTimingGreaterThanRepetitionTime': [bold, { SliceTiming: [0, 1000] }],
  'func.VolumeTimingDelayTimeMutex': [bold, { ...sparse, DelayTime: 1 }],
  'func.VolumeTimingMissingFrameAcquisitionDuration': [bold, { ...sparse, SliceTiming: undefined }],
  'func.VolumeTimingRepetitionTimeMutex': [bold, { ...sparse, RepetitionTime: 2 }],
  'mri.BolusCutOffDelayTimeNotMonotonicallyIncreasing': [asl, { BolusCutOffDelayTime: [2, 1] }],
  'mri.EESGreaterThanTRT': [epi, { EffectiveEchoSpacing: 0.5 }],
  'mri.EffectiveEchoSpacingTooLarge': [bold, { EffectiveEchoSpacing: 1.5, PhaseEncodingDirection: 'j-' }],
  'mri.PhasePartUnits': ['01/t2.nii.gz', { Units: 'degrees' }],
  'mri.RepetitionTimePreparationNotConsistent': [asl, { RepetitionTimePreparation: [4, 4, 4] }],
  'mri.VolumeTimingNotMonotonicallyIncreasing': [bold, { ...sparse, VolumeTiming: [3, 0] }],
  'pet.PETFrameConsistencyFrameDuration': [pet, { FrameDuration: [60] }],
  'pet.PETFrameConsistencyFrameTimesStart': [pet, { FrameTimesStart: [0] }],
};
