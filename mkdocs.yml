site_name: ssoa
site_description: Sustainable supplier selection and order allocation
strict: true
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/root_pages.py]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # its fonts would come from the internet
  features: [navigation.tabs, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

nav:
  - Start:
      - index.md
      - glossary.md
  - Buyer:
      - buyer/first-plan.md
      - buyer/workbench.md
      - buyer/report.md
      - buyer/tender.md
      - buyer/monthly.md
      - buyer/rules.md
      - buyer/what-ifs.md
      - buyer/exports.md
      - buyer/inputs.md
  - Operator:
      - operator/installing.md
      - operator/scheduling.md
      - operator/prefect-server.md
      - operator/dask.md
      - operator/backups.md
      - operator/upgrading.md
      - operator/faults.md
      - SECURITY.md
  - Analyst:
      - analyst/querying.md
      - analyst/questions.md
      - analyst/lineage.md
      - analyst/backtests.md
  - Methods:
      - methods/value.md
      - methods/allocation.md
      - methods/stock.md
      - methods/terms.md
      - methods/sites.md
      - methods/demand.md
      - methods/purchases.md
      - methods/uncertainty.md
      - methods/scoring.md
      - methods/risk.md
      - methods/selection.md
      - methods/portfolio.md
      - methods/network.md
      - methods/pareto.md
      - methods/solver.md
      - methods/search.md
      - methods/published-cases.md
  - Reference:
      - reference/commands.md
      - reference/settings.md
      - reference/inputs.md
      - reference/headings.md
      - reference/results.md
      - reference/python.md
      - benchmarks.md
      - CONTRIBUTING.md
