# conda env create -f environment.yml, from this folder.
# It names no library: pip takes them from pyproject.toml, so the two cannot disagree.
name: relkit
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - -c constraints.txt
      - -e .
