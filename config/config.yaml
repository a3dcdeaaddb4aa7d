# What `snakemake --cores 8` runs. Paths are relative to the folder that you run it in.
studies:
  - config/studies/face-learning.yaml
  - config/studies/emotional-faces.yaml
results: results
