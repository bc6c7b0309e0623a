import fs from 'node:fs';
import path from 'node:path';
import { VOXEL_CODES } from '../../src/findings/catalogue.ts';
import { tempFolder } from '../helpers/folders.js';
import { Lab } from '../helpers/lab.js';
import { tool, withShared } from '../helpers/shared.js';

const TEMPLATES = '/usr/share/mricron/templates';
const doubtsOf = (lab) =>
  lab.summary.findings.filter(({ code }) => [...VOXEL_CODES, 'wrong-content'].includes(code));

withShared('names against the voxels of a real brain', () => {
  test('each planted mistake gets a warning, and the correct archive none', async () => {
    const work = tempFolder();
    tool('make-mislabelled', work, '--axes', 'PIL', '--step', '4');
    const [, ...cases] = fs.readFileSync(path.join(work, 'expected.tsv'), 'utf8').trimEnd().split('\n');
    const found = {};
    for (const [name, files = ''] of cases.map((line) => line.split('\t'))) {
      const [archive, mapping] = ['archive', 'mapping.yaml'].map((each) => path.join(work, name, each));
      const doubts = doubtsOf(await new Lab({}).plan({ archive, mappings: [mapping] }));
      found[name] = doubts.some((doubt) => name === 'correct' || files.split(' ').includes(doubt.path));
    }
    expect([cases.length, Object.keys(found).filter((name) => !found[name])]).toEqual([12, ['correct']]);
  });

  test.each([
    ['aal', []],
    ['AICHAmc', []],
    ['JHU-WhiteMatter-labels-2mm', ['forms-disagree', 'sides-exchanged']],
  ])('%s gives %j', async (atlas, codes) => {
    const rule = "{ match: '{sub}.nii.gz', to: space-MNI152Lin_seg-x_dseg, dataset: d }";
    const lab = new Lab(
      { 'a.nii.gz': fs.readFileSync(`${TEMPLATES}/${atlas}.nii.gz`) },
      { 'lab.yaml': `version: 1\ndatasets: { d: {} }\nrules: [${rule}]` },
    );
    await lab.plan({ labels: { x: `${TEMPLATES}/${atlas}.nii.txt` } });
    expect(doubtsOf(lab).map(({ code }) => code)).toEqual(codes);
  });
});
