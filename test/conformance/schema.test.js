import fs from 'node:fs';
import path from 'node:path';
import { DATATYPES } from '../../src/bids/declared.ts';
import { DRAFT_ENTITIES, ENTITY_CHOICES, ENTITY_ORDER, INDEX_ENTITIES } from '../../src/bids/entities.ts';
import { FILE_RULES } from '../../src/bids/file-rules.ts';
import { MASK_TYPES, STANDARD_LABELS, STANDARD_TEMPLATES } from '../../src/bids/standard.ts';
import { level, schema } from '../helpers/schema.js';
import { SHARED, withShared } from '../helpers/shared.js';

const sorted = (items) => [...new Set(items)].sort();

withShared('against the BIDS schema', () => {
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
    for (const {
      datatype,
      suffixes,
      entities,
      required,
      extensions,
      derivativeOnly,
      declared,
    } of FILE_RULES) {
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
        if (declared) expect(shapes.filter((shape) => shape.extensions.includes(extensions[0]))).toEqual([]);
        else expect(shapes.map((shape) => ({ suffix, ...shape }))).toContainEqual(ours);
      }
    }
  });

  test('every file that the schema allows in the folders that we write has a rule, or a reason', () => {
    const key = (datatype, suffix) => `${datatype}/${suffix}`;
    const lacking = (family) => {
      const ours = FILE_RULES.filter(
        ({ derivativeOnly, declared }) => !declared && derivativeOnly === (family === 'deriv'),
      );
      const known = ours.flatMap(({ datatype, suffixes }) => suffixes.map((suffix) => key(datatype, suffix)));
      const official = officialRules(family).flatMap(({ datatypes = [], suffixes }) =>
        datatypes
          .filter((each) => DATATYPES.includes(each))
          .flatMap((each) => suffixes.map((suffix) => key(each, suffix))),
      );
      return sorted(official.filter((name) => !known.includes(name)));
    };
    // Their onsets refer to a column of another recording, which the gate does not see.
    expect(lacking('raw')).toEqual(
      ['anat', 'beh', 'dwi', 'func', 'perf', 'pet'].map((each) => key(each, 'physioevents')),
    );
    // In a derivative these are written under their raw rules, which lack only desc and space.
    expect(lacking('deriv')).toEqual(['beh/beh', 'beh/events', 'pet/blood']);
  });
});
