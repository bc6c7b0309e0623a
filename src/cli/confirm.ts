import { refusal } from '../findings/finding.js';
import { shownPath } from '../support/paths.js';
import type { CommonOptions } from './context.js';
import { canPrompt } from './terminal.js';

export async function askYesOrNo(
  message: string,
  { signal }: CommonOptions,
  usual = false,
): Promise<boolean> {
  const { default: inquirer } = await import('inquirer');
  const prompt = inquirer.createPromptModule({ output: process.stderr, signal });
  const { answer } = await prompt<{ answer: boolean }>({
    type: 'confirm',
    name: 'answer',
    message,
    default: usual,
  });
  return answer;
}

/** Goes on only with `--yes`, or with a yes on the terminal. */
export async function confirm(planFile: string, consequence: string, options: CommonOptions): Promise<void> {
  if (options.yes) return;
  if (!canPrompt())
    throw refusal(
      'needs-confirmation',
      shownPath(planFile),
      `${consequence} There is no terminal to ask on.`,
    );
  if (!(await askYesOrNo(`${consequence} Go on?`, options)))
    throw refusal('needs-confirmation', shownPath(planFile), 'Nothing was changed.');
}
