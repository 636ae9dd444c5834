format: jb-book
root: book/intro
parts:
  - caption: Chapters
    numbered: 1
    chapters:
      - file: book/chapters/life_tables
  - caption: Reference
    chapters:
      - file: book/reference/notation
      - file: book/reference/data
