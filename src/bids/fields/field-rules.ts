import { unique } from '../../support/collections.js';
import { isNifti, isSegmentation } from '../check-name.js';
import type { Json } from '../metadata.js';
import type { ProposedFile } from '../proposed-file.js';
import { STANDARD_TEMPLATES } from '../standard.js';
import { FIELD_TYPES, typeMessage, wordsOf } from './field-types.js';

/** What decides the fields that a file must have. */
export type FieldContext = Pick<
  ProposedFile,
  'name' | 'isDerivative' | 'sidecar' | 'wasBids' | 'isLabsOwn' | 'isBesidePet'
>;
type Condition = (file: FieldContext) => boolean;

const all =
  (...conditions: Condition[]): Condition =>
  (file) =>
    conditions.every((holds) => holds(file));
const not =
  (holds: Condition): Condition =>
  (file) =>
    !holds(file);
function among(list: string, part: (name: ProposedFile['name']) => string | undefined): Condition {
  const wanted = new Set<string | undefined>(wordsOf(list));
  return ({ name }) => wanted.has(part(name));
}
const suffix = (list: string): Condition => among(list, (name) => name.suffix);
const folder = (list: string): Condition => among(list, (name) => name.datatype);
const entity =
  (key: string): Condition =>
  ({ name }) =>
    key in name.entities;
const states =
  (field: string, ...values: Json[]): Condition =>
  ({ sidecar }) =>
    [sidecar[field]]
      .flat()
      .some((value) => value !== undefined && (values.length === 0 || values.includes(value)));

const derived: Condition = ({ isDerivative }) => isDerivative;
const image: Condition = ({ name }) => isNifti(name.extension) && name.suffix !== 'xfm';
const segmentation: Condition = ({ name }) => isSegmentation(name.suffix);
const inOwnSpace: Condition = ({
  name: {
    entities: { tpl, space = tpl },
  },
}) => space !== undefined && !STANDARD_TEMPLATES.includes(space);
const mri = all(image, not(folder('pet')));
const [asl, pet, blood] = [suffix('asl'), suffix('pet'), suffix('blood')];
const pasl = all(asl, states('ArterialSpinLabelingType', 'PASL'));

const TASK = 'TaskName Instructions TaskDescription';
const COGNITION = `${TASK} CogAtlasID CogPOID`;
const INSTITUTION = 'InstitutionName InstitutionAddress InstitutionalDepartmentName';
const DEVICE = 'Manufacturer ManufacturersModelName DeviceSerialNumber SoftwareVersions';
const EXCITATION = 'FlipAngle! RepetitionTimeExcitation!';
const TWO_INVERSIONS = `${EXCITATION} InversionTime! RepetitionTimePreparation! NumberShots!`;

/** Where fields have their types; "!" marks one that is required there. */
type Row = [Condition, string];

