import { explain, type Explanation } from '../../migration/explain.js';
import { printable } from '../../support/byte-names.js';
import { EXIT, planFileOf, type CommonOptions, type ExitCode } from '../context.js';
import { showFindings } from '../show-findings.js';
import { columns, print, printJson } from '../terminal.js';

function rowsOf({
  source,
  fate,
  inPlan,
  rule,
  travelsWith,
  targets,
  nearest,
  content,
  reading,
}: Explanation): [string, string | undefined][] {
  return [
    ['source', source],
    ['fate', inPlan ? fate : `${fate}, by the mapping alone: no plan has this path`],
    ['follows', travelsWith],
    ['rule', rule && [rule.name, rule.location && `at ${rule.location}`].filter(Boolean).join(' ')],
    ['reason', rule?.reason],
    [
      'captures',
      Object.entries(rule?.captures ?? {})
        .map(([name, text]) => `${name}=${text}`)
        .join('  '),
    ],
    ['read as', reading?.join('; ')],
    ...targets.map((target, at): [string, string] => [at === 0 ? 'target' : 'also', target]),
    ['nearest', nearest && `${nearest.rule} at ${nearest.location}`],
    ['  pattern', nearest?.pattern],
    ['  matches', nearest?.matched],
    ['  then wants', nearest && (nearest.expected || 'the end of the path')],
    ['  but finds', nearest && (nearest.found || 'the end of the path')],
    [content?.path.endsWith('.json') ? 'sidecar' : 'content', content?.path],
  ];
}

export async function run(path: string, options: CommonOptions & { mapping?: string[] }): Promise<ExitCode> {
  const explanation = await explain(path, {
    planFile: await planFileOf(undefined, options),
    mappings: options.mapping,
  });
  if (options.json) printJson(explanation);
  else {
    print(
      columns(
        rowsOf(explanation).flatMap(([name, value]) => (value ? [[name, printable(value)]] : [])),
        'll',
      ),
    );
    print(explanation.content?.text.trimEnd() ?? []);
    showFindings(explanation.findings);
  }
  return EXIT.done;
}
