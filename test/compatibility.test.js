// fixtures/v1 is a move that release 1.0.0 was killed in the middle of. Every release must open and finish it.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { migrate } from './helpers/cli.js';
import { ROOT, tempFolder } from './helpers/folders.js';

const FROZEN = path.join(ROOT, 'fixtures/v1');
const JOURNAL = 'bids/.migrate/journal-0001-apply.jsonl';

const filesIn = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile())
    .sort();
const sha256Of = (file) => createHash('sha256').update(fs.readFileSync(file)).digest('hex');
const listing = (folder) =>
  filesIn(folder)
    .map((name) => `${sha256Of(path.join(folder, name))}  ${name}\n`)
    .join('');
const frozen = (name) => fs.readFileSync(path.join(FROZEN, name), 'utf8');

/** git keeps no times, and the journal knows a moved file by its time too. */
function thaw(fixture = FROZEN) {
  const folder = tempFolder();
  fs.cpSync(fixture, folder, { recursive: true });
  for (const name of filesIn(folder)) fs.utimesSync(path.join(folder, name), 1e9, 1e9);
  const run = (...args) => {
    const { status, stdout } = migrate(folder, [...args, '--json']);
    return { status, ...JSON.parse(stdout) };
  };
  return { folder, run };
}

test('the fixture has not been edited', () => {
  expect(createHash('sha256').update(listing(FROZEN)).digest('hex')).toBe(
    '95fb5708731625c8e2519898db9310ca4b208f141161b3989f5cbb89da0ae051',
  );
});

test('apply finishes it as that release would have, and undo then restores the archive', () => {
  const { folder, run } = thaw();
  expect(run('status')).toMatchObject({ status: 0, state: 'incomplete' });
  expect(run('apply', '--yes', '--no-checksums')).toMatchObject({ status: 0, findings: [] });
  expect(run('verify')).toMatchObject({ status: 0, findings: [], withoutChecksum: 10 });
  // What is compressed anew depends on the version of zlib, and so does its line in the manifest.
  const isStable = (line) => !/\.migrate|manifest|desc-brain_mask\.nii/.test(line);
  const lines = (text) => text.split('\n').filter(isStable);
  expect(lines(listing(path.join(folder, 'bids')))).toEqual(lines(frozen('finished.sha256')));
  expect(lines(fs.readFileSync(path.join(folder, 'bids/code/migrate/manifest.tsv'), 'utf8'))).toEqual(
    lines(frozen('manifest.tsv')),
  );
  expect(run('undo', '--yes')).toMatchObject({ status: 0, findings: [] });
  expect(listing(path.join(folder, 'archive'))).toBe(frozen('original.sha256'));
});

test('undo takes it back from where it stands, without its plan', () => {
  const { folder, run } = thaw();
  fs.rmSync(path.join(folder, 'migration.plan.jsonl'));
  expect(run('undo', 'bids', '--yes')).toMatchObject({ status: 0, findings: [] });
  expect(listing(path.join(folder, 'archive'))).toBe(frozen('original.sha256'));
});

