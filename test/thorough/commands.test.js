import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { writeArchive } from '../../fixtures/make-archive.js';
import { migrate } from '../helpers/cli.js';
import { FIXTURE, sha256, snapshot, tempFolder, writeFiles } from '../helpers/folders.js';
import { image, session } from '../helpers/lab.js';

const PLAN = ['plan', 'study', '--out', 'bids'];
const GM = 'deriv/anat/native/sub-0101_ses-40001_T1w_pre-05-seg_class-gm.nii.gz';
const GM_TARGET = 'derivatives/iowa/sub-0101/ses-40001/anat/sub-0101_ses-40001_label-GM_probseg.nii.gz';

function withFixture(extra = {}) {
  const folder = tempFolder();
  fs.cpSync(FIXTURE, path.join(folder, 'study'), { recursive: true });
  return writeFiles(folder, extra);
}

const EMPTY_MASK = { [`study/${session('0101', '40001').native('T1w_mask-lesion.nii.gz')}`]: image([0]) };

test('plan writes only the plan, and its summary fits one screen', () => {
  const folder = withFixture({ 'study/notes/12.txt': 'a', 'study/notes/13.txt': 'b' });
  const before = snapshot(folder, { exact: true });
  const { status, stdout, stderr } = migrate(folder, PLAN);
  expect(status).toBe(0);
  expect(snapshot(folder, { exact: true, without: /^migration.plan.jsonl$/ })).toEqual(before);
  expect(stdout).toMatch(
    /mapped +43 .*kept +4 .*skipped +2 .*unmatched +2 .*POSTERIOR_GM_TOTAL.nii.gz → .*2 +notes\/.*Next: migrate apply\n$/s,
  );
  expect(stderr).not.toContain('warning');
  expect((stdout + stderr).split('\n').length).toBeLessThanOrEqual(30);
  expect(stdout + stderr).not.toContain('\x1b');
});

test.each([{ CI: 'true' }, { FORCE_COLOR: '1' }])('a log has no colour codes, also with %j', (env) => {
  const { stdout, stderr } = migrate(withFixture(EMPTY_MASK), PLAN, { env });
  expect(stdout).toContain('Next: migrate apply');
  expect(stderr).toMatch(/warning empty-image.*→ Check/s);
  expect(stdout + stderr).not.toContain('\x1b');
});

test('a copy of the archive gives the same plan in another locale and time zone', () => {
  const extra = Object.fromEntries(
    ['Z', 'a', 'ä', 'I', 'ı', '_'].map((name) => [`study/summary/${name}.csv`, name]),
  );
  const plans = [
    { LC_ALL: 'C', TZ: 'UTC' },
    { LC_ALL: 'tr_TR.UTF-8', TZ: 'Pacific/Kiritimati' },
  ].map((env, at) => {
    const folder = withFixture(extra);
    fs.utimesSync(path.join(folder, 'study', GM), at, at);
    migrate(folder, [...PLAN, '--jobs', at ? '1' : '32'], { env });
    return fs.readFileSync(path.join(folder, 'migration.plan.jsonl'), 'utf8');
  });
  expect(plans[1]).toBe(plans[0]);
});

