interface Details {
  hint?: string
  offset?: number
  /** The text that `offset` points into, when the caller does not have it. */
  text?: string
}

/** A mistake in an author's file. The layer that knows the file's name adds it. */
export class ContentError extends Error {
  readonly details: Details

  constructor(message: string, details: Details = {}) {
    super(message)
    this.details = details
  }
}
