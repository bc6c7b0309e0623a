import fs from 'node:fs';
import path from 'node:path';
import { loadMapping } from '../../src/mapping/load/load.ts';
import { mappingJsonSchema } from '../../src/mapping/schema.ts';
import { ROOT, tempFolder, writeFiles } from '../helpers/folders.js';
import { refusalOf } from '../helpers/lab.js';

const load = (text, others = {}) =>
  loadMapping([path.join(writeFiles(tempFolder(), { 'lab.yaml': text, ...others }), 'lab.yaml')]);
const mistakes = async (text, others) =>
  (await refusalOf(() => load(text, others))).map(
    ({ path: place, message }) => `${path.basename(place)} ${message}`,
  );
const rule = (...lines) => `version: 1\ndatasets: { d: {} }\nrules:\n  - ${lines.join('\n    ')}\n`;
const MATCH = "match: '{sub}/x.nii.gz'";

test.each([
  [rule(MATCH, 'too: T1w'), /^lab.yaml:5:5 Unknown key "too". Did you mean "to"\?/],
  [rule('mathc: a', 'to: T1w'), /^lab.yaml:4:5 .*Did you mean "match"\?/],
  ['version: 1\nrule: []', /^lab.yaml:2:1 .*Did you mean "rules"\?/],
  [rule(MATCH, 'to: T1'), /^lab.yaml:5:9 "T1" is not a BIDS suffix.*"T1w"/],
  [rule(MATCH, 'dataset: d', 'to: seg-a_mask'), /^lab.yaml:6:9 BIDS does not allow seg on mask/],
  [rule(MATCH, 'to: dsec-a_T1w'), /^lab.yaml:5:9 "dsec" is not a BIDS entity. Did you mean "desc"\?/],
  [rule(MATCH, 'to: acq-a-b_T1w'), /^lab.yaml:5:9 acq may hold only/],
  [rule(MATCH, 'to: acq-a'), /must end with a suffix/],
  [rule(MATCH, 'to: acq-{sbu}_T1w'), /does not capture {sbu}. Did you mean "sub"\?/],
  [rule('match: x.nii.gz', 'to: T1w'), /needs a subject/],
  [rule("match: '{sub}[_{task}].nii.gz'", 'to: bold'), /needs the entity task/],
  [rule("match: '{sub}_{kind:T1w|T3w}.nii.gz'", "to: '{kind}'"), /"T3w" is not a BIDS suffix/],
  [rule("match: '{sub}_{mod}.nii.gz'", 'to: T1w'), /{mod} carries over/],
  [rule("match: '{sub}.mgz'", 'to: T1w'), /not .mgz/],
  [rule(MATCH, 'to: T1w', 'keep: both'), /^lab.yaml:6:11 A rule needs exactly one of/],
  [rule(MATCH, 'skip: false'), /takes a reason/],
  [rule(MATCH, 'to: T1w', 'dataset: e'), /^lab.yaml:6:14 No dataset is named "e"/],
  [
    rule(MATCH, 'to: T1w', 'sidecar: { Sources: { file: nope } }'),
    /^lab.yaml:6:\d+ No rule has the id "nope"/,
  ],
  [rule(MATCH, 'to: T1w', 'sidecar: { Sources: { fiel: a } }'), /Did you mean "file"\?/],
  [rule(MATCH, 'to: T1w', 'sidecar: { SkullStripped: no }'), /SkullStripped must be true or false/],
  [rule('match: {sub}_T1.nii', 'to: T1w'), /^lab.yaml:4:\d+ .*Put quotes/],
  [rule(MATCH, 'to: {kind}'), /^lab.yaml:5:9 .*Put quotes/],
  [rule('match: *.nii', 'keep: x'), /^lab.yaml:4:\d+ .*Put quotes/],
  [rule('match: a', 'path: ../outside'), /without "." or ".."/],
  [rule('match: a', 'path: /etc/a'), /relative path/],
  [rule('match: a', 'path: code/migrate/manifest.tsv'), /reserved/],
  [
    'version: 1\ndatasets: { d: { path: derivatives/../.. } }',
    /^lab.yaml:2:24 A dataset lies in .* derivatives/,
  ],
  ['version: 1\ninclude: [iowaa]', /^lab.yaml:2:11 .*Did you mean "iowa"\?/],
  ['version: 1\ninclude: [./lab.yaml]', /including itself/],
  ['version: 1\ninclude: [gone.yaml]', /^lab.yaml:2:11 Cannot read .*does not exist/],
  ['version: 1\nspaces: { mni: MNI152Nlin6Asym }', /spells this template MNI152NLin6Asym/],
  ['rules: []', /needs the line "version: 1"/],
  ['version: 2\nnovel: true', /version 2; this release reads version 1/],
  ['version: 1\nrules:\n\t- match: a', /Indent with spaces/],
])('a mistake is reported at its line: %#', async (text, expected) => {
  expect((await mistakes(text))[0]).toMatch(expected);
});

