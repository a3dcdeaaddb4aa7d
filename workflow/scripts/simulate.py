from erpflow.paths import StudyPaths
from erpflow.simulation.writing import write_participant
from erpflow.study.model import Simulation
from erpflow.workflow.job import job

with job(snakemake) as settings:
    paths, subject = StudyPaths(snakemake.wildcards.study), snakemake.wildcards.subject
    write_participant(paths, Simulation(**settings["simulation"]), subject, settings["seed"])
