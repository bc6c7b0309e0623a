export interface FileRule {
  datatype: string | undefined;
  suffixes: readonly string[];
  extensions: readonly string[];
  /** Allowed entities, the required ones included. */
  entities: readonly string[];
  required: readonly string[];
  derivativeOnly: boolean;
  /** Defined by a draft extension only, so `.bidsignore` must hide it. */
  draft: boolean;
}

/** Datatype, suffixes, entities besides sub and ses ("!" marks a required one), extensions. */
type Row = readonly [string, string, string, string];

const NIFTI = '.nii.gz .nii .json';
const GRADIENTS = `${NIFTI} .bval .bvec`;
const ANAT = 'task acq ce rec run chunk';
const FUNC = 'task! acq ce rec dir run echo chunk';
const DWI = 'acq rec dir run chunk';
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
];

const TABLES: Row[] = [
  ['func', 'events', 'task! acq ce rec dir run', '.tsv .json'],
  ['func', 'physio stim', 'task! acq ce rec dir run recording', '.tsv.gz .json'],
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
const SHAPES = 'curv thickness area dist defects sulc myelinmap distortion';
const DRAFTS: Row[] = [
  ...SOURCES.flatMap(([datatype, entities]): Row[] => [
    [datatype, 'xfm', `${entities} from! to! mode! desc`, '.h5 .mat .txt .lta .tfm .nii.gz .nii .json'],
    [datatype, 'stats', `${entities} hemi den ${PROCESSED} ${ATLAS} label`, '.tsv .json'],
  ]),
  ['anat', 'white smoothwm pial midthickness inflated sphere flat', SURFACE, '.surf.gii .json'],
  ['anat', SHAPES, SURFACE, '.shape.gii .json'],
  ['dwi', 'dwi', `${DWI} part ${PROCESSED}`, '.bval .bvec'],
  ['func', 'boldref', `${FUNC} part ${PROCESSED}`, NIFTI],
  ['func', 'bold', `${FUNC} ${PROCESSED} den`, '.dtseries.nii'],
  ['anat', SHAPES, `${ANAT} ${PROCESSED} den`, '.dscalar.nii'],
  ['func', 'bold', `${FUNC} hemi! space den desc`, '.func.gii .json'],
  ['func', 'timeseries', `${FUNC} hemi den ${PROCESSED} ${ATLAS}`, '.tsv .json'],
];

function toRules(rows: Row[], kind: Pick<FileRule, 'derivativeOnly' | 'draft'>): FileRule[] {
  return rows.map(([datatype, suffixes, entities, extensions]) => {
    const keys = `sub! ses ${entities}`.trim().split(' ');
    return {
      datatype: datatype || undefined,
      suffixes: suffixes.split(' '),
      extensions: extensions.split(' '),
      entities: keys.map((key) => key.replace('!', '')),
      required: keys.filter((key) => key.endsWith('!')).map((key) => key.replace('!', '')),
      ...kind,
    };
  });
}

/** The MRI part of BIDS. `npm run test:conformance` compares it with the official schema. */
export const FILE_RULES: readonly FileRule[] = [
  ...toRules([...SCANS, ...TABLES], { derivativeOnly: false, draft: false }),
  ...toRules(DERIVED, { derivativeOnly: true, draft: false }),
  ...toRules(DRAFTS, { derivativeOnly: true, draft: true }),
];
