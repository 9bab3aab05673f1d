site_name: dynforest
site_dir: .site
theme: readthedocs
exclude_docs: |
  *.json
  /fence_examples.py
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            extensions: [docs/fence_examples.py]
            show_source: false
            show_root_heading: true
            members_order: source
nav:
  - index.md
  - choosing.md
  - transactions.md
  - derived.md
  - monoids.md
  - searching.md
  - clusters.md
  - connectivity.md
  - blocks.md
  - centrality.md
  - flow.md
  - expressions.md
  - pictures.md
  - data.md
  - testing.md
  - limits.md
  - performance.md
  - internals.md
  - papers.md
  - reference.md
  - changelog.md
