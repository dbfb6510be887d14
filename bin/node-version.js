// @ts-check

/** What wrangler needs. */
export const MINIMUM = '22.19'

export function isNewEnough(version = process.versions.node) {
  const [major = 0, minor = 0] = version.split('.').map(Number)
  const [neededMajor = 0, neededMinor = 0] = MINIMUM.split('.').map(Number)
  return major > neededMajor || (major === neededMajor && minor >= neededMinor)
}
