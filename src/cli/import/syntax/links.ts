import { outsideCode } from './code.ts'

const LINKS = [
  // Kramdown allows spaces in a target.
  /(?<=\]\()[ \t]*(<[^<>\n]*>|(?:[^()\n"<]|\([^()\n]*\)){1,2000}?)(?=(?:\s+(?:"[^\n]*?"|'[^'\n]*'))?\s*\))/g,
  /(?<=^ {0,3}\[[^\]^\n][^\]\n]{0,200}\]:[ \t]{1,20})([^\s<]\S*)/gm,
  /(?<=\s(?:src|href|poster)=")([^"\n]+)(?=")/g,
  /(?<=\s(?:src|href|poster)=')([^'\n]+)(?=')/g,
]

/** Gives each link and image of some Markdown or HTML to `replace`. Code is left alone. */
export function replaceLinks(text: string, isMarkdown: boolean, replace: (url: string) => string): string {
  const replaceOne = (written: string, target: string): string => {
    if (target.includes('\ufdd0')) return written
    const url = target.trim().replace(/^<(.*)>$/, '$1')
    const result = replace(url)
    if (result === url && !(/^\S*\/.* .*\.\w+$/.test(url) && url === target)) return written
    return result.replace(/[ ()]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)
  }
  return outsideCode(text, isMarkdown, (masked) =>
    LINKS.slice(isMarkdown ? 0 : 2)
      .reduce((result, pattern) => result.replace(pattern, replaceOne), masked)
      .replace(/(?<=\ssrcset=")[^"]+/g, (set) => set.replace(/(?<=^|,\s+)[^\s,]+/g, replace)),
  )
}
