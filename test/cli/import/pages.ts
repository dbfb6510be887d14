/** A file with front matter. JSON's values are YAML's too. */
export function page(values, body = 'Text.') {
  const lines = Object.entries(values).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`)
  return `---\n${lines.join('')}---\n${body}\n`
}