const OF_ACQUISITIONS: Row[] = [
  [
    image,
    `${INSTITUTION} BodyPart BodyPartDetails BodyPartDetailsOntology DeidentificationMethod
    DeidentificationMethodCodeSequence`,
  ],
  [
    mri,
    `${DEVICE} StationName HardcopyDeviceSoftwareVersion MagneticFieldStrength ReceiveCoilName
    ReceiveCoilActiveElements NumberReceiveCoilActiveElements GradientSetType MRTransmitCoilSequence
    MatrixCoilMode CoilCombinationMethod NumberTransmitCoilActiveElements TablePosition PulseSequenceType
    ScanningSequence SequenceVariant ScanOptions SequenceName PulseSequenceDetails NonlinearGradientCorrection
    MRAcquisitionType MTState MTOffsetFrequency MTPulseBandwidth MTNumberOfPulses MTPulseShape MTPulseDuration
    NumberShots SpoilingState SpoilingType SpoilingRFPhaseIncrement SpoilingGradientMoment
    SpoilingGradientDuration WaterSuppression WaterSuppressionTechnique B0ShimmingTechnique B1ShimmingTechnique
    ParallelReductionFactorInPlane ParallelReductionFactorOutOfPlane ParallelAcquisitionTechnique PartialFourier
    PartialFourierDirection EffectiveEchoSpacing MixingTime EchoTime InversionTime DwellTime AcquisitionDuration
    SliceTiming SliceEncodingDirection NegativeContrast FlipAngle MultibandAccelerationFactor`,
  ],
  [all(mri, ({ isBesidePet }) => isBesidePet === true), 'NonlinearGradientCorrection!'],
  [all(mri, states('LookLocker', true)), 'FlipAngle!'],
  [all(entity('task'), not(suffix('events'))), 'TaskName'],
  [all(image, entity('ce')), 'ContrastBolusIngredient'],
  [all(image, entity('echo')), 'EchoTime!'],
  [all(image, entity('flip')), 'FlipAngle!'],
  [all(image, entity('inv')), 'InversionTime!'],
  [all(image, entity('mt')), 'MTState!'],
  [all(image, ({ name }) => name.entities.part === 'phase'), 'Units!'],

  [
    all(image, folder('anat')),
    'ContrastBolusIngredient RepetitionTimeExcitation RepetitionTimePreparation AnatomicalLandmarkCoordinates',
  ],
  [all(image, folder('anat'), entity('task')), TASK],
  [suffix('VFA'), `${EXCITATION} PulseSequenceType!`],
  [suffix('MP2RAGE'), `${TWO_INVERSIONS} MagneticFieldStrength!`],
  [suffix('MTS MPM'), EXCITATION],

  [all(image, folder('func dwi perf')), 'B0FieldSource'],
  [suffix('bold sbref dwi asl epi'), 'PhaseEncodingDirection TotalReadoutTime'],
  [suffix('dwi'), 'MultipartID'],
  [
    suffix('bold'),
    `${COGNITION} TaskName! RepetitionTime VolumeTiming NumberOfVolumesDiscardedByScanner
    NumberOfVolumesDiscardedByUser DelayTime FrameAcquisitionDuration DelayAfterTrigger`,
  ],
  [all(suffix('bold'), not(states('VolumeTiming'))), 'RepetitionTime!'],

  [folder('fmap'), 'IntendedFor B0FieldIdentifier'],
  [suffix('phase fieldmap'), 'Units!'],
  [suffix('phasediff'), 'EchoTime1! EchoTime2!'],
  [suffix('phase1 phase2'), 'EchoTime!'],
  [suffix('epi'), 'PhaseEncodingDirection!'],
  [all(suffix('epi'), not(states('EffectiveEchoSpacing'))), 'TotalReadoutTime!'],
  [suffix('TB1EPI'), 'TotalReadoutTime! MixingTime!'],
  [suffix('TB1AFI'), 'RepetitionTimeExcitation!'],
  [suffix('TB1SRGE'), TWO_INVERSIONS],

  [all(image, folder('perf')), 'EchoTime!'],
  [all(folder('perf'), suffix('asl m0scan')), 'RepetitionTimePreparation! AcquisitionVoxelSize'],
  [all(folder('perf'), suffix('asl m0scan'), states('MRAcquisitionType', '2D')), 'SliceTiming!'],
  [all(folder('perf'), suffix('m0scan')), 'IntendedFor!'],
  [
    asl,
    `ArterialSpinLabelingType! PostLabelingDelay! BackgroundSuppression! M0Type! TotalAcquiredPairs!
    MagneticFieldStrength! MRAcquisitionType! VascularCrushing VascularCrushingVENC LabelingOrientation
    LabelingDistance LabelingLocationDescription LookLocker LabelingEfficiency M0Estimate
    BackgroundSuppressionNumberPulses BackgroundSuppressionPulseTime`,
  ],
  [all(asl, states('M0Type', 'Estimate')), 'M0Estimate!'],
  [
    all(asl, states('ArterialSpinLabelingType', 'CASL', 'PCASL')),
    `LabelingDuration! PCASLType CASLType LabelingPulseAverageGradient LabelingPulseMaximumGradient
    LabelingPulseAverageB1 LabelingPulseDuration LabelingPulseFlipAngle LabelingPulseInterval`,
  ],
  [pasl, 'BolusCutOffFlag! PASLType LabelingSlabThickness BolusCutOffDelayTime BolusCutOffTechnique'],
  [all(pasl, states('BolusCutOffFlag', true)), 'BolusCutOffDelayTime! BolusCutOffTechnique!'],

  [
    pet,
    `Manufacturer! ManufacturersModelName! Units! TracerName! TracerRadionuclide! InjectedRadioactivity!
    InjectedRadioactivityUnits! InjectedMass! InjectedMassUnits! SpecificRadioactivity!
    SpecificRadioactivityUnits! ModeOfAdministration! TimeZero! ScanStart! InjectionStart! FrameTimesStart!
    FrameDuration! AcquisitionMode! ImageDecayCorrected! ImageDecayCorrectionTime! ReconMethodName!
    ReconMethodParameterLabels! ReconFilterType! AttenuationCorrection! TracerRadLex TracerSNOMED
    TracerMolecularWeight TracerMolecularWeightUnits InjectedMassPerWeight InjectedMassPerWeightUnits
    SpecificRadioactivityMeasTime MolarActivity MolarActivityUnits MolarActivityMeasTime InfusionRadioactivity
    InfusionStart InfusionSpeed InfusionSpeedUnits InjectedVolume Purity PharmaceuticalName
    PharmaceuticalDoseAmount PharmaceuticalDoseUnits PharmaceuticalDoseRegimen PharmaceuticalDoseTime
    Anaesthesia InjectionEnd ScanDate ReconMethodParameterUnits ReconMethodParameterValues ReconFilterSize
    ReconMethodImplementationVersion AttenuationCorrectionMethodReference ScaleFactor ScatterFraction
    DecayCorrectionFactor DoseCalibrationFactor PromptRate SinglesRate RandomRate`,
  ],
  [
    all(pet, states('ModeOfAdministration', 'bolus-infusion')),
    'InfusionRadioactivity! InfusionStart! InfusionSpeed! InfusionSpeedUnits! InjectedVolume!',
  ],
  [
    all(pet, not(states('ReconMethodParameterLabels', 'none'))),
    'ReconMethodParameterValues! ReconMethodParameterUnits!',
  ],
  [all(pet, not(states('ReconFilterType', 'none'))), 'ReconFilterSize!'],
  [all(folder('pet'), entity('task')), COGNITION],
  [
    blood,
    `PlasmaAvail! MetaboliteAvail! WholeBloodAvail! DispersionCorrected! WithdrawalRate TubingType TubingLength
    DispersionConstant Haematocrit BloodDensity`,
  ],
  [all(blood, states('PlasmaAvail', true)), 'PlasmaFreeFraction PlasmaFreeFractionMethod'],
  [all(blood, states('MetaboliteAvail', true)), 'MetaboliteMethod! MetaboliteRecoveryCorrectionApplied!'],

  [all(folder('beh'), suffix('beh events')), `${COGNITION} ${INSTITUTION}`],
  [suffix('events'), 'StimulusPresentation VisionCorrection'],
  [suffix('physio stim'), 'SamplingFrequency! StartTime! Columns!'],
  [suffix('physio'), `${DEVICE} PhysioType`],
  [
    all(suffix('physio'), states('PhysioType', 'eyetrack')),
    `RecordedEye! SampleCoordinateSystem! AverageCalibrationError CalibrationCount CalibrationPosition
    CalibrationType CalibrationUnit EyeTrackerDistance EyeTrackingMethod MaximalCalibrationError PupilFitMethod
    RawDataFilters`,
  ],
];

