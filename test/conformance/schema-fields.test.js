import { mistypedValues, requiredFields } from '../../src/bids/fields/field-rules.ts';
import { FIELD_TYPES } from '../../src/bids/fields/field-types.ts';
import { FILE_RULES } from '../../src/bids/file-rules.ts';
import { fitsDefinition, level, probesFor, rulesIn, schema, selects } from '../helpers/schema.js';
import { withShared } from '../helpers/shared.js';

const sorted = (items) => [...new Set(items)].sort();

/** Between them, these make each selector that looks at a sidecar true and false. */
const SIDECARS = [
  {},
  { VolumeTiming: [0], LookLocker: true, MRAcquisitionType: '2D', PhysioType: 'eyetrack', PlasmaAvail: true },
  { ArterialSpinLabelingType: 'PASL', BolusCutOffFlag: true, ModeOfAdministration: 'bolus-infusion' },
  { ArterialSpinLabelingType: 'CASL', M0Type: 'Estimate', ReconFilterType: 'none', MetaboliteAvail: true },
  { ArterialSpinLabelingType: 'PCASL', ReconMethodParameterLabels: ['none'], EffectiveEchoSpacing: 0.001 },
];

/** Each standard file that we write, with the fewest and the most entities. */
function* files() {
  for (const rule of FILE_RULES.filter(({ declared }) => !declared)) {
    const [{ datatype, derivativeOnly: isDerivative }, [extension]] = [rule, rule.extensions];
    if (/\.(gii|jpg)$/.test(extension)) continue;
    for (const suffix of rule.suffixes)
      for (const keys of [rule.required, rule.entities])
        for (const [at, sidecar] of SIDECARS.entries()) {
          const entities = Object.fromEntries(keys.map((key) => [key, key === 'part' ? 'phase' : '1']));
          yield {
            name: { entities, suffix, extension, datatype },
            isDerivative,
            sidecar,
            isBesidePet: at === 1,
          };
        }
  }
}

withShared('sidecar fields against the BIDS schema', () => {
  const fieldsOf = (file) =>
    rulesIn(schema.rules.sidecars, 'fields')
      .filter(([, { selectors }]) => selects(selectors, file))
      .flatMap(([, { fields }]) => Object.entries(fields))
      .map(([key, rule]) => ({
        definition: schema.objects.metadata[key],
        isRequired: level(rule) === 'required',
      }));

  test('a field is required exactly where the schema requires it', () => {
    let count = 0;
    for (const file of files()) {
      const { suffix, datatype, extension } = file.name;
      const official = fieldsOf(file).flatMap(({ definition, isRequired }) =>
        isRequired ? definition.name : [],
      );
      const expected = [
        // RepetitionTime stands in for VolumeTiming. Units are asked of a phase image, not of a recording beside it.
        ...official.filter(
          (field) => field !== 'VolumeTiming' && (field !== 'Units' || extension !== '.tsv.gz'),
        ),
        // The schema has this among its checks.
        ...(suffix === 'epi' && !file.sidecar.EffectiveEchoSpacing ? ['TotalReadoutTime'] : []),
      ];
      expect([datatype, suffix, sorted(requiredFields(file))]).toEqual([datatype, suffix, sorted(expected)]);
      count += official.length;
    }
    expect(count).toBeGreaterThan(3000);
  });

  test('every field that the schema types in a file is checked there, with that type', () => {
    const [definitions, unchecked] = [new Set(), new Set()];
    for (const file of files()) {
      for (const { definition } of fieldsOf(file)) {
        definitions.add(definition);
        const isChecked =
          mistypedValues({ ...file, sidecar: { ...file.sidecar, [definition.name]: null } }).length > 0;
        if (!isChecked) unchecked.add(`${definition.name} of ${file.name.suffix}`);
      }
    }
    expect([...unchecked]).toEqual(['Units of physio', 'Units of stim']);
    expect(definitions.size).toBeGreaterThan(200);
    // A field map's one EchoTime is a check of its own.
    definitions.delete(schema.objects.metadata.EchoTime__fmap);
    for (const definition of definitions) {
      const { read } = FIELD_TYPES.get(definition.name);
      const wrong = probesFor(definition).filter((value) => {
        const meant = read(value);
        const isMendedWell = meant === undefined || fitsDefinition(meant, definition);
        return (meant === value) !== fitsDefinition(value, definition) || !isMendedWell;
      });
      expect([definition.name, wrong]).toEqual([definition.name, []]);
    }
  });
});