test('every faulty rule is reported at once', async () => {
  expect(await mistakes(`${rule(MATCH, 'to: T1')}  - { match: b }\n`)).toHaveLength(2);
});

test('labels stay as they were typed, and numbers in a sidecar are numbers', () => {
  const [{ values, action }] = load(
    rule(
      "match: '{sub}_{n}.nii'",
      'to: T1w',
      'values: { n: { 007: 1e3, 7: true } }',
      'entities: { run: 01 }',
      'sidecar: { EchoTime: 5e-3, Site: 007 }',
    ),
  ).rules;
  expect(values).toEqual({ n: { '007': '1e3', 7: 'true' } });
  expect(action.entities).toEqual({ run: '01' });
  expect([action.sidecar.EchoTime.value, action.sidecar.Site.value]).toEqual([0.005, '007']);
});

test('a file comes before all that it includes, even where two include the same', () => {
  const part = (id, include) =>
    `version: 1\n${include ? `include: [${include}]\n` : ''}rules: [{ id: ${id}, match: ${id}, keep: x }]`;
  const mapping = load(part('lab', 'a.yaml, b.yaml'), {
    'a.yaml': part('a', 'c.yaml'),
    'b.yaml': part('b', 'c.yaml'),
    'c.yaml': part('c'),
  });
  expect(mapping.rules.map(({ name }) => name)).toEqual(['lab', 'a', 'b', 'c']);
});

test.each([
  ['UTF-16', Buffer.from('\ufeffversion: 1\r\nabout: { Name: Étude }\r\n', 'utf16le')],
  ['Windows-1252 with CR', Buffer.from('version: 1\rabout:\r  Name: Étude\r', 'latin1')],
  ['UTF-8 with a byte-order mark', '\ufeffversion: 1\nabout: { Name: Étude }'],
])('a mapping may be saved as %s', (_, content) => {
  expect(load(content).about.Name).toBe('Étude');
});

describe('limits', () => {
  test('aliases that multiply', async () => {
    const levels = Array.from(
      { length: 12 },
      (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`).join(', ')}]`,
    );
    expect((await mistakes(`version: 1\na0: &a0 [x]\n${levels.join('\n')}`))[0]).toContain(
      'aliases expanded',
    );
  });

  test('an alias to itself', async () => {
    expect((await mistakes('version: 1\nrules: &r [{ rules: *r }]'))[0]).toContain('aliases expanded');
  });

  test('size', async () => {
    expect((await mistakes(`version: 1\n${'#'.repeat(5_000_000)}`))[0]).toContain('at most');
  });

  test('includes', async () => {
    const chain = Object.fromEntries(
      Array.from({ length: 300 }, (_, n) => [`${n}.yaml`, `version: 1\ninclude: [${n + 1}.yaml]`]),
    );
    expect((await mistakes('version: 1\ninclude: [0.yaml]', chain))[0]).toContain('200 files at most');
  });

  test('groups that multiply patterns', async () => {
    const nested = (depth) =>
      depth ? `{ under: [a, b, c, d], rules: [${nested(depth - 1)}] }` : '{ match: x, keep: y }';
    expect((await mistakes(`version: 1\nrules: [${nested(20)}]`))[0]).toContain('256 patterns at most');
  });
});

test('the JSON Schema for editors is up to date (npm run schema)', () => {
  expect(JSON.parse(fs.readFileSync(path.join(ROOT, 'mappings/schema.json'), 'utf8'))).toEqual(
    mappingJsonSchema(),
  );
});