const OF_DERIVATIVES: Row[] = [
  [derived, 'Description Sources RawSources'],
  [all(derived, entity('space')), 'SpatialReference'],
  [
    all(derived, inOwnSpace, ({ name }) => isNifti(name.extension) || name.suffix === 'dseg'),
    'SpatialReference!',
  ],
  [all(derived, segmentation), 'SpatialReference Manual CoordinateReportStrategy'],
  [all(derived, suffix('mask')), 'Type'],
  [all(derived, suffix('probseg')), 'LabelMap'],
  [all(derived, image, not(segmentation)), 'SkullStripped!'],
  [entity('res'), 'Resolution!'],
  [entity('den'), 'Density!'],
];

const RULES = [...OF_ACQUISITIONS, ...OF_DERIVATIVES].map((row) => {
  const [applies, fields] = [row[0], wordsOf(row[1])];
  const bare = (field: string): string => field.replace('!', '');
  return {
    applies,
    typed: new Set(fields.map(bare)),
    required: fields.filter((field) => field.endsWith('!')).map(bare),
    isOfAcquisition: OF_ACQUISITIONS.includes(row),
  };
});
const REQUIRING = RULES.filter(({ required }) => required.length > 0);

/**
 * The sidecar fields that BIDS requires of a file, given those that it has. A derivative need not repeat the
 * facts of its acquisition, so one that was BIDS already keeps its name without them. One that we name gets them.
 */
export function requiredFields(file: FieldContext): string[] {
  if (file.isLabsOwn) return [];
  const isExempt = file.isDerivative && file.wasBids === true;
  const rules = REQUIRING.filter(
    ({ applies, isOfAcquisition }) => !(isExempt && isOfAcquisition) && applies(file),
  );
  return unique(rules.flatMap(({ required }) => required));
}

/** The fields whose values lack the type that BIDS gives them in this file. `meant` is the value that takes no guess. */
export function mistypedValues(
  file: FieldContext,
): { field: string; message: string; meant: Json | undefined }[] {
  return Object.entries(file.sidecar).flatMap(([field, value]) => {
    const type = FIELD_TYPES.get(field);
    const meant = type?.read(value);
    if (!type || meant === value || !RULES.some(({ applies, typed }) => typed.has(field) && applies(file)))
      return [];
    return { field, message: typeMessage(field, value, type), meant };
  });
}

/** Puts into the sidecar each value that takes no guess, one by one, since a mended field may bring others under a rule. */
export function* mendValues(
  file: FieldContext,
  isMendable: (field: string) => boolean,
): Generator<{ field: string; message: string; meant: Json }> {
  const found = mistypedValues(file).find(({ field, meant }) => meant !== undefined && isMendable(field));
  if (found?.meant === undefined) return;
  file.sidecar[found.field] = found.meant;
  yield { ...found, meant: found.meant };
  yield* mendValues(file, isMendable);
}
