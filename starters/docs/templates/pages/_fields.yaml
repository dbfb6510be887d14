# The editor shows a control for each field. The header lists the pages that have this one, after the menu of site.yaml.
menu: { type: boolean, label: Show in the menu, pagesOnly: true }
