import { createRequire } from 'node:module';
import type * as FastXml from 'fast-xml-parser';
import { FormatError } from '../../findings/finding.js';
import { lookUp } from '../../support/collections.js';
import { LIMITS } from '../../support/limits.js';

export interface XmlNode {
  [name: string]: XmlNode[] | string | undefined;
}

const ENTITIES = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const ignore = (): undefined => undefined;
const decode = (text: string): string =>
  text.replace(/&(?:#(\d{1,6}|x[\da-f]{1,5})|(\w+));/gi, (whole, code?: string, name?: string) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (lookUp(ENTITIES, name ?? '') ?? whole),
  );

const OPTIONS: FastXml.X2jOptions = {
  ignoreAttributes: false,
  attributeNamePrefix: '@',
  parseTagValue: false,
  alwaysCreateTextNode: true,
  maxNestedTags: LIMITS.nestingDepth,
  // A file's own entities are not expanded, so it cannot grow without bound.
  entityDecoder: {
    decode,
    setExternalEntities: ignore,
    addInputEntities: ignore,
    reset: ignore,
    setXmlVersion: ignore,
  },
  isArray: (_name, _path, _leaf, isAttribute) => !isAttribute,
};

/** It takes a while to load, and few migrations need it. */
const library = (): typeof FastXml => createRequire(import.meta.url)('fast-xml-parser') as typeof FastXml;

export function parseXml(text: string, root: string): XmlNode {
  if (!text.includes(`</${root}>`)) throw new FormatError(`It is not a whole ${root} file.`);
  try {
    return new (library().XMLParser)(OPTIONS).parse(text) as XmlNode;
  } catch (cause) {
    throw new FormatError(
      `Its ${root} XML is not valid, or is nested more than ${LIMITS.nestingDepth} levels deep.`,
      { cause },
    );
  }
}

export function findAll(node: XmlNode, name: string): XmlNode[] {
  return Object.entries(node).flatMap(([key, children]) =>
    Array.isArray(children)
      ? key === name
        ? children
        : children.flatMap((child) => findAll(child, name))
      : [],
  );
}

export const textOf = (node: XmlNode | undefined, key = '#text'): string =>
  typeof node?.[key] === 'string' ? node[key] : '';
