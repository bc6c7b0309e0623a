export interface FileRule {
  datatype: string | undefined;
  suffixes: readonly string[];
  extensions: readonly string[];
  /** Allowed entities, the required ones included. */
  entities: readonly string[];
  required: readonly string[];
  derivativeOnly: boolean;
  /** What the file holds, where released BIDS does not define it, so that `.bidsignore` must hide it. */
  declared: string | undefined;
}

export const ANY_EXTENSION = '.*';

/** Datatype, suffixes, entities besides sub and ses ("!" marks a required one), extensions, and a declaration's description. */
type Row = readonly [string, string, string, string, string?];

const NIFTI = '.nii.gz .nii .json';
const GRADIENTS = `${NIFTI} .bval .bvec`;
const ANAT = 'task acq ce rec run chunk';
const FUNC = 'task! acq ce rec dir run echo chunk';
const DWI = 'acq rec dir run chunk';
const PERF = 'acq rec dir run';
const PET = 'task trc rec run';
const FMAP = 'acq ce rec run chunk';
const QUANTITATIVE =
  'T1map T2map T2starmap R1map R2map R2starmap PDmap MTRmap MTsat UNIT1 T1rho MWFmap MTVmap';

const SCANS: Row[] = [
  [
    'anat',
    'T1w T2w PDw T2starw FLAIR inplaneT1 inplaneT2 PDT2 angio T2star FLASH PD',
    `${ANAT} echo part`,
    NIFTI,
  ],
  ['anat', `${QUANTITATIVE} Chimap S0map M0map`, ANAT, NIFTI],
  ['anat', 'defacemask', `${ANAT} mod`, NIFTI],
  ['anat', 'MEGRE', `${ANAT} echo! part`, NIFTI],
  ['anat', 'MESE', `${ANAT} dir echo! part`, NIFTI],
  ['anat', 'VFA', `${ANAT} echo flip! part`, NIFTI],
  ['anat', 'IRT1', `${ANAT} inv! part`, NIFTI],
  ['anat', 'MP2RAGE', `${ANAT} echo flip inv! part`, NIFTI],
  ['anat', 'MPM MTS', `${ANAT} echo flip! mt! part`, NIFTI],
  ['anat', 'MTR', `${ANAT} mt! part`, NIFTI],
  ['func', 'bold cbv sbref', `${FUNC} part`, NIFTI],
  ['func', 'phase', FUNC, NIFTI],
  ['dwi', 'dwi', `${DWI} part`, GRADIENTS],
  ['dwi', 'sbref', `${DWI} part`, NIFTI],
  ['dwi', 'ADC FA S0map colFA expADC trace', DWI, NIFTI],
  ['fmap', 'phasediff phase1 phase2 magnitude1 magnitude2 magnitude fieldmap', 'acq run chunk', NIFTI],
  ['fmap', 'epi', `${FMAP} dir part`, GRADIENTS],
  ['fmap', 'TB1DAM', `${FMAP} flip! inv part`, NIFTI],
  ['fmap', 'TB1EPI', `${FMAP} echo! flip! inv part`, NIFTI],
  ['fmap', 'TB1AFI TB1TFL TB1RFM RB1COR', `${FMAP} echo flip inv part`, NIFTI],
  ['fmap', 'TB1SRGE', `${FMAP} echo flip! inv! part`, NIFTI],
  ['fmap', 'TB1map RB1map', FMAP, NIFTI],
  ['perf', 'asl m0scan', `${PERF} echo part`, NIFTI],
  ['fmap', 'm0scan', `${FMAP} dir part`, NIFTI],
  ['pet', 'pet', PET, NIFTI],
];

const RECORDING = '.tsv.gz .json';

const RAW_ONLY: Row[] = [
  ['func', 'noRF', `${FUNC} mod part`, NIFTI],
  ['perf', 'noRF', `${PERF} mod echo part`, NIFTI],
  ['perf', 'aslcontext', PERF, '.tsv'],
  ['perf', 'asllabeling', 'acq rec run', '.jpg .png .tif'],
  ['pet', 'blood', `${PET} recording!`, '.tsv .json'],
  ['func', 'events', 'task! acq ce rec dir run', '.tsv .json'],
  ['func', 'physio stim', 'task! acq ce rec dir run recording', RECORDING],
  ['dwi', 'physio stim', `${PERF} recording`, RECORDING],
  ['perf', 'physio stim', `${PERF} recording`, RECORDING],
  ['anat', 'physio stim', 'task! acq ce rec run chunk echo part mod recording', RECORDING],
  ['pet', 'physio stim', 'task! trc rec run recording', RECORDING],
  ['pet', 'events', PET, '.tsv .json'],
  ['beh', 'beh events', 'task! acq run', '.tsv .json'],
  ['beh', 'physio stim', 'task! acq run recording', RECORDING],
  ['', 'scans', '', '.tsv .json'],
];

