import { decodeBase64, encodeBase64 } from 'hono/utils/encode'
import { challenge, type Refusal } from '../http/problem.ts'
import { hmac, isSameSecret, toHex } from './crypto.ts'

const REPLAY_WINDOW_SECONDS = 300

/** Checks a webhook's signature over the bytes as they came. Gives the delivery's id, if the sender gave one. */
export async function verifySignature(
  headers: Headers,
  body: Uint8Array,
  secret: string,
): Promise<string | undefined> {
  const standard = headers.get('webhook-signature')
  if (standard !== null) return verifyStandard(headers, standard, body, secret)
  const github = headers.get('x-hub-signature-256')
  if (github === null) throw unsigned('There is no X-Hub-Signature-256 or Webhook-Signature header.')
  if (!(await isSameSecret(github.toLowerCase(), `sha256=${toHex(await hmac(secret, body))}`)))
    throw wrongSignature()
  return headers.get('x-github-delivery') ?? undefined
}

async function verifyStandard(
  headers: Headers,
  signatures: string,
  body: Uint8Array,
  secret: string,
): Promise<string> {
  const id = headers.get('webhook-id')
  const timestamp = headers.get('webhook-timestamp') ?? ''
  if (!id || !(Math.abs(Date.now() / 1000 - Number(timestamp)) <= REPLAY_WINDOW_SECONDS)) {
    throw unsigned('Webhook-Id is missing, or Webhook-Timestamp is more than five minutes off.')
  }
  const message = await new Blob([`${id}.${timestamp}.`, body]).bytes()
  for (const key of keysOf(secret)) {
    const expected = `v1,${encodeBase64(await hmac(key, message))}`
    // While a secret is being changed, a sender signs with both.
    for (const signature of signatures.split(' ', 10)) if (await isSameSecret(signature, expected)) return id
  }
  throw wrongSignature()
}

/** The standard's secrets are base64 after `whsec_`. Without that prefix, senders differ on decoding it. */
function keysOf(secret: string): (string | Uint8Array)[] {
  const encoded = secret.replace(/^whsec_/, '')
  const isBase64 = /^[A-Za-z\d+/]{2,}={0,2}$/.test(encoded) && encoded.length % 4 === 0
  return isBase64 ? [decodeBase64(encoded), secret] : [secret]
}

export function unsigned(detail: string): Refusal {
  return challenge('HMAC-SHA256 realm="Selvedge"', detail)
}

function wrongSignature(): Refusal {
  return unsigned('The signature does not match the body.')
}
