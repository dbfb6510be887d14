declare module 'markdown-it-footnote' {
  const plugin: import('markdown-exit/core').PluginSimple
  export default plugin
}

declare module 'markdown-it-deflist' {
  const plugin: import('markdown-exit/core').PluginSimple
  export default plugin
}
