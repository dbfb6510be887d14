// Shared by the tests and the benchmark.

/** A search page that is easy to read back. */
export function searchPage(size = 10, more = '') {
  return `---\nsearchResults: ${size}\n${more}---\n<pre>{{page.query}}</pre><pre>{{page.total}}</pre><pre>{{page.correction ?? ""}}</pre>
<pre><% if page.previous %>{{page.previous.url}}<%/ if %></pre><pre><% if page.next %>{{page.next.url}}<%/ if %></pre>
<% each page.results as result %><li><pre>{{result.url}}</pre><pre>{{result.snippet}}</pre></li><%/ each %>`
}

/** What that page says. */
export function readResults(html) {
  const [query, total, correction, previous, next, ...rest] = Array.from(
    html.matchAll(/<pre>(.*?)<\/pre>/gs),
    ([, text]) => text,
  )
  return {
    query,
    total: Number(total),
    correction,
    previous,
    next,
    urls: rest.filter((_, index) => index % 2 === 0),
    snippets: rest.filter((_, index) => index % 2 === 1),
  }
}

export function searcherOf(site, path = '/search') {
  return async (query, page, init) =>
    readResults(await site.text(`${path}?q=${encodeURIComponent(query)}${page ? `&page=${page}` : ''}`, init))
}
