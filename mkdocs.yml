site_name: weibfast
theme:
  name: readthedocs
  highlightjs: false
nav:
  - From a file to a decision: index.md
  - Gallery: gallery.md
  - Fitting:
      - Methods: methods.md
      - Real records: recording.md
      - Doubts: doubts.md
      - Damaged records: damage.md
      - Judging a fit: inference.md
      - Comparing methods: comparing.md
      - A wind study: wind.md
  - Data:
      - Command line: command-line.md
      - Reading files: files.md
      - Large data: large-data.md
  - Programming:
      - API overview: api.md
      - Reference: reference.md
      - Coming from R: r.md
      - SciPy pipelines: scipy.md
      - Embedding: embedding.md
      - Installing and upgrading: installing.md
  - Background:
      - Performance: performance.md
      - The papers: papers.md
      - Architecture: architecture.md
validation:
  omitted_files: warn
  anchors: warn
hooks: [examples/gallery/build.py, .ci/made_functions.py]
markdown_extensions: [{pymdownx.highlight: {noclasses: true}}, pymdownx.superfences, {toc: {permalink: true, toc_depth: 3}}]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list
            inherited_members: true
            show_root_heading: true
            show_source: false
