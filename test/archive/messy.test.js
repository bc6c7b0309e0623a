import fs from 'node:fs';
import path from 'node:path';
import { migrate, succeed } from '../helpers/cli.js';
import { Link, snapshot, writeFiles } from '../helpers/folders.js';
import { image, Lab, migrated, planned, session } from '../helpers/lab.js';

const s = session();
const listed = (findings) => findings.map(({ code, path: file }) => `${code} ${file}`);

test('system files are skipped and counted, and do not change the plan', async () => {
  const lab = await planned({ 'summary/a': 'a' });
  const before = fs.readFileSync(lab.planFile, 'utf8');
  const litter = [
    '.DS_Store',
    'summary/._a',
    'summary/Thumbs.db',
    '__MACOSX/summary/._a',
    '.git/HEAD',
    '.git/objects/x',
  ];
  lab.add(Object.fromEntries(litter.map((name) => [name, 'x'])));
  await lab.plan();
  expect(lab.summary.counts).toEqual({ mapped: 0, kept: 1, skipped: 6, unmatched: 0 });
  expect(fs.readFileSync(lab.planFile, 'utf8')).toBe(before);
});

test.each(['copy', 'move', 'symlink'])('awkward names survive %s and undo', async (mode) => {
  const names = [
    'a b',
    `it's "x"`,
    'é',
    'e\u0301x',
    'a\tb',
    'line\nbreak/in\nside',
    '[*?]{a,b}(!)',
    'back\\slash',
    '.hidden/.dot',
    '-rf',
    '$HOME',
    '%41',
    ' ',
    'x\u2028y',
    '__proto__',
  ];
  const lab = new Lab(Object.fromEntries(names.map((name) => [`summary/${name}`, name])));
  const latin1 = Buffer.from(path.join(lab.archive, 'summary/M\xfcller'), 'latin1');
  fs.mkdirSync(latin1);
  fs.writeFileSync(Buffer.concat([latin1, Buffer.from('/\xff\xfe', 'latin1')]), 'bytes');
  const before = snapshot(lab.archive);
  await lab.migrate({ mode });
  expect([lab.summary.counts.kept, lab.findings('name-not-utf8').length]).toEqual([names.length + 1, 1]);
  expect(Object.keys(snapshot(path.join(lab.out, 'sourcedata')))).toEqual(Object.keys(before));
  expect(names.map((name) => lab.text(`sourcedata/summary/${name}`))).toEqual(names);
  expect([(await lab.verify()).findings, (await lab.undo()).findings]).toEqual([[], []]);
  expect([snapshot(lab.archive), lab.has('')]).toEqual([before, false]);
});

test('an unreadable folder is an error unless a rule skips it; an unreadable file is a warning', () => {
  const lab = new Lab({
    'summary/secret/a': 'a',
    'summary/b': 'b',
    'summary/c': 'c',
    'deriv/baw/x_CACHE/a': 'a',
  });
  const locked = ['summary/secret', 'summary/b', 'deriv/baw/x_CACHE'].map((name) =>
    path.join(lab.archive, name),
  );
  for (const file of locked) fs.chmodSync(file, 0);
  const { status, stdout } = migrate(lab.folder, ['plan', 'archive', '--out', 'bids', '--json'], {
    asUser: true,
  });
  for (const file of locked) fs.chmodSync(file, 0o755);
  expect([status, listed(JSON.parse(stdout).findings)]).toEqual([
    1,
    ['nothing-to-migrate .', 'unreadable-file summary/b', 'unreadable-folder summary/secret'],
  ]);
});

describe('links', () => {
  test.each(['move', 'hardlink'])(
    "%s matches a link's name, copies its content, and takes nothing from outside",
    async (mode) => {
      const lab = new Lab({
        [s.native('T1w_pre-01-dn.nii.gz')]: new Link('../../../../outside/image'),
        'deriv/log': new Link('../../outside/logs'),
        'summary/latest': new Link('real'),
        'summary/real': 'table',
      });
      writeFiles(lab.path('outside'), { image: image(), 'logs/a.log': 'log' });
      const before = [snapshot(lab.archive), snapshot(lab.path('outside'))];
      await lab.migrate({ mode });
      expect([snapshot(lab.archive), snapshot(lab.path('outside'))]).toEqual(before);
      const stats = fs.lstatSync(path.join(lab.out, s.derived('iowa', 'desc-dn_T1w.nii.gz')));
      expect([stats.isFile(), stats.nlink]).toEqual([true, 1]);
      expect(['deriv/log/a.log', 'summary/latest'].map((name) => lab.text(`sourcedata/${name}`))).toEqual([
        'log',
        'table',
      ]);
    },
  );

  test('dangling links, loops and pipes are reported and counted', async () => {
    const lab = new Lab({
      'summary/dangling': new Link('nowhere'),
      'summary/self': new Link('self'),
      'summary/up': new Link('..'),
      'summary/x/to-y': new Link('../y'),
      'summary/y/to-x': new Link('../x'),
      'summary/fine': 'x',
    });
    succeed('mkfifo', [path.join(lab.archive, 'summary/pipe')]);
    await lab.migrate();
    expect(listed(lab.summary.findings)).toEqual([
      'broken-link summary/dangling',
      ...['self', 'up', 'x/to-y/to-x', 'y/to-x/to-y'].map((name) => `link-loop summary/${name}`),
      'nothing-to-migrate .',
      'special-file summary/pipe',
    ]);
    expect(lab.summary.counts).toEqual({ mapped: 0, kept: 1, skipped: 6, unmatched: 0 });
  });

  test('an image whose sidecar is not fetched is not mapped without it', async () => {
    const lab = await migrated({
      [s.raw('anat', 'T1w.nii.gz')]: image(),
      [s.raw('anat', 'T1w.json')]: '/annex/objects/SHA256E-s2--ab.json\n',
    });
    expect(lab.summary.findings.map(({ code }) => code)).toEqual(['missing-companion', 'unfetched-content']);
  });
});
