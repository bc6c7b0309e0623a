// Each case gives rows of a table: [work, what it is compared with, its own result, the other's].
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { BIN, migrate, race, run, single } from './measure.js';

/** `command` on two processes, each with half of the files. */
function onTwo(command, files, site) {
  fs.writeFileSync(site.at('list'), files.join('\0'));
  const share = String(Math.ceil(files.length / 2));
  return { command: ['xargs', '-0', '-a', site.at('list'), '-P', '2', '-n', share, ...command] };
}

const copyOf = (folder, site, command = ['cp', '-r']) => ({
  before: () => site.clear('copy'),
  command: [...command, `${folder}/`, site.at('copy')],
});

/** `apply` ends on the disk, so its rivals must too. It gets the same flush as they do. */
function flushed({ before, command }, site) {
  return { before, command: ['sh', '-c', '"$@" && sync -f "$0"', site.at('.'), ...command] };
}

/** `apply` beside `cp -r` and `rsync -a` of its output. */
function againstCopies(name, site, rounds) {
  const rivals = [
    ['cp', '-r'],
    ['rsync', '-a'],
  ];
  const [own, ...others] = race(
    [applying(site), ...rivals.map((command) => copyOf(site.out, site, command))].map((each) =>
      flushed(each, site),
    ),
    rounds,
  );
  return rivals.map((command, at) => [
    `\`apply\`, ${name}`,
    `\`${command.join(' ')}\` of the output`,
    own,
    others[at],
  ]);
}

const planning = (site, ...flags) => ({
  before: () => site.clear('cache'),
  command: migrate('plan', site.archive, '--out', site.out, '--plan', site.plan, ...flags),
  env: { XDG_CACHE_HOME: site.at('cache') },
});
const applying = (site, ...flags) => ({
  before: () => site.clear('out'),
  command: migrate('apply', site.plan, '--yes', ...flags),
});
const verifying = (site, ...flags) => ({ command: migrate('verify', site.plan, ...flags) });

function prepare(...contenders) {
  for (const { before, command, env } of contenders) {
    before?.();
    run(command, env);
  }
}

function transfersOf(site) {
  const lines = fs.readFileSync(site.plan, 'utf8').trimEnd().split('\n');
  return lines.map((line) => JSON.parse(line)).filter(({ op }) => op === 'transfer');
}

/** A move of hard links to the archive's files, without the read-only folders, which a move would copy. */
function moving(site) {
  const own = { ...site, archive: site.at('movable') };
  const before = () => {
    site.clear('movable');
    fs.mkdirSync(own.archive);
    run(['cp', '-al', path.join(site.archive, 'deriv'), own.archive]);
    site.clear('out');
  };
  before();
  prepare(planning(own, '--mode', 'move'));
  return { ...applying(own, '--no-checksums'), before };
}

function help(_, rounds) {
  const commands = [
    [process.execPath, BIN, '--help'],
    [process.execPath, '-e', '0'],
  ];
  return [
    [
      '`--help`',
      '`node -e 0`',
      ...race(
        commands.map((command) => ({ command })),
        rounds * 4,
      ),
    ],
  ];
}

function large(open, rounds) {
  const site = open('large');
  prepare(planning(site));
  const transfers = transfersOf(site);
  const counted = transfers.filter(({ target, fate }) => fate === 'mapped' && target.endsWith('.nii.gz'));
  const replanning = {
    ...planning(site, '--mapping', site.at('lab.yaml')),
    before: (round) =>
      fs.writeFileSync(site.at('lab.yaml'), `version: 1\ninclude: [iowa]\nabout: { Name: Try ${round} }\n`),
  };
  const sources = counted.map(({ source }) => path.join(site.archive, source));
  const [plan, again, gzip] = race(
    [planning(site), replanning, onTwo(['gzip', '-t'], sources, site)],
    rounds,
  );
  const targets = transfers.map(({ target }) => path.join(site.out, target));
  return [
    ['`plan`, large', `\`gzip -t\` of its ${counted.length} named images, twice at once`, plan, gzip],
    ['`plan` again, large', 'the first `plan`', again, plan],
    ...againstCopies('large', site, rounds),
    [
      '`verify`, large',
      '`sha256sum`, twice at once',
      ...race([verifying(site), onTwo(['sha256sum'], targets, site)], rounds),
    ],
  ];
}

