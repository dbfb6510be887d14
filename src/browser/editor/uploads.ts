const ENDPOINT = '/admin/media'

export interface Image {
  url: string
  name: string
  /** The smallest variant. */
  thumbnail: string
}

export async function earlierUploads(skip: number): Promise<{ images: Image[]; next: number | null }> {
  const response = await fetch(`${ENDPOINT}?skip=${skip}`, { headers: { accept: 'application/json' } })
  if (!response.ok) throw new Error((await response.json()).detail)
  return response.json()
}

/** Not by `fetch`, which cannot tell how much it has sent. */
export function upload(file: File, signal: AbortSignal, onProgress: (share: number) => void): Promise<Image> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest()
    const body = new FormData()
    body.set('file', file)
    request.open('POST', ENDPOINT)
    request.setRequestHeader('accept', 'application/json')
    request.responseType = 'json'
    request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / (total || 1))
    request.onloadend = () => {
      if (request.status === 201) return resolve(request.response)
      const otherwise = request.status
        ? `The site answered ${request.status}.`
        : 'The site cannot be reached.'
      reject(new Error(request.response?.detail ?? otherwise))
    }
    signal.addEventListener('abort', () => request.abort())
    request.send(body)
  })
}
