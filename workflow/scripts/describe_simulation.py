from erpflow.paths import StudyPaths
from erpflow.simulation.writing import write_description
from erpflow.study.model import Simulation
from erpflow.workflow.job import job

with job(snakemake) as settings:
    write_description(StudyPaths(snakemake.wildcards.study), Simulation(**settings["simulate"]))