test('its settings and mapping give every file the same place', () => {
  const { folder, run } = thaw();
  const places = () =>
    fs
      .readFileSync(path.join(folder, 'migration.plan.jsonl'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
      .filter(({ op }) => op && op !== 'finding')
      .map(({ op, source, target, fate }) => [op, source, target, fate].join())
      .sort();
  const before = places();
  expect(run('plan').status).toBe(0);
  expect(places()).toEqual(before);
});

test.each([
  ['mapping.yaml', 'version: 1', 'version: 2', 'plan'],
  ['migrate.yaml', 'version: 1', 'version: 2', 'plan'],
  ['migration.plan.jsonl', '"plan":1', '"plan":3', 'apply --yes'],
  [JOURNAL, '"journal":1', '"journal":3', 'apply --yes'],
  [JOURNAL, '"journal":1', '"journal":3', 'undo --yes'],
])('a newer %s is refused, and nothing changes', (file, old, newer, command) => {
  const { folder, run } = thaw();
  fs.writeFileSync(path.join(folder, file), frozen(file).replace(old, newer));
  const before = listing(folder);
  expect(run(...command.split(' '))).toMatchObject({ status: 1, findings: [{ code: 'newer-format' }] });
  expect(listing(folder)).toEqual(before);
});

describe.each([
  // The move of fixtures/v1, which release 1.0.0 has finished.
  ['v1-finished', 'c3e64d074ee7bd6695ee395efffec27f1928f38db2ad9df92dd35b7437d8bc23', 10],
  // Journals of version 2: a copy into a dataset that another tool began, then a move with exchanged IDs.
  ['v2', 'c56870d10820550fb83370576fa8355034bc9373d8e3cff30f5bca46512d17c7', 0],
])('fixtures/%s', (name, digest, withoutChecksum) => {
  const fixture = path.join(ROOT, 'fixtures', name);

  test('has not been edited', () => {
    expect(createHash('sha256').update(listing(fixture)).digest('hex')).toBe(digest);
  });

  test('verifies by its plan and by its manifest, and is undone', () => {
    const { folder, run } = thaw(fixture);
    expect(run('status')).toMatchObject({ status: 0, state: 'complete' });
    for (const command of [['verify'], ['verify', 'bids']])
      expect(run(...command)).toMatchObject({ status: 0, findings: [], withoutChecksum });
    expect(run('apply', '--yes', '--checksums')).toMatchObject({ status: 0, written: 0, findings: [] });
    expect(run('verify')).toMatchObject({ status: 0, withoutChecksum: 0 });
    expect(run('undo', '--yes', '--archive', 'archive')).toMatchObject({ status: 0, findings: [] });
    expect(listing(path.join(folder, 'archive'))).toBe(frozen('original.sha256'));
  });
});

describe('a finished output of release 1.0.0 that the lab has edited', () => {
  const table = (...rows) => ['participant_id source_id dx', ...rows, ''].join('\n').replaceAll(' ', '\t');
  function relabelled(ids) {
    const { folder, run } = thaw(path.join(ROOT, 'fixtures/v1-finished'));
    const sidecar = path.join(folder, 'bids/sub-01/ses-1/anat/sub-01_ses-1_T1w.json');
    fs.writeFileSync(sidecar, fs.readFileSync(sidecar, 'utf8').toUpperCase());
    fs.writeFileSync(path.join(folder, 'bids/participants.tsv'), table('sub-01 AB_1 HD', 'sub-02 AB_2 none'));
    fs.writeFileSync(path.join(folder, 'ids.csv'), `old,new\n${ids}\n`);
    run('plan');
    const { findings } = run('apply', '--yes');
    return {
      codes: findings.map(({ code }) => code),
      text: fs.readFileSync(path.join(folder, 'bids/participants.tsv'), 'utf8'),
      sidecar,
    };
  }

  test('keeps the edits when a subject gets a new label', () => {
    const { codes, text, sidecar } = relabelled('AB_1,A\nAB_2,02');
    expect([codes, text, fs.existsSync(sidecar)]).toEqual([
      ['edited-file'],
      'participant_id\tdx\nsub-A\tHD\nsub-02\tnone\n',
      true,
    ]);
  });

  test('is refused when two subjects exchange theirs', () => {
    expect(relabelled('AB_1,02\nAB_2,01').codes).toEqual(['edits-in-doubt', 'edits-in-doubt']);
  });
});

describe('fixtures/v2-plan, a plan of version 2 whose output keeps an earlier version', () => {
  const fixture = path.join(ROOT, 'fixtures/v2-plan');

  test('has not been edited', () => {
    expect(createHash('sha256').update(listing(fixture)).digest('hex')).toBe(
      '250be1250560315a4a3afa97b1355d95d4ec8aaedd1d75893ae2ed456bc6a174',
    );
  });

  test('verifies, and is undone but for that version', () => {
    const { run } = thaw(fixture);
    expect(run('verify')).toMatchObject({ status: 0, intact: 12, findings: [] });
    expect(run('apply')).toMatchObject({ status: 0, written: 0 });
    expect(run('undo', '--yes').findings).toMatchObject([
      { path: 'sourcedata/earlier-versions/1/A/notes.txt' },
    ]);
  });
});
