declare module 'markdown-it-footnote' {
  const plugin: import('markdown-exit/core').PluginSimple
  export default plugin
}
