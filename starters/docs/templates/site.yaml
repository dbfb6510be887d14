title: My Docs
description: Guides and reference, quick to read and easy to search.
lang: en
# languages: [en, fr]
# url: https://docs.example.com
csp: strict
# For Mermaid diagrams, add "diagrams: true" and run "npm install --save-dev beautiful-mermaid@1".
markdown: { math: true, autolinks: true, definitions: true }

# Keys of your own are welcome. The layout reads these two.
# "Edit this page" leads to this address, followed by the path of the page's file. Keep the last slash.
editUrl: https://github.com/your-name/your-repository/edit/main/
menu:
  - { name: Docs, url: /docs }
