import fs from 'node:fs';
import path from 'node:path';
import { findExclusions } from '../../src/archive/exclude.ts';
import { migrate } from '../helpers/cli.js';
import { Link, tempFolder, writeFiles } from '../helpers/folders.js';
import { codesOf, refusalOf } from '../helpers/lab.js';
import { listed, scanOf, SCANS, study } from '../helpers/study.js';

const FILES = {
  ...SCANS,
  'A/dicom/1/a.dcm': '',
  'B/old/dicom/b.dcm': '',
  'dicom/c.dcm': '',
  '.snapshot/A/dicom/d.dcm': '',
  'A/x.log': '',
};

test.each([
  [['dicom'], ['dicom']],
  [['./*/dicom/'], ['A/dicom']],
  [
    ['**/dicom/**', '.snapshot'],
    ['.snapshot', 'A/dicom', 'B/old/dicom', 'dicom'],
  ],
  [
    ['B/**/dicom', 'A/**/dicom'],
    ['A/dicom', 'B/old/dicom'],
  ],
  [['{A/*.log,C}'], ['A/x.log', 'C']],
  [['A', 'A/dicom'], ['A']],
])('%j excludes %j', async (globs, expected) => {
  const root = writeFiles(tempFolder(), { ...FILES, 'C/loop': new Link('..') });
  expect([...(await findExclusions(root, globs, {})).keys()].sort()).toEqual(expected);
});

test('an excluded folder is never entered, is in the plan, and is named before the archive is deleted', async () => {
  const lab = study(FILES);
  const folders = ['A/dicom', '.snapshot', 'B/old'].map((name) => path.join(lab.archive, name));
  for (const folder of folders) fs.utimesSync(folder, 1, 2);
  await lab.migrate({ exclude: ['**/dicom', '.snapshot', 'nothing'] });
  const { archive } = await lab.verify({ sources: true });
  // Listing a folder sets its time of access, unless the file system is mounted without.
  const [first, second, entered] = folders.map((folder) => fs.statSync(folder).atimeMs > 1000);
  expect([first, second, entered || fs.readFileSync('/proc/mounts', 'utf8').includes('noatime')]).toEqual([
    false,
    false,
    true,
  ]);
  expect(lab.summary.skipped).toMatchObject([
    { rule: '--exclude **/dicom', files: 3 },
    { rule: '--exclude .snapshot', files: 1 },
  ]);
  expect(listed({ findings: lab.findings('unused-exclusion') })).toEqual([
    'unused-exclusion --exclude nothing',
  ]);
  expect(archive).toMatchObject({
    deletable: false,
    reasons: expect.arrayContaining(['4 paths in it went unread']),
    excluded: ['.snapshot', 'A/dicom', 'B/old/dicom', 'dicom'],
  });
});

test('what was migrated stays in the plan, and an output in the archive is not searched', async () => {
  const lab = study();
  lab.out = path.join(lab.archive, 'bids');
  await lab.migrate();
  await lab.migrate({ exclude: ['B', '**/*.txt'] });
  expect([lab.has(scanOf('B')), lab.findings('source-gone'), listed(await lab.verify())]).toEqual([
    true,
    [],
    [],
  ]);
});

test('migrate.yaml holds exclusions, and a plan repeats its own', () => {
  const lab = study(FILES);
  writeFiles(lab.folder, {
    'migrate.yaml': "version: 1\narchive: archive\nout: bids\nmappings: lab.yaml\nexclude: '*/dicom'\n",
  });
  const skipped = () => JSON.parse(migrate(lab.folder, ['plan', '--json']).stdout).skipped;
  expect(skipped()).toEqual([{ rule: '--exclude */dicom', files: 1, bytes: 0 }]);
  fs.rmSync(lab.path('migrate.yaml'));
  expect(skipped()).toHaveLength(1);
});

test.each(['/data/dicom', '../other', '!keep', '**'])('%s is refused', async (glob) => {
  expect(codesOf(await refusalOf(study().plan({ exclude: [glob] })))).toEqual(['bad-exclusion']);
});
