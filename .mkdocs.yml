site_name: octlab
site_description: A Jupyter course and toolkit for quantum optimal control of open systems
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections]

nav:
  - Getting started: index.md
  - The course:
      - Lessons: course.md
      - Widgets: widgets.md
      - The paper, line by line: paper.md
  - Teaching:
      - Instructor's guide: teaching.md
      - Exercises and grading: exercises.md
      - Binder: binder.md
  - The library:
      - Your own system: your-own-system.md
      - Optimisers: optimizers.md
      - Your own optimiser: own_method.md
      - Gates for a laboratory: laboratory.md
      - Analysis and scans: analysis.md
      - Files: files.md
      - The command: command.md
      - Performance: performance.md
      - Troubleshooting: troubleshooting.md
      - Limits: limits.md
      - API reference: api.md
  - Architecture: architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_heading: true
            show_source: false
            filters: ["!^_"]
