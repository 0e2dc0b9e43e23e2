site_name: Camwright
site_description: Designs high-speed cams and cam-lever mechanisms
site_dir: build/site
use_directory_urls: false
strict: true
exclude_docs: |
  *.py
  __pycache__/
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
theme: {name: readthedocs, highlightjs: false, navigation_depth: 2}
extra_css: [site.css]
markdown_extensions: [md_in_html, {toc: {permalink: true}}]
plugins: [search]
nav:
  - Start:
      - Overview: index.md
      - Walk-through: walkthrough.md
      - Gallery: gallery.md
      - Glossary: glossary.md
  - Describe a cam:
      - spec.md
      - conventions.md
      - Linkages: linkage.md
      - duty.md
      - Real parts: parts.md
      - barrel.md
  - Describe a machine:
      - machine.md
      - timing.md
      - drive.md
  - Sign and make:
      - commands.md
      - outputs.md
      - Drawings: drawing.md
      - machining.md
      - Inspection: inspect.md
      - retrofit.md
  - Run an office:
      - office.md
      - records.md
      - api.md
  - Look up:
      - spec-keys.md
      - input.md
      - simulation.md
      - methods.md
      - validation.md
      - benchmarks.md
      - architecture.md
