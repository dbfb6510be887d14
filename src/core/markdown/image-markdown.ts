export function imageMarkdown(url: string, alt: string): string {
  return `![${alt.replace(/\s+/g, ' ').replace(/[\\[\]`*_<&]/g, '\\$&')}](${url})`
}
