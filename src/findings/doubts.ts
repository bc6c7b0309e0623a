import { note, warning, withheld } from './entry.js';

/** What the voxels or the header say of a name. Each has a picture in the report. */
const VOXEL_DOUBTS = {
  'tissue-order': withheld(
    "Look at it with migrate report. In an infant's first year, gray and white matter are the other way round.",
  ),
  'sides-exchanged': withheld(
    'Either the names or the header are wrong, and only a landmark can tell which. Look at it with migrate report. A table under labels: corrects names.',
  ),
  'labels-shifted': withheld(
    'Check whether the table counts as the image does. A table under labels: replaces it.',
  ),
  'forms-disagree': withheld(
    "Find out which is right, and copy it over the other in the archive, as FSL's fslorient does.",
  ),
  'mask-off-brain': withheld(
    'Look at it with migrate report. If it is another kind of mask, give it a rule.',
  ),
  'skull-differs': withheld('Look at it with migrate report.'),
  'contrast-differs': withheld('Say what it is in the include of your mapping, as in given: { scan: PDw }.'),
  'outside-template': withheld(
    'Look at it with migrate report. If it was never registered, give it another space in a rule or under spaces:.',
  ),
  'grid-mismatch': withheld('Check its header, and that the rule names the right space and source.'),
  'volumes-differ': withheld('The table may be of an earlier run, or of another image.'),
  'same-scan': withheld('Find out whose it is, and confirm that one.'),
  'other-grid': warning('Resample it before you use it voxel by voxel with that image.'),
  'empty-image': warning('Check that the step that made it did not fail. A rule with keep: sets it aside.'),
  'probability-overshoot': note('The original is kept under sourcedata/.'),
};

/** What `confirmed:` in a mapping can settle. */
export const DOUBTS = {
  ...VOXEL_DOUBTS,
  'impossible-value': withheld('BIDS counts seconds. The original is kept under sourcedata/.'),
  'inherits-from-neighbour': withheld(
    'Give it a sidecar or events table of its own, or give the neighbour an entity that it lacks.',
  ),
  'personal-field': withheld('The original is kept under sourcedata/.'),
  'holds-old-id': withheld(
    'The original is kept under sourcedata/. To publish all of it, take the ID out in the archive.',
  ),
};

export type DoubtCode = keyof typeof DOUBTS;
export const DOUBT_CODES = Object.keys(DOUBTS) as DoubtCode[];
export const hasPicture = (code: string): boolean => code in VOXEL_DOUBTS;
