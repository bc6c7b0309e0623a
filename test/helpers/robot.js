import { PassThrough } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { interview } from '../../src/cli/map/interview.ts';
import { createPrompts } from '../../src/cli/prompts.ts';
import { openMapSession } from '../../src/migration/init.ts';
import { MappingFile } from '../../src/infer/mapping-file.ts';

const [UP, DOWN, ENTER, CLEAR_LINE] = ['\x1b[A', '\x1b[B', '\r', '\x15'];
export const CTRL_C = '\x03';

/**
 * Real inquirer prompts, with keys pressed for the user. `decide` gets each question and returns a pattern for a
 * choice, a list of them to toggle, text to type (a list for several tries), or nothing to just press Enter.
 */
export async function robot(decide) {
  const [input, output] = [new PassThrough(), new PassThrough()];
  const asked = [];
  let screen = '';
  output.on('data', (text) => (screen += stripVTControlCharacters(String(text))));
  // inquirer ends the stream that it is given after each prompt, which only a process's own streams survive.
  output.end = () => output;
  const real = await createPrompts({ input, output });

  const press = async (keys, answered) => {
    for (const key of keys) {
      await sleep(key === ENTER ? 15 : 0);
      input.write(key);
      if (key === ENTER) await Promise.race([sleep(100), answered.catch(() => undefined)]);
    }
  };
  const moveTo = (choices, pattern) => {
    const at = choices.findIndex(({ name }) => pattern.test(name));
    if (at < 0) throw new Error(`No choice is ${pattern}: ${choices.map(({ name }) => name)}`);
    return [...choices.map(() => UP), ...Array(at).fill(DOWN)];
  };
  const keysFor = {
    select: (answer, choices) => [...moveTo(choices, answer), ENTER],
    tick: (answer, choices) => [...answer.flatMap((pattern) => [...moveTo(choices, pattern), ' ']), ENTER],
    text: (answer) => [answer].flat().flatMap((text) => [CLEAR_LINE, text, ENTER]),
    confirm: (answer) => [answer ? 'y' : 'n', ENTER],
  };
  const drive =
    (kind) =>
    async (message, ...rest) => {
      const choices = Array.isArray(rest[0]) ? rest[0] : [];
      const question = { kind, message, choices: choices.map(({ name }) => name), screen };
      asked.push(question);
      const answer = decide(question);
      const keys =
        answer === undefined ? [ENTER] : answer === CTRL_C ? [CTRL_C] : keysFor[kind](answer, choices);
      const before = screen.length;
      const answered = real[kind](message, ...rest);
      answered.catch(() => undefined);
      while (screen.length === before) await sleep(1);
      await press(keys, answered);
      return answered;
    };
  const prompts = { ...real, ...Object.fromEntries(Object.keys(keysFor).map((kind) => [kind, drive(kind)])) };
  return { prompts, asked, screen: () => screen };
}

/** Answers in order, each as [part of the question, answer]; then takes whatever is offered first. */
export function inOrder(...script) {
  return ({ message }) => {
    if (script.length === 0) return undefined;
    const [expected, answer] = script.shift();
    expect(message).toContain(expected);
    return answer;
  };
}

export async function mapLab(lab, decide) {
  const file = lab.path('lab.yaml');
  const session = await openMapSession({ archive: lab.archive }, new MappingFile(file, { others: [] }));
  const patterns = session.groups.length;
  const user = await robot(decide);
  lab.mappings = [file];
  await interview(session, file, user.prompts);
  return { ...user, patterns, session };
}
