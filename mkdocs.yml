site_name: weibfast
theme:
  name: readthedocs
  highlightjs: false
nav:
  - Start here: index.md
  - Tutorials:
      - The ranked table of a paper: tutorials/paper.md
      - From a mast to P50 and P90: tutorials/mast.md
      - From a cube to maps: tutorials/cubes.md
      - From R: tutorials/from-r.md
      - Fits in a service: tutorials/service.md
      - Gallery: gallery.md
  - Fitting:
      - Glossary: glossary.md
      - Doubts: doubts.md
      - Distributions and methods: methods.md
      - Rounding and calms: recording.md
      - Damaged records: damage.md
      - Intervals and tests: inference.md
      - Comparing: comparing.md
      - Wind climate: wind.md
      - Yield and extremes: yield.md
  - Data:
      - Command line: command-line.md
      - Reading files: files.md
      - Cubes: cubes.md
      - Large data and saved results: large-data.md
  - Programming:
      - Python API: api.md
      - Docstrings: reference.md
      - R's functions: r.md
      - SciPy pipelines: scipy.md
      - Embedding: embedding.md
  - Background:
      - Installing: installing.md
      - Upgrading: upgrading.md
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
