"""That a calibration failed, kept where a script can see it without the time that judging takes."""

from photopic.measure.record.results import ResultKey

FAILURE = ResultKey("failure", str)
