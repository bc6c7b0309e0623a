import { distance } from 'fastest-levenshtein';
import type { Json } from '../metadata.js';
import { MASK_TYPES } from '../standard.js';
import { stringifyExactly } from './exact-numbers.js';
import {
  choiceOf,
  eitherOf,
  listOf,
  numeric,
  objectOf,
  oneOrMore,
  textual,
  type ValueType,
} from './value-types.js';

export const wordsOf = (list: string): string[] => list.split(/\s+/).filter(Boolean);
const byField = (rows: [string, ValueType][]): ReadonlyMap<string, ValueType> =>
  new Map(rows.flatMap(([fields, type]) => wordsOf(fields).map((field) => [field, type])));
const choices = (list: string): ValueType => choiceOf(...wordsOf(list));
const record = (expected: string, rows: [string, ValueType][]): ValueType => {
  const types = byField(rows);
  return objectOf((key) => types.get(key), expected);
};

const text = textual('text');
const number = numeric('a number');
const positive = numeric('a number above 0', (value) => value > 0);
const seconds = { ...positive, expected: 'a number of seconds above 0' };
const fromZero = numeric('a number from 0 up', (value) => value >= 0);
const whole = numeric('a whole number', Number.isInteger);
const angle = numeric('a number above 0 and up to 360', (value) => value > 0 && value <= 360);
const percent = numeric('a number from 0 to 100', (value) => value >= 0 && value <= 100);
const numbers = listOf(number, 'a list of numbers');
const [pair, triple] = [listOf(number, 'two numbers', 2, 2), listOf(number, 'three numbers', 3, 3)];
const orUnknown = (type: ValueType): ValueType => eitherOf(`${type.expected} or n/a`, type, choiceOf('n/a'));

