format: jb-book
root: book/intro
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/chapters/life_tables
      - file: book/chapters/health_stock
      - file: book/chapters/frailty
      - file: book/chapters/early_life
      - file: book/chapters/adoption
      - file: book/chapters/location_scale
  - caption: Replications
    chapters:
      - file: book/replications/health_stock
      - file: book/replications/frailty
      - file: book/replications/early_life
      - file: book/replications/adoption
      - file: book/replications/location_scale
  - caption: Reference
    chapters:
      - file: book/reference/notation
      - file: book/reference/data
