import fs from 'node:fs';
import path from 'node:path';
import { DRAFT_ENTITIES, ENTITY_CHOICES, ENTITY_ORDER, INDEX_ENTITIES } from '../../src/bids/entities.ts';
import { FILE_RULES } from '../../src/bids/file-rules.ts';
import { requiredFields } from '../../src/bids/metadata.ts';
import { BIDS_VERSION, MASK_TYPES, STANDARD_LABELS, STANDARD_TEMPLATES } from '../../src/bids/standard.ts';
import { SHARED, withShared } from '../helpers/shared.js';

const level = (rule) => rule.level ?? rule;
const sorted = (items) => [...new Set(items)].sort();

withShared('against the BIDS schema', () => {
  let schema;
  beforeAll(
    () =>
      (schema = JSON.parse(
        fs.readFileSync(path.join(SHARED, `data/bids-schema-${BIDS_VERSION}.json`), 'utf8'),
      )),
  );
  const officialRules = (family) => Object.values(schema.rules.files[family]).flatMap(Object.values);
  const keyOf = (entity) => schema.objects.entities[entity].name;
  const shapeOf = ({ entities, extensions }) => ({
    entities: sorted(Object.keys(entities).map(keyOf)),
    // A derivative may leave out sub, for a template; this tool writes only subjects' files.
    required: sorted([
      'sub',
      ...Object.keys(entities)
        .filter((entity) => level(entities[entity]) === 'required')
        .map(keyOf),
    ]),
    extensions: sorted(extensions),
  });

  test('entities: order, formats and choices', () => {
    const entities = schema.rules.entities.map((entity) => schema.objects.entities[entity]);
    expect(ENTITY_ORDER.filter((key) => !DRAFT_ENTITIES.includes(key))).toEqual(
      entities.map(({ name }) => name),
    );
    expect(INDEX_ENTITIES).toEqual(
      entities.filter(({ format }) => format === 'index').map(({ name }) => name),
    );
    expect(ENTITY_CHOICES).toEqual(
      Object.fromEntries(
        entities.filter((entity) => entity.enum).map((entity) => [entity.name, entity.enum]),
      ),
    );
  });

  test('templates, mask types and standard labels', () => {
    expect(STANDARD_TEMPLATES).toEqual(schema.objects.enums._StandardTemplateCoordSys.enum);
    expect(MASK_TYPES).toEqual(schema.objects.metadata.Type.enum);
    const chapter = fs.readFileSync(
      path.join(SHARED, 'reference/bids-imaging-derivatives-current.md'),
      'utf8',
    );
    expect([...STANDARD_LABELS.entries()]).toEqual(
      [...chapter.matchAll(/^\| (\d+) +\|[^|]+\| (\w+)/gm)].map(([, index, label]) => [Number(index), label]),
    );
  });

  test('each file rule is one of the schema, and no draft suffix is', () => {
    for (const { datatype, suffixes, entities, required, extensions, derivativeOnly, draft } of FILE_RULES) {
      const official = [
        ...officialRules(derivativeOnly ? 'deriv' : 'raw'),
        schema.rules.files.common.tables.scans,
      ];
      for (const suffix of suffixes) {
        const shapes = official
          .filter(
            (rule) => rule.suffixes.includes(suffix) && (rule.datatypes ?? [undefined]).includes(datatype),
          )
          .map(shapeOf);
        const ours = {
          suffix,
          entities: sorted(entities),
          required: sorted(required),
          extensions: sorted(extensions),
        };
        if (draft) expect(shapes.filter((shape) => shape.extensions.includes(extensions[0]))).toEqual([]);
        else expect(shapes.map((shape) => ({ suffix, ...shape }))).toContainEqual(ours);
      }
    }
  });

  test('every anatomical, functional, diffusion and field-map image is known, but for m0scan and noRF', () => {
    const known = FILE_RULES.flatMap(({ datatype, suffixes }) =>
      suffixes.map((suffix) => `${datatype}/${suffix}`),
    );
    const official = [...officialRules('raw'), ...officialRules('deriv')]
      .filter(
        ({ extensions, datatypes }) =>
          extensions.includes('.nii.gz') && ['anat', 'func', 'dwi', 'fmap'].includes(datatypes[0]),
      )
      .flatMap(({ datatypes, suffixes }) => suffixes.map((suffix) => `${datatypes[0]}/${suffix}`));
    expect(sorted(official.filter((name) => !known.includes(name)))).toEqual(['fmap/m0scan', 'func/noRF']);
  });

  test('every field that the schema requires of an image is required', () => {
    const groups = (node) => (node.fields ? [node] : Object.values(node).flatMap(groups));
    // The schema's selectors are close enough to JavaScript to be run as such.
    const applies = (selector, context) =>
      new Function(...Object.keys(context), `try { return ${selector} } catch { return false }`)(
        ...Object.values(context),
      );
    const helpers = {
      schema,
      intersects: (a, b) => a?.some((item) => b.includes(item)),
      match: (text, pattern) => new RegExp(pattern).test(text),
      type: (value) => (value == null ? 'null' : typeof value),
    };
    const longName = Object.fromEntries(schema.rules.entities.map((entity) => [keyOf(entity), entity]));
    let checked = 0;
    for (const rule of FILE_RULES.filter(
      ({ draft, extensions }) => !draft && extensions.includes('.nii.gz'),
    )) {
      for (const [suffix, keys] of rule.suffixes.flatMap((each) => [
        [each, rule.required],
        [each, rule.entities],
      ])) {
        const entities = Object.fromEntries(keys.map((key) => [key, key === 'part' ? 'phase' : '1']));
        const context = {
          ...helpers,
          ...{ suffix, datatype: rule.datatype, modality: 'mri', extension: '.nii.gz', sidecar: {} },
          entities: { ...entities, ...Object.fromEntries(keys.map((key) => [longName[key], entities[key]])) },
          dataset: { dataset_description: { DatasetType: rule.derivativeOnly ? 'derivative' : 'raw' } },
        };
        const official = groups(schema.rules.sidecars)
          .filter(({ selectors }) => selectors.every((selector) => applies(selector, context)))
          .flatMap(({ fields }) => Object.keys(fields).filter((field) => level(fields[field]) === 'required'))
          .map((field) => schema.objects.metadata[field].name);
        // RepetitionTime stands in for VolumeTiming; a separate check of the schema asks an epi for its readout.
        const expected = [
          ...official.filter((field) => field !== 'VolumeTiming'),
          ...(suffix === 'epi' ? ['TotalReadoutTime'] : []),
        ];
        expect([
          suffix,
          sorted(requiredFields({ entities, suffix, extension: '.nii.gz' }, rule.derivativeOnly)),
        ]).toEqual([suffix, sorted(expected)]);
        checked += official.length;
      }
    }
    expect(checked).toBeGreaterThan(300);
  });
});
