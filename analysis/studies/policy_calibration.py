"""A calibration of the patent-policy model alone, which `spillhouse policy calibrate` stores as a run."""

from analysis.studies.patent_policy import calibrate, inputs, read
from analysis.studies.patent_policy.options import CalibrationOptions
from analysis.studies.study import Study

STUDY = Study(CalibrationOptions, inputs.TABLES, read, calibrate, only_with=inputs.ONLY_WITH)
