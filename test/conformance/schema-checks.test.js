import { FILE_RULES } from '../../src/bids/file-rules.ts';
import { CELL_TYPES, REQUIRED_COLUMNS } from '../../src/bids/tables.ts';
import { FAULTS, SOUND, withFault, LAB } from '../helpers/scans.js';
import { planned } from '../helpers/lab.js';
import { level, rulesIn, schema, selects } from '../helpers/schema.js';
import { withShared } from '../helpers/shared.js';

const UPPER_CASE = 'It compares M0Type with a value in lower case, which the field cannot have.';
const CITED = 'Citations are resolved against the plan, and what is not there is left out.';
const NOT_WRITTEN = 'It is about files that no rule can name.';
const GENERATED = 'The file is generated, or carried over as it is.';

/** Why a check that the schema calls an error has no fault of its own in FAULTS. */
const REASONS = {
  'asl.ASLM0TypeAbsentScan': UPPER_CASE,
  'asl.ASLM0TypeAbsentASLContext': UPPER_CASE,
  'asl.ASLM0TypeIncorrect': UPPER_CASE,
  'asl.ASLFlipAngleASLContextLength': 'The list and the table each have the length of the image.',
  'asl.ASLPostLabelingDelayASLContextLength': 'The list and the table each have the length of the image.',
  'asl.ASLLabelingDurationASLContextLength': 'The list and the table each have the length of the image.',
  'asl.ASLRepetitionTimePreparationASLContextLength':
    'The list and the table each have the length of the image.',
  'pet.PETFrameConsistency': 'Both lists have the length of the image.',
  'atlas.AtlasDescriptionRequired': GENERATED,
  'dataset.ParticipantIDMismatch': GENERATED,
  'dataset.SingleSourceAuthors': GENERATED,
  'general.DuplicateReadmes': GENERATED,
  'phenotype.PhenotypeSubjectsMissing': GENERATED,
  'general.DuplicateFiles': 'Two such files are a collision, which stops the plan.',
  'common_derivatives.DenInSidecar': 'One check serves res and den, and no volume has den.',
  'dataset.ScansTSVScans': CITED,
  'references.SubjectRelativeIntendedForString': CITED,
  'references.SubjectRelativeIntendedForArray': CITED,
  'references.Sources': CITED,
  'events.StimulusFileMissing': 'Not implemented: a stim_file column gives a warning that says so.',
  'eyetrack.EyetrackingStimulusPresentation': 'Not implemented.',
  'eyetrack.OnsetSourceConsistency': NOT_WRITTEN,
  'channels.RequiredCoordsystem': NOT_WRITTEN,
  'dataset.SamplesTSVMissing': NOT_WRITTEN,
  'references.DatasetRelativeIntendedForString': NOT_WRITTEN,
  'references.DatasetRelativeIntendedForArray': NOT_WRITTEN,
  'references.AssociatedEmptyRoomString': NOT_WRITTEN,
  'references.AssociatedEmptyRoomArray': NOT_WRITTEN,
};
const OTHER_MODALITIES = /^(eeg|emg|ieeg|meg|micr|motion|mrs|nirs)\./;

withShared('checks and columns against the BIDS schema', () => {
  test('every check that gives an error has a fault that the gate stops, or a reason', () => {
    const official = rulesIn(schema.rules.checks, 'checks')
      .filter(([name, { issue }]) => issue.level === 'error' && !OTHER_MODALITIES.test(name))
      .map(([name]) => name);
    expect([...Object.keys(FAULTS), ...Object.keys(REASONS)].sort()).toEqual(official.sort());
  });

  test.each(Object.entries(FAULTS))('%s', async (_, fault) => {
    const [source] = fault;
    const warnings = async (files) =>
      (await planned(files, LAB)).summary.findings.filter(
        ({ path, code }) => path === source && code !== 'likely-slip',
      );
    expect(await warnings(SOUND)).toEqual([]);
    expect(await warnings(withFault(fault))).not.toEqual([]);
  });

  test('every column that the schema requires, or gives a type, is known', () => {
    // These are checked as a table is read, or are free text.
    const elsewhere = ['onset', 'duration', 'acq_time', 'filename', 'stim_file'];
    const tables = FILE_RULES.filter(({ declared, extensions }) => !declared && extensions[0] === '.tsv');
    for (const { datatype, suffixes } of tables) {
      for (const suffix of suffixes) {
        const file = { name: { suffix, datatype, extension: '.tsv', entities: {} }, sidecar: {} };
        const columns = rulesIn(schema.rules.tabular_data, 'columns')
          .filter(([, { selectors }]) => selects(selectors, file))
          .flatMap(([, rule]) => Object.entries(rule.columns))
          .map(([key, rule]) => ({ ...schema.objects.columns[key], isRequired: level(rule) === 'required' }));
        const names = (test) => columns.filter(test).map(({ name }) => name);
        expect([suffix, REQUIRED_COLUMNS[suffix] ?? []]).toEqual([
          suffix,
          names(({ isRequired }) => isRequired),
        ]);
        expect([suffix, Object.keys(CELL_TYPES[suffix] ?? {}).sort()]).toEqual([
          suffix,
          names(
            (column) => (column.type !== 'string' || column.enum) && !elsewhere.includes(column.name),
          ).sort(),
        ]);
      }
    }
  });
});
