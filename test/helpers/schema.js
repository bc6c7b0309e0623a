import fs from 'node:fs';
import path from 'node:path';
import { BIDS_VERSION } from '../../src/bids/standard.ts';
import { SHARED } from './shared.js';

const file = path.join(SHARED, `data/bids-schema-${BIDS_VERSION}.json`);

/** The official schema, where the reference folder is there. */
export const schema = fs.existsSync(file) ? JSON.parse(fs.readFileSync(file, 'utf8')) : undefined;

export const level = (rule) => rule.level ?? rule;

/** The rules below a node, by their dotted names. `key` is what every such rule has. */
export function rulesIn(node, key, name = '') {
  if (Array.isArray(node.selectors) && key in node) return [[name, node]];
  return Object.entries(node).flatMap(([step, child]) =>
    rulesIn(child, key, name ? `${name}.${step}` : step),
  );
}

const keyOf = (entity) => schema.objects.entities[entity].name;
const compiled = new Map();

/** Whether all the selectors hold for a file. They are close enough to JavaScript to be run as such. */
export function selects(selectors, { name, isDerivative, sidecar, isBesidePet }) {
  const { suffix, datatype, extension } = name;
  const entities = { ...name.entities };
  for (const entity of schema.rules.entities)
    if (keyOf(entity) in entities) entities[entity] = entities[keyOf(entity)];
  const context = {
    ...{ schema, suffix, datatype, extension, entities, sidecar },
    modality: { pet: 'pet', beh: 'beh' }[datatype] ?? 'mri',
    dataset: {
      dataset_description: { DatasetType: isDerivative ? 'derivative' : 'raw' },
      modalities: isBesidePet ? ['mri', 'pet'] : ['mri'],
      datatypes: ['fmap', 'meg'],
    },
    intersects: (a, b) => [a].flat().some((item) => b.includes(item)),
    match: (text, pattern) => new RegExp(pattern).test(text),
    type: (value) => (value == null ? 'null' : Array.isArray(value) ? 'array' : typeof value),
  };
  return selectors.every((selector) => {
    if (!compiled.has(selector))
      compiled.set(
        selector,
        new Function(...Object.keys(context), `try { return (${selector}) } catch { return false }`),
      );
    return compiled.get(selector)(...Object.values(context));
  });
}

/** Formats that say where a path starts are left out: citations are resolved, not matched. */
const CHECKED_FORMATS = ['time', 'date', 'rrid'];

/** JSON Schema, as far as the definitions of fields use it. */
export function fitsDefinition(value, definition) {
  const { anyOf, type, items = {}, properties = {}, additionalProperties = {}, format } = definition;
  const { minimum = -Infinity, exclusiveMinimum = -Infinity, maximum = Infinity } = definition;
  const { minItems = 0, maxItems = Infinity } = definition;
  if (anyOf) return anyOf.some((each) => fitsDefinition(value, each));
  if (definition.enum) return definition.enum.includes(value);
  if (type === 'number' || type === 'integer')
    return (
      (type === 'number' ? Number.isFinite(value) : Number.isInteger(value)) &&
      value >= minimum &&
      value > exclusiveMinimum &&
      value <= maximum
    );
  if (type === 'array')
    return (
      Array.isArray(value) &&
      value.length >= minItems &&
      value.length <= maxItems &&
      value.every((each) => fitsDefinition(each, items))
    );
  if (type === 'object')
    return (
      value?.constructor === Object &&
      Object.entries(value).every(([key, each]) =>
        fitsDefinition(each, properties[key] ?? additionalProperties),
      )
    );
  if (type === 'string' && typeof value === 'string' && CHECKED_FORMATS.includes(format))
    return new RegExp(`^${schema.objects.formats[format].pattern}`).test(value);
  return type === undefined || typeof value === type;
}

/** Values on both sides of every limit that a definition has. */
export function probesFor(definition) {
  const { anyOf = [], items, properties = {} } = definition;
  const scalars = [null, true, false, -1, 0, 0.5, 1, 101, 361, 'text', '2', 'n/a', '13:04:00', '2014-01-31'];
  const own = [...scalars, ...(definition.enum ?? [])];
  const listed = items ? probesFor(items) : own;
  return [
    ...own,
    ...[[], {}, { a: 'text' }, { a: 1 }, { a: [1, 2, 3] }],
    ...listed.flatMap((value) => [1, 2, 3, 4].map((length) => Array(length).fill(value))),
    ...anyOf.flatMap(probesFor),
    ...Object.entries(properties).flatMap(([key, each]) =>
      probesFor(each).map((value) => ({ [key]: value })),
    ),
  ];
}
