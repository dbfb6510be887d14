// Each stemmer becomes a module of its own in dist/optional, named for its language, so a site carries only its own.
import type { Plugin } from 'esbuild'

/** Those that take off prefixes are left out, since snippets and spelling count on a word's first letters. */
const FROM_ORAMA = {
  ...{ ar: 'arabic', bg: 'bulgarian', da: 'danish', de: 'german', el: 'greek', es: 'spanish', fi: 'finnish' },
  ...{
    fr: 'french',
    hu: 'hungarian',
    it: 'italian',
    lt: 'lithuanian',
    nb: 'norwegian',
    ne: 'nepali',
    nl: 'dutch',
  },
  ...{ nn: 'norwegian', no: 'norwegian', pt: 'portuguese', ro: 'romanian', ru: 'russian', sv: 'swedish' },
  ...{ tr: 'turkish', uk: 'ukrainian' },
}

const sources: Record<string, string> = {
  en: "import { stem as english } from 'porter2'\nexport const stem = english",
  ...Object.fromEntries(
    Object.entries(FROM_ORAMA).map(([code, name]) => [
      code,
      `export { stemmer as stem } from '@orama/stemmers/${name}'`,
    ]),
  ),
}

export const STEMMER_ENTRIES = Object.fromEntries(
  Object.keys(sources).map((code) => [`stem-${code}`, `stemmer:${code}`]),
)

export function stemmers(root: string): Plugin {
  return {
    name: 'stemmers',
    setup(build) {
      build.onResolve({ filter: /^stemmer:/ }, ({ path }) => ({
        path: path.split(':')[1],
        namespace: 'stemmer',
      }))
      build.onLoad({ filter: /./, namespace: 'stemmer' }, ({ path }) => ({
        contents: sources[path],
        resolveDir: root,
      }))
    },
  }
}
