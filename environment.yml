# conda env create -f environment.yml && conda activate labcore
name: labcore
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.13
  - matplotlib>=3.9
  - jupyter
  - jupyterlab>=4.7
  - ipykernel>=6.29
  - nbconvert>=7.16
  - mistune>=3.0
  - beautifulsoup4>=4.13
  - ipywidgets>=8.1
  - numba>=0.60
  - sympy>=1.13
  - pillow>=10.1
  - tqdm>=4.66
  - pip
  - pip:
      - pypandoc_binary>=1.17
      - typst>=0.14.9,<0.15
      - --editable .
