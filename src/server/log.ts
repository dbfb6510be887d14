type Fields = Record<string, string | number | boolean | undefined>

/** One JSON line. JSON keeps a visitor's text from forging a second line. */
export function log(event: string, fields: Fields): void {
  console.log(JSON.stringify({ level: 'info', event, ...fields }))
}

export function logError(event: string, error: unknown, fields: Fields = {}): void {
  console.error(JSON.stringify({ level: 'error', event, ...fields, ...describeError(error) }))
}

function describeError(error: unknown): Fields {
  if (!(error instanceof Error)) return { error: String(error) }
  const origin = error.cause instanceof Error ? error.cause : error
  return { error: error.message, stack: origin.stack }
}
