import { dirname } from 'node:path';
import { quote } from 'shlex';
import type { Catalogue } from '../../profiles/catalogue.js';
import { useIn, useRecordFile } from '../../profiles/default-profile.js';
import type { Listed } from '../../profiles/listing.js';
import type { AwsFiles } from '../../profiles/places/config-and-credentials.js';
import type { Context } from '../../system/context.js';
import { attempt, describeOrigin } from '../../system/errors.js';
import { filesOf, kindsOfFile, pathOf } from '../../system/files/own-files.js';
import { isReadableByOthers, statFile, wayToHide } from '../../system/files/read.js';
import { isWritable } from '../../system/files/runtime-folder.js';
import { strandedDefault } from '../use/former-default.js';
import { readUseRecord } from '../use/record.js';
import { writtenLines, type WrittenLine } from '../written-lines.js';
import type { Problem } from './report.js';

// The checks of the user's files that need no plan and no network.

export function listingProblems(catalogue: Catalogue, rows: Listed[], name: string | undefined): Problem[] {
  // After `use`, a stored default serves the former default, under that one's name.
  const isSetAside = (label: string) => label === 'default' && catalogue.defaultTarget() !== undefined;
  return rows
    .filter(({ profile }) => name === undefined || profile.name === name || profile.name === '')
    .flatMap(({ profile, kind, failure, isShadowed }) => {
      if (kind === 'broken') {
        return [{ what: failure?.message ?? '', fix: failure?.hint ?? 'Mend that file, or move it away.' }];
      }
      const what = `${profile.name} in ${describeOrigin(profile)} is shadowed by another of that name`;
      return isShadowed && !isSetAside(profile.name)
        ? [{ what, fix: `Launch it as ${quote(profile.uri)}, or rename one of them.` }]
        : [];
    });
}

export function cacheProblems(context: Context): Problem[] {
  const folder = dirname(pathOf(context, 'credentials'));
  const what = `cannot write in ${folder}, so a launch caches nothing`;
  return isWritable(folder) ? [] : [{ what, fix: 'Set XDG_RUNTIME_DIR to a writable folder of your own.' }];
}

export function modeProblems(catalogue: Catalogue, rows: Listed[]): Problem[] {
  const sealed = catalogue.places.filter(({ isPlain }) => !isPlain).map(({ file }) => file);
  const keyFiles = rows
    .filter(({ profile }) => profile.keys && !sealed.includes(profile.file))
    .map(({ profile }) => profile.file);
  const ownFiles = kindsOfFile().flatMap(([kind, row]) => (row.hasPlainSecret ? filesOf(catalogue.context, kind) : []));
  // The folder of --only is open on purpose, inside a private one.
  const isExposed = (file: string) => !file.endsWith('.only') && isReadableByOthers(file);
  return [...new Set([...keyFiles, ...ownFiles])].filter(isExposed).map((file) => ({
    what: `other users can read the secrets in ${file}`,
    fix: `Run ${wayToHide(file)}`,
  }));
}

export function useProblems(catalogue: Catalogue): Problem[] {
  const { config, credentials } = catalogue.aws;
  const stranded = strandedDefault(catalogue.aws, readUseRecord(useRecordFile(config.file)));
  if (stranded) {
    const what = `${config.file} has lost what awsenv use wrote, but ${credentials.file} still calls the default ${stranded}`;
    return [{ what, fix: 'Run awsenv use --undo, or awsenv use LABEL again.' }];
  }
  const label = useIn(config)?.label;
  if (!label || catalogue.defaultTarget()) return [];
  const fix = `Run awsenv use ${quote(label)} again, or awsenv use --undo.`;
  return [{ what: `other credentials under [default] outrank awsenv use ${label}`, fix }];
}

/** The lines that `use` and `import` wrote name awsenv by its path, which an upgrade can take away. */
export const missingProgram = ({ programFiles }: WrittenLine) =>
  programFiles.find((file) => !attempt(() => statFile(file)));

export function writtenLineProblems({ config, credentials }: AwsFiles): Problem[] {
  return [config, credentials].flatMap(writtenLines).flatMap((line) => {
    const { recordFile, label } = line.call;
    const needs = `${describeOrigin(line)}: [${line.header}] needs`;
    if (recordFile !== undefined && !readUseRecord(recordFile)) {
      const fix = `Run awsenv use ${label.startsWith('-') ? '-- ' : ''}${quote(label)} again, or awsenv use --undo.`;
      return { what: `${needs} ${recordFile}, which is gone or damaged`, fix };
    }
    const program = missingProgram(line);
    return program ? { what: `${needs} ${program}, which is gone`, fix: 'Run awsenv doctor --fix' } : [];
  });
}