/** The type of each sidecar field. Which files it binds is a matter of the field rules. */
export const FIELD_TYPES = byField([
  [
    `TaskName TaskDescription Instructions CogAtlasID CogPOID Description Units MultipartID VisionCorrection
    InstitutionName InstitutionAddress InstitutionalDepartmentName Manufacturer ManufacturersModelName
    DeviceSerialNumber StationName SoftwareVersions HardcopyDeviceSoftwareVersion ReceiveCoilName
    ReceiveCoilActiveElements GradientSetType MRTransmitCoilSequence MatrixCoilMode CoilCombinationMethod
    BodyPart BodyPartDetails BodyPartDetailsOntology PulseSequenceType SequenceName PulseSequenceDetails
    WaterSuppressionTechnique B0ShimmingTechnique B1ShimmingTechnique ParallelAcquisitionTechnique
    PartialFourierDirection LabelingLocationDescription PASLType BolusCutOffTechnique CalibrationType
    EyeTrackingMethod PupilFitMethod RawDataFilters TracerName TracerRadionuclide TracerRadLex TracerSNOMED
    ModeOfAdministration InjectedRadioactivityUnits InjectedMassUnits SpecificRadioactivityUnits
    TracerMolecularWeightUnits InjectedMassPerWeightUnits MolarActivityUnits InfusionSpeedUnits
    PharmaceuticalName PharmaceuticalDoseUnits PharmaceuticalDoseRegimen Anaesthesia AcquisitionMode
    ReconMethodName ReconMethodImplementationVersion AttenuationCorrection
    AttenuationCorrectionMethodReference TubingType PlasmaFreeFractionMethod MetaboliteMethod`,
    text,
  ],
  [
    `MagneticFieldStrength DwellTime TotalReadoutTime MixingTime DelayTime DelayAfterTrigger PartialFourier
    MultibandAccelerationFactor ParallelReductionFactorInPlane ParallelReductionFactorOutOfPlane
    MTOffsetFrequency MTPulseBandwidth MTNumberOfPulses MTPulseDuration SpoilingRFPhaseIncrement
    SpoilingGradientMoment SpoilingGradientDuration LabelingDistance SamplingFrequency StartTime
    AverageCalibrationError MaximalCalibrationError InjectedRadioactivity TracerMolecularWeight
    InjectedMassPerWeight MolarActivity InfusionRadioactivity InfusionStart InfusionSpeed InjectedVolume
    ScanStart InjectionStart InjectionEnd ImageDecayCorrectionTime DoseCalibrationFactor WithdrawalRate
    TubingLength DispersionConstant Haematocrit BloodDensity`,
    number,
  ],
  [
    `SkullStripped Manual MTState NonlinearGradientCorrection SpoilingState WaterSuppression NegativeContrast
    BackgroundSuppression VascularCrushing LookLocker BolusCutOffFlag ImageDecayCorrected PlasmaAvail
    MetaboliteAvail WholeBloodAvail DispersionCorrected MetaboliteRecoveryCorrectionApplied`,
    choiceOf(true, false),
  ],
  [
    `RepetitionTime EchoTime1 EchoTime2 EffectiveEchoSpacing InversionTime AcquisitionDuration
    FrameAcquisitionDuration`,
    seconds,
  ],
  [
    `TotalAcquiredPairs LabelingEfficiency M0Estimate LabelingSlabThickness LabelingPulseAverageGradient
    LabelingPulseMaximumGradient LabelingPulseAverageB1 LabelingPulseDuration LabelingPulseInterval`,
    positive,
  ],
  ['RepetitionTimeExcitation BackgroundSuppressionNumberPulses', fromZero],
  ['NumberReceiveCoilActiveElements NumberTransmitCoilActiveElements', whole],
  [
    'NumberOfVolumesDiscardedByScanner NumberOfVolumesDiscardedByUser CalibrationCount',
    numeric('a whole number from 0 up', (value) => Number.isInteger(value) && value >= 0),
  ],
  ['LabelingPulseFlipAngle', angle],
  ['Purity PlasmaFreeFraction', percent],
  ['InjectedMass SpecificRadioactivity', orUnknown(number)],
  ['EchoTime', oneOrMore(positive)],
  ['FlipAngle', oneOrMore(angle)],
  ['RepetitionTimePreparation PostLabelingDelay LabelingDuration BolusCutOffDelayTime', oneOrMore(fromZero)],
  [
    'NumberShots VascularCrushingVENC PharmaceuticalDoseAmount PharmaceuticalDoseTime ReconFilterSize',
    oneOrMore(number),
  ],
  [
    'ScanningSequence SequenceVariant ScanOptions IntendedFor B0FieldIdentifier B0FieldSource ReconFilterType',
    oneOrMore(text),
  ],
  [
    `LabelMap Sources RawSources Columns DeidentificationMethod ReconMethodParameterLabels
    ReconMethodParameterUnits`,
    listOf(text, 'a list of texts'),
  ],
  [
    `LabelingOrientation FrameTimesStart FrameDuration ReconMethodParameterValues ScaleFactor
    DecayCorrectionFactor PromptRate SinglesRate RandomRate`,
    numbers,
  ],
  ['VolumeTiming', listOf(number, 'a list of numbers', 1)],
  ['SliceTiming BackgroundSuppressionPulseTime', listOf(fromZero, 'a list of numbers from 0 up')],
  ['ScatterFraction', listOf(percent, 'a list of numbers from 0 to 100')],
  ['TablePosition', triple],
  ['AcquisitionVoxelSize', listOf(positive, 'three numbers above 0', 3, 3)],
  ['CalibrationPosition', listOf(pair, 'a list of pairs of numbers')],
  ['EyeTrackerDistance', eitherOf('one number or three', number, triple)],
  ['AnatomicalLandmarkCoordinates', objectOf(() => triple, 'three numbers for each landmark')],
  [
    'Resolution Density SpatialReference',
    eitherOf(
      'text',
      text,
      objectOf(() => text, ''),
    ),
  ],
  [
    'TimeZero SpecificRadioactivityMeasTime MolarActivityMeasTime',
    textual('a time such as 13:04:00', /^(2[0-3]|[01]?\d)(:[0-5]\d){2}/),
  ],
  ['ScanDate', textual('a date such as 2014-01-31', /^\d{4}-\d\d-\d\d/)],
  ['PhaseEncodingDirection SliceEncodingDirection', choices('i i- j j- k k-')],
  ['MRAcquisitionType', choices('1D 2D 3D')],
  ['Type', choiceOf(...MASK_TYPES)],
  ['CoordinateReportStrategy', choices('peak center_of_mass other')],
  [
    'ContrastBolusIngredient',
    choiceOf('IODINE', 'GADOLINIUM', 'CARBON DIOXIDE', 'BARIUM', 'XENON', 'UNKNOWN', 'NONE'),
  ],
  ['MTPulseShape', choices('HARD GAUSSIAN GAUSSHANN SINC SINCHANN SINCGAUSS FERMI')],
  ['SpoilingType', choices('RF GRADIENT COMBINED')],
  ['ArterialSpinLabelingType', choices('CASL PCASL PASL')],
  ['M0Type', choices('Separate Included Estimate Absent')],
  ['PCASLType', choices('balanced unbalanced')],
  ['CASLType', choices('single-coil double-coil')],
  ['PhysioType', choices('generic eyetrack')],
  ['RecordedEye', choices('left right cyclopean')],
  ['SampleCoordinateSystem', choices('gaze-on-screen eye-in-head gaze-in-world custom')],
  ['CalibrationUnit', choices('pixel mm cm')],
  [
    'DeidentificationMethodCodeSequence',
    listOf(
      record('', [['CodeValue CodeMeaning CodingSchemeDesignator CodingSchemeVersion', text]]),
      'a list of DICOM codes',
    ),
  ],
  [
    'StimulusPresentation',
    record('an object that describes the screen and the software', [
      ['OperatingSystem SoftwareName SoftwareVersion Code', text],
      ['SoftwareRRID', textual('', /RRID:.+_.+/)],
      ['ScreenRefreshRate', number],
      ['ScreenDistance', orUnknown(eitherOf('', number, triple))],
      ['ScreenOrigin', listOf(choices('top bottom left right center'), '', 2, 2)],
      ['ScreenResolution', orUnknown(listOf(whole, '', 2, 2))],
      ['ScreenSize', orUnknown(pair)],
    ]),
  ],
]);

