format: jb-book
root: book/index
parts:
  - caption: Learn the method
    chapters:
      - file: notebooks/00_first_lift
      - file: notebooks/01_classical
      - file: notebooks/02_b_matrix
      - file: notebooks/03_theorem
      - file: notebooks/04_multifrequency
      - file: notebooks/05_kuramoto
      - file: book/explorer
  - caption: The paper, checked
    chapters:
      - file: notebooks/06_claims
      - file: notebooks/07_errata
  - caption: Past the paper
    chapters:
      - file: notebooks/08_horizon
      - file: notebooks/09_networks
  - caption: Put it to work
    chapters:
      - file: notebooks/10_your_system
      - file: notebooks/11_forcing
      - file: notebooks/12_guarantees
      - file: notebooks/13_safety
      - file: notebooks/14_noise
      - file: notebooks/15_control
  - caption: Open ends
    chapters:
      - file: notebooks/16_past_horizon
      - file: notebooks/17_from_data
  - caption: Manual
    chapters:
      - file: book/rerun
      - file: book/systems
      - file: book/api
      - file: book/performance
  - caption: Appendix
    chapters:
      - file: book/appendix_sections
      - file: book/appendix_steps
      - file: book/appendix_velocities
      - file: book/appendix_cells
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/notation
      - file: book/bibliography
      - file: book/build
      - file: book/contributing
