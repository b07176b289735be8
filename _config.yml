title: Carleman-Fourier linearization
author: the Carleman-Fourier companion contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, out, dist, node_modules, ".*", "**.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: "off" # `cfl build` executes them with papermill

parse:
  myst_enable_extensions: [amsmath, dollarmath, colon_fence]

# With an address here, or in CFL_REPOSITORY_URL, the chapters get a Binder button.
repository:
  url: ""
  branch: main
launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: ""

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline # the default MathJax comes from a CDN
    - cfl_book.site.extension
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    copybutton_selector: div.highlight pre:not(details.hide *) # a check is not for pasting
    html_context: {default_mode: auto}
    html_css_files: [book.css, code.css, formulas.css, movable.css]
    html_js_files: [[contents.js, {defer: defer}], [search.js, {defer: defer}]]
    html_search_scorer: book/_static/scorer.js
    html_show_search_summary: false # summaries show raw TeX, and cannot load from file://
    html_static_path: [book/_static]
    myst_heading_anchors: 3
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    nb_code_prompt_hide: Hide the check, which runs only inside the notebook
    nb_code_prompt_show: Show the check
    nb_merge_streams: true # else a cell that prints slowly shows several boxes
    nb_render_markdown_format: myst # else tables and mathematics in outputs stay raw
    html_theme_options:
      home_page_in_toc: true
      navbar_persistent: [] # else the sidebar button is dead at phone width
