import { cleanLabel } from '../../bids/entities.js';
import { FormatError } from '../../findings/finding.js';
import type { IdRow } from '../../formats/tables/id-table.js';
import { cachedForNow, groupBy, unique } from '../../support/collections.js';
import { isHidden, ReplacedIds, type Replacement } from '../../bids/replaced-ids.js';

export interface Ids {
  sub?: string | undefined;
  ses?: string | undefined;
}

/** `sub-01` and `01` are the same subject. */
export function bareId(id: string, key: keyof Ids): string {
  return (id.startsWith(`${key}-`) ? id.slice(4) : id).normalize('NFC');
}

const keyOf = (subject = '', session = ''): string => `${bareId(subject, 'sub')}/${bareId(session, 'ses')}`;

/** The one place where an ID becomes a label: renamed by the lab's table if it has a row, then cleaned. */
export class IdLabels {
  readonly #subjects = new Map<string, string>();
  readonly #sessions = new Map<string, string>();
  readonly #rowsOfSubject: Map<string, IdRow[]>;
  readonly #replaced = new Map<string, ReplacedIds | undefined>();

  constructor(readonly rows: readonly IdRow[] = []) {
    for (const { line, subject, session, newSubject, newSession } of rows) {
      this.#add(this.#subjects, keyOf(subject, session), newSubject && bareId(newSubject, 'sub'), line);
      this.#add(this.#sessions, keyOf(subject, session), newSession && bareId(newSession, 'ses'), line);
    }
    this.#rowsOfSubject = groupBy(rows, (row) => keyOf(row.subject));
    // Rows that agree on a subject's new ID also cover its sessions that have no row.
    for (const [subject, same] of this.#rowsOfSubject) {
      const [only, other] = unique(
        same.flatMap(({ newSubject }) => (newSubject ? [bareId(newSubject, 'sub')] : [])),
      );
      if (only !== undefined && other === undefined) this.#subjects.set(subject, only);
    }
  }

  #add(renames: Map<string, string>, key: string, id: string | undefined, line: number): void {
    if (id === undefined) return;
    if (!cleanLabel(id)) throw new FormatError(`Line ${line}: the new ID "${id}" has no letter or digit.`);
    const earlier = renames.get(key) ?? id;
    if (earlier !== id)
      throw new FormatError(`Line ${line} gives "${id}" where an earlier line gives "${earlier}".`);
    renames.set(key, id);
  }

  /** The new IDs that the table gives, if any. */
  renamed({ sub, ses }: Ids): Ids {
    return {
      sub: this.#subjects.get(keyOf(sub, ses)) ?? this.#subjects.get(keyOf(sub)),
      ses: this.#sessions.get(keyOf(sub, ses)) ?? (ses && this.#sessions.get(keyOf('', ses))),
    };
  }

  labels(ids: Ids): Ids {
    const renamed = this.rows.length > 0 ? this.renamed(ids) : {};
    return {
      sub: ids.sub && cleanLabel(renamed.sub ?? bareId(ids.sub, 'sub')),
      ses: (renamed.ses ?? ids.ses) && cleanLabel(renamed.ses ?? bareId(ids.ses ?? '', 'ses')),
    };
  }

  /** Those of a visit's IDs whose labels no longer show them. */
  replacements(ids: Ids): Replacement[] {
    if (this.rows.length === 0) return [];
    const renamed = this.renamed(ids);
    const labels = this.labels(ids);
    return (['sub', 'ses'] as const).flatMap((key) => {
      const old = bareId(ids[key] ?? '', key);
      const label = labels[key];
      return label && renamed[key] && isHidden({ key, old, label }) ? { key, old, label } : [];
    });
  }

  /** What a visit's files must not publish. A file that is no one subject's must publish none of the table's IDs. */
  replacedIn(ids: Ids): ReplacedIds | undefined {
    if (this.rows.length === 0) return undefined;
    return cachedForNow(this.#replaced, keyOf(ids.sub, ids.ses), () => {
      const { sub } = ids;
      const rows = sub ? (this.#rowsOfSubject.get(keyOf(sub)) ?? []) : this.rows;
      const visits = [
        ...(sub ? [ids] : []),
        ...rows.map(({ subject, session }) => ({ sub: subject, ses: session })),
      ];
      const all = visits.flatMap((visit) => this.replacements(visit));
      // Sessions of two subjects may have one old ID and two labels; the first stands.
      const replacements = [...groupBy(all, ({ key, old }) => `${key}-${old}`).values()].map(([first]) => ({
        ...first,
        isOwn: !!sub,
      }));
      return replacements.length > 0 ? new ReplacedIds(replacements) : undefined;
    });
  }
}