describe('a migrated fixture', () => {
  let folder, planned;
  beforeAll(() => {
    folder = withFixture();
    planned = migrate(folder, [...PLAN, '--json', '--preview', 'preview']);
    migrate(folder, ['apply']);
  });

  test('--json is one document with counts and findings', () => {
    expect(JSON.parse(planned.stdout)).toMatchObject({
      counts: { mapped: 43, kept: 4, skipped: 2, unmatched: 0 },
      withheld: 0,
      findings: [],
    });
  });

  test('the preview has the generated files as they are applied, and no image', () => {
    const preview = snapshot(path.join(folder, 'preview'), { without: /^\.migrate-preview$/ });
    expect(snapshot(path.join(folder, 'bids'))).toMatchObject(preview);
    expect(Object.keys(preview)).toContain(GM_TARGET.replace('.nii.gz', '.json'));
    expect(Object.keys(preview).filter((name) => name.includes('.nii'))).toEqual([]);
  });

  test("a preview replaces an earlier one, but no one else's files", () => {
    expect(migrate(folder, [...PLAN, '--preview', 'preview']).status).toBe(0);
    writeFiles(folder, { 'notes/README': 'mine' });
    expect(migrate(folder, [...PLAN, '--preview', 'notes'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('bad-preview'),
    });
  });

  test('the manifest has the checksum of every file, and nothing holds an absolute path', () => {
    const read = (name) => fs.readFileSync(path.join(folder, 'bids', name));
    const [header, ...rows] = read('code/migrate/manifest.tsv')
      .toString()
      .trimEnd()
      .split('\n')
      .map((line) => line.split('\t'));
    expect(header).toEqual(['source', 'target', 'rule', 'bytes', 'sha256']);
    expect(rows).toContainEqual([
      GM,
      GM_TARGET,
      'anat-tissue',
      String(read(GM_TARGET).length),
      sha256(read(GM_TARGET)),
    ]);
    expect(
      rows.filter(([, target, , , sum]) => sha256(read(target)) !== sum || read(target).includes(folder)),
    ).toEqual([]);
    expect(
      Object.values(snapshot(path.join(folder, 'bids'))).filter((kind) => kind !== 'folder'),
    ).toHaveLength(rows.length + 1);
  });

  test('a second apply does nothing', () => {
    const before = snapshot(folder, { exact: true });
    expect(migrate(folder, ['apply'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('Nothing to do'),
    });
    expect(snapshot(folder, { exact: true })).toEqual(before);
  });

  test('status and verify report it complete', () => {
    expect(JSON.parse(migrate(folder, ['status', '--json']).stdout)).toMatchObject({
      state: 'complete',
      pending: { files: 0 },
    });
    expect(migrate(folder, ['verify'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('0 changed, 0 missing, 0 unexpected'),
    });
  });

  test.each([GM, `study/${GM}`, GM_TARGET, `bids/${GM_TARGET.replace('.nii.gz', '.json')}`])(
    'explain %s',
    (asked) => {
      const { stdout } = migrate(folder, ['explain', asked]);
      expect(stdout).toMatch(
        /rule +anat-tissue at iowa\/preprocessing.yaml:\d+.*tissue=gm.*label-GM_probseg.nii.gz.*"Sources".*desc-bex/s,
      );
    },
  );

  test('explain says where the nearest rule stops matching', () => {
    const { stdout } = migrate(folder, [
      'explain',
      'deriv/bwa/x_Results/p/1/2/TissueClassify/POSTERIOR_WM.nii.gz',
    ]);
    expect(stdout).toMatch(/unmatched.*matches +deriv\/b\n.*but finds +wa\/x_Results/s);
  });
});

test.each([
  [['plan'], 2, 'needs an archive'],
  [[...PLAN, '--mdoe', 'move'], 2, 'Did you mean --mode?'],
  [[...PLAN, '--mode', 'teleport'], 2, 'copy, move'],
  [['apply', '--shard', '0/2'], 2, 'from 1'],
  [['plan', 'nowhere', '--out', 'bids'], 1, 'nowhere: Cannot open the archive'],
  [['plan', 'study', '--out', 'study'], 1, 'It is the archive'],
  [['plan', 'study/nifti', '--out', '.'], 1, 'It contains the archive'],
  [['plan', 'study', '--out', 'study/deriv'], 1, 'would not be migrated'],
  [[...PLAN, '--plan', `study/${GM}`], 1, 'It is not a plan'],
  [[...PLAN, '--subject', '101'], 1, 'Did you mean "0101"?'],
  [['apply'], 1, 'There is no such file'],
])('migrate %j exits with %i and changes nothing', (args, status, message) => {
  const folder = withFixture();
  const before = snapshot(folder);
  expect(migrate(folder, args)).toEqual({ status, stdout: '', stderr: expect.stringContaining(message) });
  expect(snapshot(folder)).toEqual(before);
});

test('without a terminal, a move and an undo need --yes', () => {
  const folder = withFixture();
  migrate(folder, [...PLAN, '--mode', 'move']);
  for (const command of ['apply', 'undo']) {
    const before = snapshot(folder);
    expect(migrate(folder, [command])).toMatchObject({ status: 1, stderr: expect.stringContaining('--yes') });
    expect(snapshot(folder)).toEqual(before);
    expect(migrate(folder, [command, '--yes']).status).toBe(0);
  }
  expect(snapshot(path.join(folder, 'study'))).toEqual(snapshot(FIXTURE));
});

test('the fixture archive is what its script makes', () => {
  const fresh = tempFolder();
  writeArchive(fresh);
  const contents = (root) =>
    Object.entries(snapshot(root)).map(([name, sum]) => [
      name,
      name.endsWith('.gz') ? sha256(gunzipSync(fs.readFileSync(path.join(root, name)))) : sum,
    ]);
  expect(contents(fresh)).toEqual(contents(FIXTURE));
});

test('a plan can be named with --plan, and verify says when it has not been applied', () => {
  const folder = withFixture();
  const run = (...args) => migrate(folder, [...args, '--plan', 'other.jsonl']);
  run('plan', FIXTURE, '--out', 'bids');
  expect(JSON.parse(run('verify', '--json').stdout).findings).toMatchObject([
    { code: 'not-applied', remedy: expect.stringContaining('migrate apply') },
  ]);
  expect(run('apply', 'other.jsonl').status).toBe(2);
  expect(run('apply').stdout).toMatch(/^Only in the archive: \d+ skipped files?, and any system files\.$/m);
  expect(JSON.parse(run('verify', '--json').stdout)).toMatchObject({ changed: 0, missing: 0, unexpected: 0 });
});