function memory(open, rounds) {
  const site = open('large', '/dev/shm');
  const own = { ...site, archive: site.at('archive') };
  run(['cp', '-r', site.archive, own.archive]);
  prepare(planning(own));
  const sources = transfersOf(own).map(({ source }) => path.join(own.archive, source));
  const results = race([applying(own), onTwo(['openssl', 'dgst', '-sha256'], sources, own)], rounds);
  return [['`apply`, large, on tmpfs', '`openssl dgst -sha256`, twice at once', ...results]];
}

function move(open, rounds) {
  return [
    [
      '`apply --no-checksums`, move, large',
      'the same with tiny images',
      ...race([moving(open('large')), moving(open('few'))], rounds),
    ],
  ];
}

function many(open, rounds) {
  const site = open('many');
  const planned = race([planning(site), copyOf(site.archive, site)], rounds);
  return [['`plan`, many', '`cp -r` of the archive', ...planned], ...againstCopies('many', site, rounds)];
}

/** Each command once, for a run takes minutes and what counts is its memory. */
function atScale(name, open) {
  const site = open(name);
  const once = (work, { command, env }) => [`\`${work}\`, ${name}`, '', single(command, env)];
  const shard = migrate('apply', site.plan, '--shard', '1/100');
  const planned = once('plan', planning(site));
  const part = single(shard);
  site.clear('out');
  const whole = once('apply', applying(site));
  return [
    planned,
    whole,
    [`\`apply --shard 1/100\`, ${name}`, 'the whole `apply`', part, whole[2]],
    once('verify', verifying(site)),
    once('plan` again, after `apply', planning(site)),
  ];
}

function giant(open) {
  const site = open('giant');
  return Object.entries({ plan: planning, apply: applying }).map(([name, contender]) => [
    `\`${name}\`, one 2 GiB image`,
    '',
    ...race([contender(site)], 1),
  ]);
}

function share(open, rounds) {
  const site = open('few');
  const library = site.at('slow-share.so');
  run([
    'cc',
    '-w',
    '-shared',
    '-fPIC',
    '-o',
    library,
    fileURLToPath(new URL('slow-share.c', import.meta.url)),
  ]);
  // The share is whatever starts with the output's path: the archive too, but not the program.
  const own = { ...site, archive: `${site.out}-source` };
  run(['cp', '-r', site.archive, own.archive]);
  const slowed = (contender) => ({
    ...contender,
    env: { ...contender.env, LD_PRELOAD: library, SLOW_SHARE: site.out },
  });
  return Object.entries({ plan: planning, apply: applying, verify: verifying }).flatMap(
    ([name, contender]) => {
      const settings = [[], ['--jobs', '128'], ['--jobs', '1']];
      const [usual, most, one] = race(
        settings.map((flags) => slowed(contender(own, ...flags))),
        Math.min(rounds, 3),
      );
      return [
        [`\`${name}\`, on a share`, '`--jobs 1`', usual, one],
        [`\`${name} --jobs 128\`, on a share`, '`--jobs 1`', most, one],
      ];
    },
  );
}

export const CASES = {
  help: { run: help, archives: [] },
  large: { run: large, archives: ['large'] },
  tmpfs: { run: memory, archives: ['large'] },
  move: { run: move, archives: ['large', 'few'] },
  many: { run: many, archives: ['many'] },
  huge: { run: (open) => atScale('huge', open), archives: ['huge'] },
  vast: { run: (open) => atScale('vast', open), archives: ['vast'], isOptional: true },
  giant: { run: giant, archives: ['giant'] },
  share: { run: share, archives: ['few'] },
};