export function typeMessage(field: string, value: Json, { expected }: ValueType): string {
  return `${field} must be ${expected}, not ${stringifyExactly(value)}.`;
}

/** What a mapping is refused for. A stored mapping must go on loading, so this list never grows: the gate sees the rest. */
const USUAL_TYPES = byField([
  ...wordsOf(
    `RepetitionTime EchoTime EchoTime1 EchoTime2 EffectiveEchoSpacing InversionTime SkullStripped Manual MTState
    TaskName Description Units LabelMap Sources Resolution Density SpatialReference PhaseEncodingDirection
    MRAcquisitionType MagneticFieldStrength DwellTime MultibandAccelerationFactor
    ParallelReductionFactorInPlane PartialFourier Type`,
  ).map((field): [string, ValueType] => [field, FIELD_TYPES.get(field) as ValueType]),
  ['TotalReadoutTime', seconds],
  ['FlipAngle', oneOrMore(positive)],
  ['SliceTiming VolumeTiming', numbers],
]);

/** Why a value that the user types cannot be right for any file. */
export function fieldProblem(field: string, value: Json): string | undefined {
  const type = USUAL_TYPES.get(field);
  return !type || type.read(value) === value ? undefined : typeMessage(field, value, type);
}

/** The usual field that an unknown one is a slip for. BIDS has real fields that differ only by a digit. */
export function intendedField(field: string): string | undefined {
  const isNear = (known: string): boolean =>
    distance(field.toLowerCase(), known.toLowerCase()) <= (known.length > 9 ? 2 : 0) &&
    !/\d/.test(field + known);
  return FIELD_TYPES.has(field) ? undefined : [...USUAL_TYPES.keys()].find(isNear);
}
