import fc from 'fast-check';
import { FIELD_TYPES } from '../../src/bids/fields/field-types.ts';
import { editSidecar, formatJson, parseExactly, parseSidecar } from '../../src/formats/text/json.ts';
import { parseXml } from '../../src/formats/text/xml.ts';
import { writeFiles } from '../helpers/folders.js';
import { image, migrated, series } from '../helpers/lab.js';

const parse = (text) => parseSidecar(Buffer.from(text));
const compact = (text) => text.replace(/\s/g, '');
const LONG = '"Clock":{"ns":[1551702896123456789,1e999,-1e-999,0.12345678901234567890123]}';

test('every number keeps its value on its way through a plan', () => {
  const set = JSON.parse(JSON.stringify(parse(`{${LONG}}`)));
  expect(compact(formatJson(editSidecar({}, { set })))).toBe(`{${LONG}}`);
});

test('ordinary JSON is read as JSON.parse reads it', () => {
  const property = fc.property(fc.json({ maxDepth: 4 }), (json) => {
    expect(parse(`{"a":${json}}`).a).toEqual(JSON.parse(json));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(parse('{"a":[2.50,1E3,0.0,100e-2]}').a).toEqual([2.5, 1000, 0, 1]);
});

test('a field that BIDS defines as a number is one for the checks, and exact for the writer', () => {
  const text = '{"EchoTime":0.029999999999999999}';
  expect(parse(text).EchoTime).toBe(0.03);
  expect(compact(formatJson(parseExactly(Buffer.from(text))))).toBe(text);
});

test('a long number in a field of text becomes text with every digit, and 1e999 is no time', () => {
  const fields = parse('{"DeviceSerialNumber":12345678901234567891,"RepetitionTime":1e999}');
  expect(FIELD_TYPES.get('DeviceSerialNumber').read(fields.DeviceSerialNumber)).toBe('12345678901234567891');
  expect(FIELD_TYPES.get('RepetitionTime').read(fields.RepetitionTime)).toBeUndefined();
});

test('__proto__ is a key like any other', () => {
  const text = '{"__proto__":{"a":1},"b":{"__proto__":2}}';
  expect(compact(formatJson(editSidecar(parse(text), { set: {} })))).toBe(text);
});

test('a key may be repeated only with the same value', () => {
  expect(parse('{"a":[1],"a":[1.0]}')).toEqual({ a: [1] });
  expect(() => parse('{"b":{"a":1,"a":2}}')).toThrow('the key "a" twice');
});

test('a text cannot pass for a number', () => {
  expect(() => parse('{"a":"\\u0000number:1"}')).toThrow('zero byte');
  const quoting = { '\0number:1': 'a"\0number:1' };
  expect(JSON.parse(formatJson(quoting))).toEqual(quoting);
});

test('a sidecar of countless values is refused', () => {
  expect(() => parse(`{"a":[${'0,'.repeat(2_000_000)}0]}`)).toThrow('more than 2,000,000 values');
});

test.each([']'.repeat(20_000), ''])('deep nesting is refused, closed or not (%#)', (closing) => {
  expect(() => parse(`{"a":${'['.repeat(20_000)}${closing}}`)).toThrow('more than 64 levels');
  const xml = `<atlas>${'<a>'.repeat(20_000)}${closing.replaceAll(']', '</a>')}</atlas>`;
  expect(() => parseXml(xml, 'atlas')).toThrow('more than 64 levels');
});

test("a rewritten sidecar, an inherited field and the lab's part of participants.json keep every digit", async () => {
  const rules = "[{ match: '{sub}/rest.nii.gz', to: task-rest_bold }, { match: '{sub}/t1.nii.gz', to: T1w }]";
  const lab = await migrated(
    { 'A/rest.nii.gz': series(5), 'A/rest.json': `{${LONG}}` },
    { 'lab.yaml': `version: 1\nrules: ${rules}` },
  );
  expect(compact(lab.text('sub-A/func/sub-A_task-rest_bold.json'))).toContain(LONG);

  writeFiles(lab.out, { 'participants.json': `{${LONG}}` });
  await lab.migrate();
  expect(compact(lab.text('participants.json'))).toContain(LONG);

  const inheriting = await migrated(
    {
      'dataset_description.json': { Name: 'Old', BIDSVersion: '1.0.0' },
      'T1w.json': `{${LONG}}`,
      'sub-A/anat/sub-A_T1w.nii.gz': image(),
    },
    {},
    { mappings: ['bids-legacy'] },
  );
  const sidecars = inheriting.operations.filter(({ target }) => /^(?!sourcedata).*T1w\.json$/.test(target));
  expect(compact(sidecars.map(({ target }) => inheriting.text(target)).join())).toContain(LONG);
});