const PROCESSED = 'space res desc';
const ATLAS = 'atlas seg scale';
const SOURCES = [
  ['anat', `${ANAT} echo part`],
  ['func', `${FUNC} part`],
  ['dwi', `${DWI} part`],
] as const;

const DERIVED: Row[] = [
  ['anat', 'dseg', `${ANAT} echo part hemi space ${ATLAS} den desc`, '.label.gii .dlabel.nii .tsv .json'],
  ...SCANS.map(([datatype, suffixes, entities]): Row => [
    datatype,
    suffixes,
    `${entities} ${PROCESSED}`,
    NIFTI,
  ]),
  ...SOURCES.flatMap(([datatype, entities]): Row[] => [
    [datatype, 'mask', `${entities} ${PROCESSED} label`, NIFTI],
    [datatype, 'dseg', `${entities} ${PROCESSED} ${ATLAS}`, `${NIFTI} .tsv`],
    [datatype, 'probseg', `${entities} ${PROCESSED} ${ATLAS} label`, NIFTI],
  ]),
];

const SURFACE = `${ANAT} hemi! space den desc`;
const MEASURE = 'A measure at each vertex of a surface';
const SHAPES = 'curv thickness area dist defects sulc myelinmap distortion';
/** The declarations that every mapping has: names from draft extensions, which pipelines write already. */
const DRAFTS: Row[] = [
  ...SOURCES.flatMap(([datatype, entities]): Row[] => [
    [
      datatype,
      'xfm',
      `${entities} from! to! mode! desc`,
      '.h5 .mat .txt .lta .tfm .nii.gz .nii .json',
      'A transform between two spaces',
    ],
    [
      datatype,
      'stats',
      `${entities} hemi den ${PROCESSED} ${ATLAS} label`,
      '.tsv .json',
      'Measures of each structure',
    ],
  ]),
  [
    'anat',
    'white smoothwm pial midthickness inflated sphere flat',
    SURFACE,
    '.surf.gii .json',
    'A cortical surface',
  ],
  ['anat', SHAPES, SURFACE, '.shape.gii .json', MEASURE],
  ['dwi', 'dwi', `${DWI} part ${PROCESSED}`, '.bval .bvec', 'The gradients of a processed diffusion scan'],
  ['func', 'boldref', `${FUNC} part ${PROCESSED}`, NIFTI, 'The reference volume of a BOLD series'],
  ['func', 'bold', `${FUNC} ${PROCESSED} den`, '.dtseries.nii', 'A BOLD series in CIFTI'],
  ['anat', SHAPES, `${ANAT} ${PROCESSED} den`, '.dscalar.nii', MEASURE],
  ['func', 'bold', `${FUNC} hemi! space den desc`, '.func.gii .json', 'A BOLD series on a surface'],
  [
    'func',
    'timeseries',
    `${FUNC} hemi den ${PROCESSED} ${ATLAS}`,
    '.tsv .json',
    'Values for each volume of a series',
  ],
];

function toRules(rows: Row[], derivativeOnly: boolean): FileRule[] {
  return rows.map(([datatype, suffixes, entities, extensions, declared]) => {
    const keys = `sub! ses ${entities}`.trim().split(' ');
    return {
      datatype: datatype || undefined,
      suffixes: suffixes.split(' '),
      extensions: extensions.split(' '),
      entities: keys.map((key) => key.replace('!', '')),
      required: keys.filter((key) => key.endsWith('!')).map((key) => key.replace('!', '')),
      derivativeOnly,
      declared,
    };
  });
}

/** The MRI, PET and behavioural part of BIDS. `npm run test:conformance` compares it with the official schema. */
export const FILE_RULES: readonly FileRule[] = [
  ...toRules([...SCANS, ...RAW_ONLY], false),
  ...toRules([...DERIVED, ...DRAFTS], true),
];
