import path from 'node:path';
import { tempFolder } from '../helpers/folders.js';
import { Lab } from '../helpers/lab.js';
import { agreeableUser, flatLayout, spmLayout } from '../helpers/layouts.js';
import { mapLab } from '../helpers/robot.js';
import { expectValidBids, tool, withShared } from '../helpers/shared.js';

function referenceArchive() {
  const work = tempFolder();
  tool('make-archive', work);
  return Object.assign(new Lab({}), { archive: path.join(work, 'DM1') });
}

withShared('map, from no rules, with a user who takes each proposal', () => {
  test.each([
    ['the reference archive', referenceArchive, { patterns: 69, questions: 90, mapped: 276 }],
    ["SPM's layout", () => new Lab(spmLayout()), { patterns: 5, questions: 6, mapped: 28 }],
    ['a flat folder', () => new Lab(flatLayout()), { patterns: 8, questions: 9, mapped: 60 }],
  ])('leaves nothing of %s unmatched, and gives valid BIDS', async (_, makeLab, expected) => {
    const lab = makeLab();
    const { patterns, asked } = await mapLab(lab, agreeableUser);
    await lab.migrate({ unmatched: 'error', inspect: 'all' });
    expectValidBids(lab.out);
    expect({ patterns, questions: asked.length, mapped: lab.summary.counts.mapped }).toEqual(expected);
  });
});
