# `python3 bootstrap.py docs` builds the manual into build/site. Any warning fails the build.
site_name: Photopic
site_description: Display characterization for vision labs
site_dir: build/site
strict: true
use_directory_urls: false  # so that the pages open from a folder, with no server

theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from the network
  navigation_depth: 4
extra_css: [site/style.css]
extra_javascript: [site/search.js]
hooks: [docs/site/hooks.py]
exclude_docs: |
  /site/hooks.py
  __pycache__/
not_in_nav: /data/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 100
            docstring_section_style: list
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_root_full_path: false
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - index.md
  - Calibrate:
      - first-calibration.md
      - app.md
      - overnight.md
      - by-eye.md
      - import.md
      - mcalibrator2.md
  - Make stimuli:
      - experiments.md
      - colour.md
      - cones.md
      - contrast.md
      - export.md
  - Judge a display:
      - findings.md
      - rough-displays.md
      - checking.md
      - display-tests.md
  - Set up a lab:
      - meters.md
      - machine.md
      - painters.md
      - python.md
  - Look up:
      - glossary.md
      - reference.md
      - api.md
      - record.md
      - benchmarks.md
      - tested.md
  - Extend:
      - extending.md
      - architecture.md
