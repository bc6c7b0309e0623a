import { refusal } from '../findings/finding.js';
import { shownPath } from '../support/paths.js';
import type { CommonOptions } from './context.js';
import { createPrompts } from './prompts.js';
import { canPrompt } from './terminal.js';

/** Goes on only with `--yes`, or with a yes on the terminal. */
export async function confirm(planFile: string, consequence: string, options: CommonOptions): Promise<void> {
  if (options.yes) return;
  if (!canPrompt())
    throw refusal(
      'needs-confirmation',
      shownPath(planFile),
      `${consequence} There is no terminal to ask on.`,
    );
  const prompts = await createPrompts(options);
  if (!(await prompts.confirm(`${consequence} Go on?`, false)))
    throw refusal('needs-confirmation', shownPath(planFile), 'Nothing was changed.');
}
