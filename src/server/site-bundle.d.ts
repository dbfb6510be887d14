// Lets src/worker.ts be checked before the first build has written the real declaration.
declare module '*/.selvedge/bundle.js' {
  const bundle: import('selvedge').Bundle
  export default bundle
}
