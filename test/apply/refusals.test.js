import fs from 'node:fs';
import path from 'node:path';
import { realDisk } from '../../src/apply/disk/disk.ts';
import { migrate } from '../helpers/cli.js';
import { Link, snapshot, tempFolder, writeFiles } from '../helpers/folders.js';
import { codesOf, migrated, planned, refusalOf } from '../helpers/lab.js';
import { study } from '../helpers/study.js';

const FILES = Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`summary/${name}`, name]));

test('every obstacle is listed before anything is written', async () => {
  const lab = await planned(FILES, {}, { mode: 'move' });
  fs.rmSync(path.join(lab.archive, 'summary/a'));
  lab.add({ 'summary/b': 'B' });
  writeFiles(lab.out, { 'sourcedata/summary/c': 'foreign', README: 'theirs' });
  const before = snapshot(lab.folder, { without: /^$/ });
  const findings = await refusalOf(lab.apply({ disk: { ...realDisk, freeBytes: async () => 10 } }));
  expect(findings.map(({ code, path: file }) => `${code} ${path.basename(file)}`)).toEqual([
    'no-space bids',
    'stale-source a',
    'stale-source b',
    'target-exists README',
    'target-exists c',
  ]);
  expect(snapshot(lab.folder, { without: /^$/ })).toEqual(before);
});

test('a refused first run leaves no output folder', async () => {
  const lab = await planned(FILES);
  lab.add({ 'summary/b': 'B' });
  await refusalOf(lab.apply());
  expect(lab.has('')).toBe(false);
});

test('missing permissions are listed together', async () => {
  const lab = await planned({ ...FILES, 'deriv/log/e': 'e' }, {}, { mode: 'move' });
  fs.mkdirSync(lab.out);
  const locked = [
    [path.join(lab.archive, 'deriv/log/e'), 0],
    [path.join(lab.archive, 'summary'), 0o555],
    [lab.out, 0o555],
  ];
  for (const [file, mode] of locked) fs.chmodSync(file, mode);
  const { status, stdout } = migrate(lab.folder, ['apply', '--yes', '--json'], { asUser: true });
  for (const [file] of locked) fs.chmodSync(file, 0o755);
  expect(status).toBe(1);
  expect(JSON.parse(stdout).findings.map(({ code, path: file }) => `${code} ${file}`)).toEqual([
    'no-permission archive/summary',
    'no-permission bids',
    'no-permission deriv/log/e',
  ]);
});

describe('nothing is written or taken outside', () => {
  test.each([
    ['a linked folder', 'sourcedata', '', 'unsafe-path'],
    ['a dangling link at a target', 'sourcedata/summary/a', 'new', 'target-exists'],
    ['a linked state folder', '.migrate', '', 'unsafe-path'],
  ])('%s in the output', async (_, link, inside, code) => {
    const [lab, outside] = [await planned(FILES), tempFolder()];
    writeFiles(lab.out, { [link]: new Link(path.join(outside, inside)) });
    expect(codesOf(await refusalOf(lab.apply()))).toEqual([code]);
    expect(fs.readdirSync(outside)).toEqual([]);
  });

  test('a source folder that has become a link', async () => {
    const lab = await planned(FILES, {}, { mode: 'move' });
    fs.renameSync(path.join(lab.archive, 'summary'), lab.path('outside'));
    lab.add({ summary: new Link('../outside') });
    expect(codesOf(await refusalOf(lab.apply()))).toEqual(Array(4).fill('stale-source'));
    expect(fs.readdirSync(lab.path('outside'))).toHaveLength(4);
  });

  test.each([
    ['"target":"sourcedata/summary/a"', '"target":"../evil"', 'stays in the output'],
    ['"target":"README"', '"target":"/tmp/evil"', 'stays in the output'],
    ['"target":"README"', '"target":".migrate/journal-0001.jsonl"', 'must not lie in .migrate'],
    ['"source":"summary/a"', '"source":"summary/../../secret"', 'stays in the archive'],
    ['"target":"sourcedata/summary/a"', '"target":"sourcedata/summary/b"', 'twice'],
    [/[^\n]+\n$/, '', 'lines after the first'],
    [/.{9}\n$/, '', 'not JSON'],
    ['{"plan":2', '{"plan":3', 'version 3'],
  ])('a plan with %s changed to %j', async (old, replacement, cause) => {
    const lab = await planned(FILES);
    fs.writeFileSync(lab.planFile, fs.readFileSync(lab.planFile, 'utf8').replace(old, replacement));
    expect((await refusalOf(lab.apply()))[0].message).toContain(cause);
    expect(lab.has('')).toBe(false);
  });
});

test('a plan that git has given CRLF endings is read', async () => {
  const lab = await planned(FILES);
  fs.writeFileSync(lab.planFile, fs.readFileSync(lab.planFile, 'utf8').replaceAll('\n', '\r\n'));
  await lab.apply();
  expect(lab.text('sourcedata/summary/a')).toBe('a');
});

test.each([
  ['damaged', (text) => text.replace('"intent"', '"intend"'), 'bad-journal'],
  ['newer', (text) => text.replace('{"journal":2', '{"journal":3'), 'newer-format'],
])('a %s journal stops apply and undo', async (_, change, code) => {
  const lab = await migrated(FILES);
  const journal = path.join(lab.out, '.migrate/journal-0001-apply.jsonl');
  fs.writeFileSync(journal, change(fs.readFileSync(journal, 'utf8')));
  expect([codesOf(await refusalOf(lab.apply())), codesOf(await refusalOf(lab.undo()))]).toEqual([
    [code],
    [code],
  ]);
});

test("an output does not take a second archive's files", async () => {
  const lab = await migrated(FILES, {}, { mode: 'move' });
  await lab.plan({ archive: writeFiles(lab.path('second'), { 'summary/z': 'z' }) });
  expect([codesOf(await refusalOf(lab.apply())), codesOf(await refusalOf(lab.undo()))]).toEqual([
    ['other-migration'],
    ['other-migration'],
  ]);
});

test('a plan with a line that is nested very deeply is refused', async () => {
  const lab = await study().plan();
  const deep = `{"op":"write","target":"a.json","json":{"a":${'['.repeat(20_000)}${']'.repeat(20_000)}}}\n`;
  fs.appendFileSync(lab.planFile, deep);
  expect(await refusalOf(lab.apply())).toMatchObject([
    { code: 'bad-plan', message: expect.stringContaining('nested') },
  ]);
});
