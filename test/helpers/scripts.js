import fs from 'node:fs';
import path from 'node:path';
import { nifti, niftiParts } from '../../fixtures/nifti.js';
import { BIN, migrate, run } from './cli.js';
import { tempFolder } from './folders.js';
import { image, series, session } from './lab.js';
import { surface } from './legacy.js';

const s = session();
const pair = niftiParts([1, 2], { paired: true });
const HOSTILE = [
  '$(touch pwned)',
  '`touch pwned`',
  `it's "x"; touch pwned`,
  'line\nbreak\n',
  'a\tb\\',
  '-n *',
  'cr\rx',
  '~/é ‘q’ “r”',
  '%s\\c',
];

/** An archive with every kind of operation, and with text that a shell would love to run. */
export const AWKWARD_ARCHIVE = {
  [s.raw('anat', 'T1w.nii.gz')]: nifti([1, 2]),
  [s.raw('func', 'task-a_bold.nii.gz')]: series(2, { timeStep: 0 }),
  [s.raw('func', 'task-a_bold.json')]: { RepetitionTime: 2, Notes: HOSTILE },
  [s.native('T1w_pre-01-dn.nii.gz')]: image(),
  [s.native('T1w_pre-02-bc.hdr')]: pair.header,
  [s.native('T1w_pre-02-bc.img')]: pair.voxels,
  [s.native('T1w_mask-a.nii.gz')]: image([0, 255]),
  'deriv/fsurf/01_1/surf/lh.pial': 'lh.pial.T1',
  'deriv/fsurf/01_1/surf/lh.pial.T1': surface(),
  ...Object.fromEntries(HOSTILE.map((name) => [`summary/${name}`, name])),
};

/** An environment in which `migrate` is a command. */
export function withMigrate() {
  const folder = tempFolder();
  fs.symlinkSync(BIN, path.join(folder, 'migrate'));
  return {
    ...process.env,
    PATH: [folder, path.dirname(process.execPath), process.env.PATH].join(path.delimiter),
  };
}

export function writeScript(lab, ...flags) {
  const { status, stdout, stderr } = migrate(lab.folder, ['script', ...flags]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  fs.writeFileSync(lab.path('migrate.sh'), stdout);
  return stdout;
}

export const runScript = (lab, args = [], env = withMigrate()) =>
  run('/bin/sh', [lab.path('migrate.sh'), ...args], { cwd: tempFolder(), env });
