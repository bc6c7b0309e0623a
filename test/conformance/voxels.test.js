import fs from 'node:fs';
import path from 'node:path';
import { hasPicture } from '../../src/findings/doubts.ts';
import { tempFolder } from '../helpers/folders.js';
import { Lab } from '../helpers/lab.js';
import { tool, withShared } from '../helpers/shared.js';

const TEMPLATES = '/usr/share/mricron/templates';
const doubtsOf = (lab) =>
  lab.summary.findings.filter(({ code }) => hasPicture(code) || code === 'wrong-content');

withShared('names against the voxels of a real brain', () => {
  test('each planted mistake is withheld, and nothing of the correct archive', async () => {
    const work = tempFolder();
    tool('make-mislabelled', work, '--axes', 'PIL', '--step', '4');
    const [, ...cases] = fs.readFileSync(path.join(work, 'expected.tsv'), 'utf8').trimEnd().split('\n');
    expect(cases).toHaveLength(12);
    for (const [name, list = ''] of cases.map((line) => line.split('\t'))) {
      const [archive, mapping] = ['archive', 'mapping.yaml'].map((each) => path.join(work, name, each));
      const lab = await new Lab({}).plan({ archive, mappings: [mapping] });
      const files = list.split(' ').filter(Boolean);
      const named = files.filter((file) => lab.fateOf(file) === 'mapped');
      if (name === 'correct') expect(lab.summary).toMatchObject({ withheld: 0, counts: { kept: 0 } });
      else if (name === 'stripped-but-said-not') {
        const sidecars = lab.operations.filter(({ target }) => target?.endsWith('desc-bc_T1w.json'));
        expect(sidecars.map(({ json }) => json.SkullStripped)).toEqual([true, true, true]);
      }
      // The image claims no volumes.
      else expect(named).toEqual(name === 'one-stale-volume-table' ? [files[1]] : []);
    }
  });

  test.each([
    ['aal', []],
    ['AICHAmc', []],
    ['JHU-WhiteMatter-labels-2mm', ['sides-exchanged']],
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
