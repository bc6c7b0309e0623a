import { builtInMappings } from '../../mapping/load/load.js';
import { EXIT, type CommonOptions, type ExitCode } from '../context.js';
import { columns, print, printJson } from '../terminal.js';

export function run({ json }: CommonOptions): Promise<ExitCode> {
  const mappings = [...builtInMappings()].map(([name, { layout }]) => ({
    name,
    description: layout?.description ?? '',
    package: layout?.package === true,
  }));
  const list = (title: string, isPackage: boolean): string[] => {
    const rows = mappings.flatMap((each) =>
      each.package === isPackage ? [[`  ${each.name}`, each.description]] : [],
    );
    return rows.length > 0 ? [title, ...columns(rows, 'll')] : [];
  };
  if (json) printJson({ mappings });
  else
    print([
      ...list('Whole archives, for --mapping NAME:', false),
      ...list("A package's results in your own folders, which migrate init finds:", true),
      'To see which fit your archive: migrate init ARCHIVE',
    ]);
  return Promise.resolve(EXIT.done);
}
