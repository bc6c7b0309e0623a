import fs from 'node:fs';
import path from 'node:path';
import { migrate } from '../helpers/cli.js';
import { FIXTURE, folderOnDisk, writeFiles } from '../helpers/folders.js';
import { codesOf, image, Lab, migrated, planned, session } from '../helpers/lab.js';
import { study } from '../helpers/study.js';

const lastLine = ({ stdout }) => stdout.trimEnd().split('\n').at(-1);

test('each command ends with the next, and all count the same files', () => {
  const cwd = folderOnDisk();
  fs.cpSync(FIXTURE, path.join(cwd, 'study'), { recursive: true });
  const outputs = [];
  for (let next = 'init study --yes'; next; next = /: migrate (.*)/.exec(lastLine(outputs.at(-1)))?.[1])
    outputs.push(migrate(cwd, next.split(' ')));
  const [, plan, apply, verify] = outputs.map(({ stdout }) => stdout);
  const [, files] = /to write +(\d+)/.exec(plan);
  expect([outputs.length, lastLine(outputs[3])]).toEqual([
    4,
    expect.stringMatching(/^The archive can be deleted/),
  ]);
  expect(apply).toContain(`Put ${files} files`);
  expect(verify).toContain(`${files} files and the manifest intact`);
  for (const command of ['mappings', 'report --no-images', 'status', 'plan --check', 'verify', 'undo --yes'])
    expect(lastLine(migrate(cwd, command.split(' ')))).toMatch(/: migrate \w+/);
});

test('many findings of one cause take one line, and a kept file comes before a doubt about metadata', async () => {
  const subjects = Array.from({ length: 30 }, (_, at) => session(`${at + 10}`));
  const scans = subjects.map((each) => [each.b2('1_T1.nii.gz'), image()]);
  const lab = await migrated({
    ...Object.fromEntries(scans),
    [subjects[0].raw('anat', 'T1w.nii.gz')]: 'damaged',
  });
  const planning = migrate(lab.folder, ['plan']).stderr;
  expect(planning.match(/^warning \S+( ×\d+)?/gm)).toEqual([
    'warning damaged-file',
    'warning assumed-metadata ×30',
  ]);
  fs.rmSync(path.join(lab.out, 'derivatives'), { recursive: true });
  expect(migrate(lab.folder, ['verify']).stderr.match(/^ {2}[^→].*/gm)).toEqual([
    expect.stringMatching(/ and \d+ alike: It has been deleted/),
  ]);
});

test('a plan that has lost the table of the last one says so', async () => {
  const lab = study();
  writeFiles(lab.folder, { 'people.csv': 'subject,"Sex (1=M, 2=F)"\nA,1\nB,2\nC,1\n' });
  await lab.migrate({ participants: lab.path('people.csv') });
  expect(Object.keys(lab.rows('participants.tsv')[0])).toContain('source_sex');
  expect((await lab.plan()).findings('table-forgotten')).toMatchObject([
    { message: expect.stringContaining('--participants people.csv') },
  ]);
});

test('init offers a table whose IDs are spelt otherwise', () => {
  const files = { 'AB012/t1.nii.gz': image(), 'people.csv': 'Subject ID,Age\nab-012,40\n' };
  const { stdout } = migrate(new Lab(files).folder, ['init', 'archive', '--yes', '--json']);
  expect(JSON.parse(stdout).participants).toBe('archive/people.csv');
});

test('the rule that a collision offers ends it', async () => {
  const mapping = (first) => ({
    'lab.yaml': `version: 1\nrules: [${first}{ match: '{sub}/*.nii.gz', to: T1w }]`,
  });
  const files = { 'A/t1.nii.gz': image(), 'A/t1 [2].nii.gz': image([1, 2]) };
  const [{ message }] = (await planned(files, mapping(''))).findings('target-collision');
  const lab = await planned(files, mapping(`${/`(.*)`/.exec(message)[1]}, `));
  expect([codesOf(lab.summary.findings), lab.summary.counts]).toMatchObject([[], { mapped: 1, kept: 1 }]);
});
