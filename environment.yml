# From the top of a clone: conda env create && conda activate dsem-edu && dsem-edu lab
name: dsem-edu
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - anywidget>=0.9.18
  - defusedxml>=0.7.1
  - ipykernel>=6.29.5
  - ipython>=8.24
  - ipywidgets>=8.1.5
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib-base>=3.10.7
  - networkx>=3.3
  - numpy>=2.0
  - openpyxl>=3.1.5
  - pandas>=2.2.2
  - pillow>=10.3
  - pooch>=1.8.2
  - psutil>=6
  - python-tzdata>=2024.1
  - requests>=2.32.3
  - scipy>=1.13
  - threadpoolctl>=3.5
  - tqdm>=4.66.4
  - pip
  - pip:
      - rdata>=0.11.2
      - --editable .
