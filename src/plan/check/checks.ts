import { STANDARD_CHECKS } from '../../bids/checks.js';
import type { Objection } from '../../bids/proposed-file.js';
import { SLIPS } from '../../bids/slips.js';
import { isVagueTemplate } from '../../bids/standard.js';
import type { Problem } from '../../findings/finding.js';
import { baseName, withoutExtension } from '../../support/paths.js';
import type { Proposal } from '../describe/propose.js';
import { statedCompanion } from '../match/units.js';
import { GRADIENT_ROWS } from '../read/examine.js';

/** The standard's rule, but only the mapping knows where the files were looked for. */
function gradients({ item, content }: Proposal): Problem | undefined {
  if (item.name.suffix !== 'dwi') return undefined;
  const wanted = Object.keys(GRADIENT_ROWS)
    .filter((role) => !content.gradients.some(({ extension }) => extension === role))
    .map((role) => baseName(statedCompanion(item, role) ?? withoutExtension(item.file.path) + role));
  if (wanted.length === 0) return undefined;
  const hint = item.rule.action.gradients
    ? 'A .bvec goes with one scan only.'
    : "Give other names in the rule's gradients:.";
  return { code: 'missing-companion', message: `The diffusion scan lacks ${wanted.join(' and ')}. ${hint}` };
}

/** Why the file must be kept, if so. */
export function problemWith(proposal: Proposal): Objection | undefined {
  let problem = gradients(proposal);
  for (const check of STANDARD_CHECKS) problem ??= check(proposal.file) || undefined;
  return problem;
}

/** What is valid and unusual. */
type Oddity = (proposal: Proposal) => Problem | false | undefined;

const orientation: Oddity = ({ content: { header } }) =>
  header &&
  !header.affine && { code: 'no-orientation', message: 'Its header has neither a qform nor an sform.' };

const template: Oddity = ({ file: { image, name } }) => {
  const { space = '' } = name.entities;
  return (
    image &&
    isVagueTemplate(space) && {
      code: 'unknown-template',
      message: `The space "${space}" names no one template.`,
    }
  );
};

const stimuli: Oddity = ({ file: { table } }) =>
  table?.header.includes('stim_file') && {
    code: 'rule-warning',
    message: 'Its stim_file column is not checked; BIDS wants those files in stimuli/.',
  };

const ODDITIES: readonly Oddity[] = [orientation, template, stimuli];

export function odditiesOf(proposal: Proposal): Problem[] {
  return [
    ...ODDITIES.flatMap((oddity) => oddity(proposal) || []),
    ...SLIPS.flatMap((slip) => slip(proposal.file) || []),
  ];
}
