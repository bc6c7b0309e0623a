import fs from 'node:fs';
import path from 'node:path';
import { migrate } from '../helpers/cli.js';
import { FIXTURE, snapshot, tempFolder, writeFiles } from '../helpers/folders.js';

function initialised(extra = {}) {
  const top = writeFiles(tempFolder(), extra);
  fs.cpSync(FIXTURE, path.join(top, 'study'), { recursive: true });
  const project = writeFiles(path.join(top, 'project'), {});
  const init = migrate(project, [
    'init',
    path.join(top, 'study'),
    '--out',
    '../bids',
    '--name',
    '007: a "study"',
    '--author',
    'A. Author',
  ]);
  return { top, project, init };
}

test('init says what fits and writes relative paths; plan and apply then need no arguments, wherever the folders go', () => {
  const { top, project, init } = initialised({ 'study/notes.txt': 'x' });
  expect(init.stdout).toContain('iowa has a rule for 49 of 50 files (98%), and a BIDS name for 43');
  expect(fs.readFileSync(path.join(project, 'migrate.yaml'), 'utf8')).toContain(
    'archive: ../study\nout: ../bids\n',
  );
  expect(migrate(project, ['map', '--yes']).stdout).toContain('Every file has a rule');
  expect(migrate(project, ['plan']).status).toBe(0);

  const moved = path.join(tempFolder(), 'elsewhere');
  fs.renameSync(top, moved);
  for (const command of [['plan', '--check'], ['apply'], ['plan', '--check'], ['verify']]) {
    expect([command, migrate(path.join(moved, 'project'), command).status]).toEqual([command, 0]);
  }
  expect(
    JSON.parse(fs.readFileSync(path.join(moved, 'bids/dataset_description.json'), 'utf8')),
  ).toMatchObject({ Name: '007: a "study"', Authors: ['A. Author'] });
});

test('init replaces nothing', () => {
  const { project } = initialised();
  const before = snapshot(project);
  expect(migrate(project, ['init', '../study'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('already-initialised'),
  });
  expect(snapshot(project)).toEqual(before);
});

test('plan --check summarises what differs, and writes nothing', () => {
  const { top, project } = initialised();
  migrate(project, ['plan']);
  writeFiles(top, { 'study/summary/new.csv': 'x', 'study/deriv/log/sub-0101_ses-40001.log': 'changed' });
  fs.rmSync(path.join(top, 'study/summary/demo_ages_20180831.csv'));
  fs.appendFileSync(
    path.join(project, 'mapping.yaml'),
    'rules: [{ match: deriv/b2/**, skip: Not needed }]\n',
  );
  const before = snapshot(top);
  const { status, stdout } = migrate(project, ['plan', '--check']);
  expect([status, snapshot(top)]).toEqual([1, before]);
  for (const line of [
    'lab/mapping.yaml: has been edited',
    'new in the archive: 1',
    'gone from the archive: 1',
    'another name or fate: 3',
    'have changed: 1',
    '→ skipped',
  ]) {
    expect(stdout).toContain(line);
  }
});

test("without migrate.yaml, plan --check takes the plan's own arguments", () => {
  const folder = tempFolder();
  migrate(folder, ['plan', FIXTURE, '--out', 'bids', '--subject', '0101', '--plan', 'plans/a.jsonl']);
  expect(
    JSON.parse(migrate(folder, ['plan', '--check', '--plan', 'plans/a.jsonl', '--json']).stdout),
  ).toEqual({ upToDate: true, differences: [] });
});

test.each([
  ['version: 1\narchive: a\nout: b\nmdoe: move', /migrate.yaml:4:1: .*Did you mean "mode"/],
  ['version: 1\narchive: a\nout: b\nmode: mv', /migrate.yaml:4:7: .*copy or move/],
  ['version: 2', /version 2/],
])('a mistake in migrate.yaml is reported at its line: %#', (text, expected) => {
  expect(migrate(writeFiles(tempFolder(), { 'migrate.yaml': text }), ['plan'])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(expected),
  });
});

test('migrate.yaml says nothing of another archive', () => {
  const { project } = initialised({ 'other/summary/a': 'x' });
  expect(migrate(project, ['plan', '../other']).status).toBe(2);
});

test('without migrate.yaml, plan repeats the saved plan; with a forgotten --ids, it says what would be renamed', () => {
  const folder = writeFiles(tempFolder(), { 'ids.csv': 'subject,new_subject\n0101,A\n0102,B\n' });
  fs.cpSync(FIXTURE, path.join(folder, 'study'), { recursive: true });
  const saved = () => fs.readFileSync(path.join(folder, 'migration.plan.jsonl'), 'utf8');
  migrate(folder, ['plan', 'study', '--out', 'bids', '--ids', 'ids.csv', '--mode', 'hardlink']);
  const first = saved();
  expect(migrate(folder, ['apply']).status).toBe(0);
  expect(migrate(folder, ['plan'])).toMatchObject({
    status: 0,
    stderr: expect.not.stringContaining('renames-migrated'),
  });
  expect(saved()).toBe(first);

  const forgetful = ['plan', 'study', '--out', 'bids', '--mode', 'hardlink'];
  expect(migrate(folder, [...forgetful, '--check']).stdout).not.toContain('files that have changed');
  expect(migrate(folder, forgetful).stderr).toMatch(
    /warning renames-migrated ×\d+.*sub-A.*will become .*sub-0101/s,
  );
  expect(migrate(folder, ['apply']).stderr).not.toMatch(/^: /m);
  expect(migrate(folder, ['plan', '--check']).status).toBe(0);
});

test('an output whose ~ the shell has not expanded is refused', () => {
  expect(migrate(tempFolder(), ['plan', FIXTURE, '--out=~/bids'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('has not expanded'),
  });
});
